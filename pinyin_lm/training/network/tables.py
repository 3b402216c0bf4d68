"""The character model's tables: making them, and reading and writing them in a model file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Rewriting, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Ragged, array_section, chunks
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.model._network import INPUT_TABLES, PART_WIDTH, REMEMBERED_SYMBOLS
from pinyin_lm.text.symbols import END_ID, MARKS, OPENS_PARAGRAPH, PLACEHOLDERS, RESERVED, UNWRITTEN
from pinyin_lm.training.network._trainer import (
    MEMORY_DECAY,
    MEMORY_GAIN,
    WEIGHT_LIMIT,
    WEIGHT_ONE,
    place_runs,
)
from pinyin_lm.training.settings import CHARACTER_MODEL

_OWN_SYMBOLS = (*RESERVED, *PLACEHOLDERS)
_MARK_SYMBOLS = np.array([END_ID, *range(len(_OWN_SYMBOLS), len(_OWN_SYMBOLS) + len(MARKS) - 1)])
_TRIPLE_DISCOUNT = 3
_PLANE = 0x10000
_MAX_SYMBOLS = 5500
_LEAST_WIDE_SIZE = 16_000_000  # in a smaller network, the bytes do more as runs
_LEAST_RUN = 20  # times seen, for a run to be worth a row
_RUN_SAMPLE = 40_000_000


@dataclass
class Network:
    """The tables as the trainer takes them, with scores in nats."""

    symbols: Array  # by code point
    keys: Array
    weights: Array
    biases: Array
    width: int
    has_memory: bool
    weight: float = CHARACTER_MODEL.weight

    @classmethod
    def of_sections(cls, sections: Mapping[str, memoryview]) -> Network:
        """The network of a model file, to be trained further."""
        scale, weight = np.frombuffer(sections["network.constants"], np.float32).tolist()
        step = math.sqrt(scale * math.log(10)) * WEIGHT_ONE
        names = [
            name
            for name in ("network.inputs", "network.outputs", "network.memories")
            if name in sections
        ]
        stored = np.concatenate([np.frombuffer(sections[name], np.int8) for name in names])
        biases = np.frombuffer(sections["network.biases"], np.float32) * np.float32(math.log(10))
        return cls(
            np.frombuffer(sections["network.symbols"], np.uint16),
            np.frombuffer(sections["network.runs"], np.uint32),
            np.rint(stored * np.float32(step)).clip(-WEIGHT_LIMIT, WEIGHT_LIMIT).astype(np.int16),
            biases,
            len(sections["network.outputs"]) // len(biases),
            "network.memories" in sections,
            weight,
        )

    def tables(self) -> list[Array]:
        """Views of the weights: the inputs with the runs, the outputs, and the memories."""
        table = len(self.biases) * self.width
        inputs = INPUT_TABLES * table + PART_WIDTH * len(self.keys)
        return np.split(self.weights, [inputs, inputs + table])

    def sections(self) -> Sections:
        """With each weight rounded to one byte."""
        inputs, outputs, memories = self.tables()
        input_step, output_step = map(_byte_step, (inputs, outputs))
        scale = input_step * output_step / WEIGHT_ONE**2 / math.log(10)
        sections = {
            "network.constants": array_section(np.array([scale, self.weight]), np.float32),
            "network.symbols": array_section(self.symbols, np.uint16),
            "network.runs": array_section(self.keys),
            "network.inputs": _as_bytes(inputs, input_step),
            "network.outputs": _as_bytes(outputs, output_step),
            "network.biases": array_section(self.biases / math.log(10), np.float32),
        }
        if self.has_memory:
            gain = 256 * MEMORY_GAIN * CHARACTER_MODEL.memory_weight
            fading = np.rint(gain * MEMORY_DECAY ** np.arange(REMEMBERED_SYMBOLS))
            sections["network.memories"] = _as_bytes(memories, input_step)
            sections["network.fading"] = array_section(fading, np.uint8)
        # In memory, since several models may be written with it.
        return {name: Section.of(b"".join(section.pieces)) for name, section in sections.items()}

    def spelt(self, tokens: Tokens) -> Iterator[tuple[Array, Array]]:
        """Blocks of a text as symbols, each with the place where each of its sentences starts."""
        points, starts = Ragged.of_text(
            ["\0" if word in UNWRITTEN else word for word in tokens.words]
        )
        symbols = np.where(points < _PLANE, self.symbols[points % _PLANE], 0).astype(np.uint16)
        for number, word in enumerate(_OWN_SYMBOLS):
            if word in tokens.words:
                symbols[starts[tokens.words.index(word)]] = number
        done = 0
        for block in map(Rewriting(starts, symbols), tokens.sentences()):
            ends = np.flatnonzero(block == END_ID)
            if self.has_memory and tokens.prose:
                marks = tokens.prose.marks[done : done + len(ends)]
                block[ends], done = _MARK_SYMBOLS[marks % OPENS_PARAGRAPH], done + len(ends)
            yield block, np.concatenate(([0], ends[:-1] + 1))


def _byte_step(table: Array) -> float:
    return max(float(np.quantile(np.abs(table[:: len(table) // 3_000_000 | 1]), 0.99995)), 1) / 127


def _as_bytes(table: Array, step: float) -> Section:
    return array_section(np.clip(np.rint(table / np.float32(step)), -127, 127), np.int8)


def new_network(tokens: Tokens, size: int, workspace: Workspace) -> Network:
    """Random tables of about `size` bytes, for the commonest characters and runs of a text.

    Raw text shows which clauses belong together, so a network of it gets a memory.
    """
    width = PART_WIDTH * (1 + (size >= _LEAST_WIDE_SIZE))
    has_memory = tokens.prose is not None
    symbol_bytes = (INPUT_TABLES + 1 + has_memory) * width + 4
    symbols = _symbols(tokens, min(_MAX_SYMBOLS, size // 2 // symbol_bytes), has_memory)
    count = max(int(symbols.max()) + 1, len(_OWN_SYMBOLS))
    nothing = np.zeros(0)
    network = Network(symbols, nothing, nothing, nothing, width, has_memory)
    every = int(tokens.counts.sum()) // _RUN_SAMPLE + 1
    parts = [block[: len(block) // every + 1].copy() for block, _ in network.spelt(tokens)]
    sample = np.concatenate(parts).astype(np.uint32)
    runs = _common_runs(sample, count, workspace)
    slots = min((size - symbol_bytes * count) // (PART_WIDTH + 4), 2 * len(runs))
    network.keys = np.zeros(max(slots // 2, 1) * 2, np.uint32)
    place_runs(runs, network.keys)
    frequencies = np.bincount(sample, minlength=count) + 0.5
    network.biases = np.log(frequencies / frequencies.sum()).astype(np.float32)
    table = count * width
    rng = np.random.default_rng(0)
    network.weights = np.zeros(
        (INPUT_TABLES + 1 + has_memory) * table + PART_WIDTH * len(network.keys), np.int16
    )
    inputs, outputs, _ = network.tables()
    inputs[: 2 * table] = rng.uniform(-0.1, 0.15, 2 * table) * WEIGHT_ONE
    outputs[:] = rng.uniform(-0.05, 0.05, table) * WEIGHT_ONE
    return network


def _symbols(tokens: Tokens, limit: int, with_marks: bool) -> Array:
    points, starts = Ragged.of_text([" " if word in UNWRITTEN else word for word in tokens.words])
    counts = np.bincount(points, np.repeat(tokens.counts, np.diff(starts)), _PLANE)[:_PLANE]
    counts[: ord(" ") + 1] = 0
    symbols = np.zeros(_PLANE, np.uint16)
    if with_marks:
        for symbol, marks in zip(_MARK_SYMBOLS, MARKS):
            symbols[list(map(ord, marks))] = symbol
    common = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), limit)]
    symbols[common] = max(symbols.max() + 1, len(_OWN_SYMBOLS)) + np.arange(len(common))
    return symbols


def _common_runs(sample: Array, count: int, workspace: Workspace) -> Array:
    """Runs of two and three symbols, newest first, the most useful first."""
    blocks = (np.append(block, np.uint32(END_ID)) for block in chunks(sample, 1 << 22))
    tables = count_ngrams(blocks, 3, count, workspace)
    pairs, triples = tables.levels[1:]
    pair_sizes = np.diff(pairs.starts[:])
    triple_sizes = np.diff(triples.starts[:])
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
