"""Packing smoothed n-grams into the sections of a model file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from pinyin_lm.counts.tables import MAX_NGRAMS
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array, Sliceable, array_section, chunks
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.model._ngrams import Ngrams
from pinyin_lm.smoothing.estimate import LOG_ZERO, Estimate, ScoredLevel
from pinyin_lm.training.packing.tables import NO_COLUMN, Column, table_section, widths_for

_CODEBOOK_SAMPLE = 1_000_000


def settings_section(settings: Mapping[str, Any]) -> Section:
    """How the model was made, for people to read."""
    return Section.of(json.dumps(settings, sort_keys=True).encode())


def ngram_sections(estimate: Estimate, prefix: str, bits: int = 0) -> Sections:
    """The arrays that `Ngrams` maps. With `bits`, scores are quantised to so many."""
    if max(estimate.ngram_counts()) > MAX_NGRAMS:
        raise InputError(f"a model holds at most {MAX_NGRAMS:,} n-grams of one order; use --prune")
    sections = {"1.scores": array_section(estimate.unigrams, np.float32)}
    for order, level in enumerate(estimate.levels, 2):
        longer = estimate.levels[order - 1] if order < estimate.order else None
        sections |= _level_sections(order, level, longer, len(estimate.unigrams), bits)
    if guide := estimate.guide:
        sections |= {
            "guide.words": array_section(guide.words, guide.words.dtype),
            "guide.rows": table_section(Column.of(guide.starts)),
            "guide.backoffs": array_section(guide.backoffs, np.float32),
            **_keyed("guide.table", Column.of(guide.keys), guide.values, 0),
        }
    return {prefix + name: section for name, section in sections.items()}


def materialised(sections: Sections) -> dict[str, memoryview]:
    """Sections as an open file would have them."""
    return {name: memoryview(b"".join(section.pieces)) for name, section in sections.items()}


def in_memory(estimate: Estimate) -> Ngrams:
    """The estimate, ready for queries, with no file."""
    return Ngrams(materialised(ngram_sections(estimate, "")), "")


def _level_sections(
    order: int, level: ScoredLevel, longer: ScoredLevel | None, vocabulary_size: int, bits: int
) -> Sections:
    starts, backoffs = level.starts, level.backoffs
    history_words = Column(level.history_words, vocabulary_size - 1)
    children = _group_starts(longer.parents, len(level.parents)) if longer else np.zeros(0)
    if order == 2:
        # Every word gets a place, so that its number finds it with no search.
        present = level.history_words[:]
        history_words = NO_COLUMN
        places = np.searchsorted(present, np.arange(vocabulary_size + 1))
        starts = starts[:][places]
        dense = np.zeros(vocabulary_size, np.float32)
        dense[present] = backoffs[:]
        backoffs = dense
        children = children[places] if longer else children
    links = Column(starts, len(level.words)), Column.of(children)
    words = Column(level.words, vocabulary_size - 1)
    return {
        **_keyed(f"{order}.histories", history_words, backoffs, bits, *links),
        **_keyed(f"{order}.successors", words, level.scores, bits),
    }


def _keyed(name: str, keys: Column, values: Sliceable, bits: int, *others: Column) -> Sections:
    if not bits:
        floats = array_section(values, np.float32)
        return {name: table_section(keys, NO_COLUMN, *others), f"{name}.values": floats}
    bits = widths_for([keys.largest, 2**bits - 1, *(column.largest for column in others)])[1]
    # An even sample stands for the values, with the extremes of each chunk.
    step = len(values) // _CODEBOOK_SAMPLE + 1
    parts = [np.append(c[::step], (c.min(), c.max())) for c in chunks(values)]
    codebook = _codebook(np.concatenate([np.zeros(1, np.float32), *parts]), 2**bits)
    codes = Column(values, 2**bits - 1, ((codebook[1:] + codebook[:-1]) / 2).searchsorted)
    return {
        name: table_section(keys, codes, *others),
        f"{name}.codebook": array_section(codebook, np.float32),
    }


def _codebook(values: Array, size: int) -> Array:
    """Sorted values: half evenly spaced, to bound the error, and half where the data is dense."""
    distinct = np.unique(values)
    if len(distinct) <= size and len(values) < _CODEBOOK_SAMPLE // 2:
        return np.pad(distinct, (0, size - len(distinct)), "edge")
    # "Zero" probabilities, far below the rest, get one entry and do not stretch the spacing.
    ordinary = distinct[distinct > LOG_ZERO / 2]
    even = np.linspace(ordinary[0], ordinary[-1], size // 2)
    dense = np.quantile(distinct, np.linspace(0, 1, size // 2)[:-1])
    return np.sort(np.concatenate((even, dense, [0]))).astype(np.float32)


def _group_starts(groups: Sliceable, count: int) -> Array:
    """Where each of `count` groups starts in a sorted column, and where the last ends."""
    starts = np.full(count + 1, len(groups), np.uint32)
    done = before = 0
    for chunk in chunks(groups):
        end = int(chunk[-1]) + 1
        starts[done:end] = before + np.searchsorted(chunk, np.arange(done, end, dtype=chunk.dtype))
        done, before = end, before + len(chunk)
    return starts
