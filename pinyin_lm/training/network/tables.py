"""The character model that sits beside a word model, as tables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Rewriting, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Ragged, array_section
from pinyin_lm.files.container import Sections
from pinyin_lm.model._network import HIDDEN_WIDTH, INPUT_TABLES
from pinyin_lm.text.symbols import END_ID, PLACEHOLDERS, RESERVED
from pinyin_lm.training.network._trainer import place_runs

WEIGHT = 0.37  # against the word model's 1 - WEIGHT
_TRIPLE_DISCOUNT = 3
OWN_SYMBOLS = (*RESERVED, *PLACEHOLDERS)
_PLANE = 0x10000
_MAX_SYMBOLS = 5500
_LEAST_RUN = 20  # times seen, for a run to be worth a row
_RUN_SAMPLE = 30_000_000


@dataclass
class Network:
    """Float tables, with scores in nats."""

    symbols: Array  # by code point
    keys: Array
    inputs: Array
    outputs: Array
    biases: Array
    weight: float = WEIGHT

    @classmethod
    def of_sections(cls, sections: Mapping[str, memoryview]) -> Network:
        """The network of a model file, to be trained further."""
        scale, weight = np.frombuffer(sections["network.constants"], np.float32).tolist()
        step = np.float32(math.sqrt(scale * math.log(10)))
        inputs, outputs = (
            np.frombuffer(sections[f"network.{name}"], np.int8).reshape(-1, HIDDEN_WIDTH) * step
            for name in ("inputs", "outputs")
        )
        return cls(
            np.frombuffer(sections["network.symbols"], np.uint16),
            np.frombuffer(sections["network.runs"], np.uint32),
            inputs,
            outputs,
            np.frombuffer(sections["network.biases"], np.float32) * np.float32(math.log(10)),
            weight,
        )

    def sections(self) -> Sections:
        """With each weight rounded to one byte."""
        (inputs, input_step), (outputs, output_step) = map(_as_bytes, (self.inputs, self.outputs))
        constants = np.array([input_step * output_step / math.log(10), self.weight])
        return {
            "network.constants": array_section(constants, np.float32),
            "network.symbols": array_section(self.symbols, np.uint16),
            "network.runs": array_section(self.keys),
            "network.inputs": array_section(inputs, np.int8),
            "network.outputs": array_section(outputs, np.int8),
            "network.biases": array_section(self.biases / math.log(10), np.float32),
        }

    def spell(self, words: list[str]) -> Rewriting:
        """From the numbers of words to symbols."""
        stand_ins = {word: chr(number) for number, word in enumerate(OWN_SYMBOLS)}
        points, starts = Ragged.of_text([stand_ins.get(word, word) for word in words])
        symbols = np.where(points < _PLANE, self.symbols[points % _PLANE], 0).astype(np.uint32)
        for number, word in enumerate(OWN_SYMBOLS):
            if word in words:
                symbols[starts[words.index(word)]] = number
        return Rewriting(starts, symbols)


def _as_bytes(table: Array) -> tuple[Array, float]:
    step = max(float(np.quantile(np.abs(table[:: len(table) // 20_000 + 1]), 0.99995)) / 127, 1e-6)
    return np.clip(np.rint(table / step), -127, 127).astype(np.int8).reshape(-1), step


def new_network(tokens: Tokens, size: int, workspace: Workspace) -> Network:
    """Random tables of about `size` bytes, for the commonest characters and runs of a text."""
    points, starts = Ragged.of_text([" " if word in OWN_SYMBOLS else word for word in tokens.words])
    counts = np.bincount(points, np.repeat(tokens.counts, np.diff(starts)), _PLANE)[:_PLANE]
    counts[: ord(" ") + 1] = 0
    rows = size // (HIDDEN_WIDTH + 4)
    limit = min(np.count_nonzero(counts), _MAX_SYMBOLS, rows // (2 * INPUT_TABLES + 2))
    common = np.argsort(-counts, kind="stable")[:limit]
    symbols = np.zeros(_PLANE, np.uint16)
    symbols[common] = len(OWN_SYMBOLS) + np.arange(len(common))
    count = len(OWN_SYMBOLS) + len(common)
    nothing = np.zeros(0)
    network = Network(symbols, nothing, nothing, nothing, nothing)
    sample = network.spell(tokens.words)(tokens.sample(_RUN_SAMPLE))
    runs = _common_runs(sample, count, workspace)
    slots = min(rows - (INPUT_TABLES + 1) * count, 2 * len(runs))
    network.keys = np.zeros(max(slots // 2, 1) * 2, np.uint32)
    place_runs(runs, network.keys)
    rng = np.random.default_rng(0)
    network.inputs = np.zeros((INPUT_TABLES * count + len(network.keys), HIDDEN_WIDTH), np.float32)
    network.inputs[: 2 * count] = rng.uniform(-0.1, 0.15, (2 * count, HIDDEN_WIDTH))
    network.outputs = rng.uniform(-0.05, 0.05, (count, HIDDEN_WIDTH)).astype(np.float32)
    frequencies = np.bincount(sample, minlength=count) + 0.5
    network.biases = np.log(frequencies / frequencies.sum()).astype(np.float32)
    return network


def _common_runs(sample: Array, count: int, workspace: Workspace) -> Array:
    """Runs of two and three symbols, newest first, the most useful first."""
    tables = count_ngrams(
        Tokens([], np.zeros(1), sample).stored_sentences(1 << 22), 3, count, workspace
    )
    pairs, triples = tables.levels[1:]
    pair_sizes, triple_sizes = np.diff(pairs.starts[:]), np.diff(triples.starts[:])
    middles = pairs.history_words[:][triples.parents[:]]
    runs = np.concatenate(
        [
            np.column_stack(
                (
                    pairs.words[:],
                    np.repeat(pairs.history_words[:], pair_sizes),
                    np.full(len(pairs.words), 0xFFFF, np.uint32),
                )
            ),
            np.column_stack(
                (
                    triples.words[:],
                    np.repeat(middles, triple_sizes),
                    np.repeat(triples.history_words[:], triple_sizes),
                )
            ),
        ]
    )
    # A run of three adds less to its pair than a pair adds to its characters.
    worth = np.concatenate((pairs.counts[:], triples.counts[:] / _TRIPLE_DISCOUNT)) * (
        runs[:, 0] != END_ID
    )
    kept = np.flatnonzero(worth >= _LEAST_RUN)
    return runs[kept[np.argsort(-worth[kept], kind="stable")]].astype(np.uint16)
