"""Training a character model's tables on a text, on two cores, with a result that repeats.

Two copies of the tables each learn their own paragraphs for a round, and are then merged. Nothing
depends on which is faster, or on how many cores there are.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array, array_section, chunks
from pinyin_lm.files.progress import Progress
from pinyin_lm.model._network import INPUT_TABLES
from pinyin_lm.text.symbols import START_ID
from pinyin_lm.training.network._trainer import Trainer, merge_weights
from pinyin_lm.training.network.paragraphs import Paragraphs, reading_order
from pinyin_lm.training.network.tables import Network
from pinyin_lm.training.readings.dictionary import Dictionary
from pinyin_lm.training.settings import CHARACTER_MODEL
from pinyin_lm.training.stages import Stage, from_json, json_section

_NOISE_TABLE = 1 << 17
_HOMOPHONE_TABLE = 64
_ROUND_SYMBOLS = 2_000_000
_LEAST_ROUNDS = 20  # so that the rate can fall
_ROUNDS_TO_SAVE = 40
# Columns of a copy's figures.
_BIAS = 0
_LOG_NOISE = 1


class _Copy(NamedTuple):
    weights: Array
    squares: Array
    figures: Array


def train_network(
    network: Network,
    read: Callable[[], Paragraphs],
    dictionary: Dictionary,
    passes: float,
    progress: Progress,
    *,
    rate: float = CHARACTER_MODEL.learning_rate,
    stage: Stage | None = None,
    jobs: int = 2,
) -> None:
    """Train in place, from where `stage` was last saved. If that is its end, nothing is read."""
    stage, done = stage or Stage(None), 0
    count = len(network.biases)
    squares = np.full(
        (INPUT_TABLES + 1) * count + len(network.keys), CHARACTER_MODEL.first_squares, np.float32
    )
    state = _Copy(
        network.weights, squares, np.full((count, 4), CHARACTER_MODEL.first_squares, np.float32)
    )
    state.figures[:, _BIAS] = network.biases
    network.biases = state.figures[:, _BIAS]
    if saved := stage.load():
        for name, array in state._asdict().items():
            array.reshape(-1)[:] = np.frombuffer(saved.sections[name], array.dtype)
        done, rounds = from_json(saved.sections, "rounds")
        if done == rounds:
            return
    del saved  # Windows cannot replace a file that is mapped

    text = read()
    noise_weights = (
        sum(np.bincount(part, minlength=count) for part in chunks(text.symbols)) + 0.5
    ) ** CHARACTER_MODEL.noise_power
    noise_weights[START_ID] = 1e-9
    noise = _noise_table(noise_weights)
    drawn = np.bincount(noise, minlength=count)
    state.figures[:, _LOG_NOISE] = np.log(drawn / drawn.sum())
    homophones = _homophones(network, dictionary, noise_weights)
    order = reading_order(text.weights, passes)
    rounds = int(passes * len(text.symbols) / _ROUND_SYMBOLS)
    # A short text is not worth the merging.
    copies = (
        [_Copy(*map(_aligned, state)) for _ in range(2)] if rounds >= _LEAST_ROUNDS else [state]
    )
    rounds = max(rounds, _LEAST_ROUNDS)
    shares = np.array_split(order, rounds * len(copies))
    trainers = [
        Trainer(*copy, network.keys, noise, homophones, network.width, network.has_memory)
        for copy in copies
    ]

    def learn(share: int) -> None:
        paragraphs = shares[share]
        left = 1 - share // len(copies) / rounds
        starts = text.bounds[paragraphs]
        ends = text.bounds[paragraphs + 1]
        trainers[share % len(copies)].learn(
            text.symbols, starts, ends, rate * min(1, 0.02 + 1.5 * left), share
        )

    with (
        progress.stage("training the character model", rounds, "round") as bar,
        ThreadPoolExecutor(jobs) as pool,
    ):
        bar.advance(done)
        while done < rounds:
            list(pool.map(learn, range(done * len(copies), (done + 1) * len(copies))))
            if len(copies) > 1:
                _merge(state, copies[0], copies[1], pool)
            done += 1
            if done % _ROUNDS_TO_SAVE == 0 or done == rounds:
                arrays = {
                    name: array_section(a.reshape(-1), a.dtype)
                    for name, a in state._asdict().items()
                }
                stage.save(arrays | {"rounds": json_section([done, rounds])})
            bar.advance(1)


def _aligned(array: Array) -> Array:
    """A copy that starts on a pair of cache lines."""
    room = np.empty(array.nbytes + 128, np.uint8)
    copy = room[-room.ctypes.data % 128 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def _merge(state: _Copy, first: _Copy, second: _Copy, pool: ThreadPoolExecutor) -> None:
    list(
        pool.map(
            merge_weights, *(np.array_split(copy.weights, 2) for copy in (state, first, second))
        )
    )
    for merged, one, other in zip(state[1:], first[1:], second[1:]):
        merged[...] = one[...] = other[...] = (one + other) / 2


def _noise_table(weights: Array) -> Array:
    """Every symbol has a place. One that is never drawn would never learn that it is rare."""
    symbols = np.arange(len(weights), dtype=np.uint16)
    return np.concatenate((symbols, _drawing_table(symbols, weights, _NOISE_TABLE - len(symbols))))


def _drawing_table(symbols: Array, weights: Array, size: int) -> Array:
    bounds = np.cumsum(weights) / weights.sum()
    return symbols[np.searchsorted(bounds[:-1], (np.arange(size) + 0.5) / size)].astype(np.uint16)


def _homophones(network: Network, dictionary: Dictionary, weights: Array) -> Array:
    """For each symbol, those with the same main reading, as often as their weights say."""
    points = np.flatnonzero(network.symbols).astype(np.uint32)
    # Each is read alone, with a zero between it and the next.
    syllables = dictionary.read(np.column_stack((points, 0 * points)).reshape(-1)).syllables[::2]
    sounds = -1 - np.arange(len(weights))
    sounds[network.symbols[points[syllables >= 0]]] = syllables[syllables >= 0]
    table = np.empty((len(weights), _HOMOPHONE_TABLE), np.uint16)
    for sound in np.unique(sounds):
        group = np.flatnonzero(sounds == sound)
        table[group] = _drawing_table(group, weights[group], _HOMOPHONE_TABLE)
    return table
