"""Training a character model's tables on a text."""

from __future__ import annotations

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.files.arrays import Array, chunks
from pinyin_lm.files.progress import Progress
from pinyin_lm.text.symbols import END_ID, START_ID
from pinyin_lm.training.network._trainer import Trainer
from pinyin_lm.training.network.tables import OWN_SYMBOLS, Network
from pinyin_lm.training.readings.table import Readings

RATE = 0.07
_FIRST_SQUARES = 0.1  # where Adagrad's sums start
_NOISE_POWER = 0.6
_NOISE_TABLE, _HOMOPHONE_TABLE = 1 << 17, 64
_SENTENCES_AT_ONCE = 20_000


def _drawing_table(symbols: Array, weights: Array, size: int) -> Array:
    bounds = np.cumsum(weights) / weights.sum()
    return symbols[np.searchsorted(bounds[:-1], (np.arange(size) + 0.5) / size)].astype(np.uint16)


def _homophones(network: Network, words: list[str], readings: Readings, weights: Array) -> Array:
    """For each symbol, those with the same main reading, as often as their weights say."""
    spelling = network.spell(words + readings.extras)
    sounds = -1 - np.arange(len(weights))
    single = np.flatnonzero(np.diff(spelling.starts)[readings.words] == 1)
    single = single[np.argsort(-readings.costs[single], kind="stable")]
    sounds[spelling.targets[spelling.starts[readings.words[single]]]] = readings.nodes[single]
    sounds[: len(OWN_SYMBOLS)] = -1 - np.arange(len(OWN_SYMBOLS))
    table = np.empty((len(weights), _HOMOPHONE_TABLE), np.uint16)
    for sound in np.unique(sounds):
        group = np.flatnonzero(sounds == sound)
        table[group] = _drawing_table(group, weights[group], _HOMOPHONE_TABLE)
    return table


def train_network(
    network: Network,
    tokens: Tokens,
    readings: Readings,
    passes: float,
    progress: Progress,
    rate: float = RATE,
) -> None:
    """Train in place, on one thread so that the result repeats. The text is held in memory."""
    spell = network.spell(tokens.words)
    text = np.concatenate([spell(block).astype(np.uint16) for block in tokens.sentences()])
    starts = np.concatenate(([0], np.flatnonzero(text == END_ID)[:-1] + 1))
    count = len(network.biases)
    frequencies = sum(np.bincount(part, minlength=count) for part in chunks(text)) + 0.5
    noise_weights = frequencies**_NOISE_POWER
    noise_weights[START_ID] = 1e-9
    trainer = Trainer(
        network.inputs,
        network.outputs,
        network.biases,
        np.full(len(network.inputs) + 2 * count, _FIRST_SQUARES, np.float32),
        network.keys,
        _drawing_table(np.arange(count), noise_weights, _NOISE_TABLE),
        np.log(noise_weights / noise_weights.sum()).astype(np.float32),
        _homophones(network, tokens.words, readings, noise_weights),
    )
    rng = np.random.default_rng(0)
    total, done = int(passes * len(starts)), 0
    with progress.stage("training the character model", total, "sentence") as stage:
        while done < total:
            for batch in stage.through(
                chunks(rng.permutation(starts)[: total - done], _SENTENCES_AT_ONCE)
            ):
                trainer.learn(text, batch, rate * min(1, 0.05 + 2 * (1 - done / total)))
                done += len(batch)
