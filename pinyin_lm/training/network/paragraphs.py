"""Laying a text out as the arrays of symbols that the character model is trained on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.files.arrays import Array
from pinyin_lm.text.symbols import OPENS_PARAGRAPH, UNWRITTEN
from pinyin_lm.training.network.tables import Network


class Paragraphs(NamedTuple):
    symbols: Array
    bounds: Array  # of the paragraphs
    weights: Array  # how often each is read in one pass


def read_paragraphs(network: Network, tokens: Tokens, weights: Array | None = None) -> Paragraphs:
    """The whole text is held in memory, at two bytes a character. `weights` are by sentence."""
    sizes = np.array([1 if word in UNWRITTEN else len(word) for word in tokens.words])
    symbols = np.empty(int(sizes @ tokens.counts), np.uint16)
    bounds = []
    of_paragraphs = []
    size = 0
    sentences = 0
    for block, starts in network.spelt(tokens):
        opening = np.arange(len(starts))
        if network.has_memory and tokens.prose:
            opening = opening[tokens.prose.marks[sentences + opening] >= OPENS_PARAGRAPH]
        symbols[size : size + len(block)] = block
        bounds.append(size + starts[opening])
        of_paragraphs.append(
            np.ones(len(opening), np.float32) if weights is None else weights[sentences + opening]
        )
        size = size + len(block)
        sentences = sentences + len(starts)
    return Paragraphs(
        symbols[:size], np.concatenate([*bounds, [size]]), np.concatenate(of_paragraphs)
    )


def reading_order(weights: Array, passes: float) -> Array:
    """Items by number. Each pass reads them all, as often as their weights say, shuffled."""
    rng = np.random.default_rng(0)
    count = math.ceil(passes)
    phases = rng.random(len(weights))
    numbers = np.arange(len(weights), dtype=np.uint32)
    order = []
    for done in range(count):
        before, after = (
            np.floor(phases + weights * (passes * n / count)) for n in (done, done + 1)
        )
        order.append(rng.permutation(np.repeat(numbers, (after - before).astype(np.int64))))
    return np.concatenate(order)
