"""An estimate as sections of a model file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pinyin_lm.counts.tables import MAX_NGRAMS
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array, Sliceable, array_section, chunks, raw_bytes
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.model._ngrams import Ngrams
from pinyin_lm.smoothing.estimate import LOG_ZERO, Estimate, ScoredLevel

_MIN_CODE_BITS, _MAX_CODE_BITS = 6, 10
_CODEBOOK_SAMPLE = 1_000_000


def settings_section(settings: Mapping[str, Any]) -> Section:
    """How the model was made, for people to read."""
    return Section.of(json.dumps(settings, sort_keys=True).encode())


def code_bits(vocabulary_size: int) -> int:
    """The bits that are left for a quantised score, beside a word's number in one uint32."""
    bits = min(32 - (vocabulary_size - 1).bit_length(), _MAX_CODE_BITS)
    if bits < _MIN_CODE_BITS:
        raise InputError(f"{vocabulary_size:,} words leave no room for quantised scores")
    return bits


def ngram_sections(estimate: Estimate, prefix: str, quantise: bool = False) -> Sections:
    """The arrays that `Ngrams` maps."""
    bits = code_bits(len(estimate.unigrams)) if quantise else 0
    if max(estimate.ngram_counts()) > MAX_NGRAMS:
        raise InputError(f"a model holds at most {MAX_NGRAMS:,} n-grams of one order; use --prune")
    sections = {"1.scores": array_section(estimate.unigrams, np.float32)}
    for order, level in enumerate(estimate.levels, 2):
        longer = estimate.levels[order - 1] if order < estimate.order else None
        sections |= _level_sections(order, level, longer, len(estimate.unigrams), bits)
    if guide := estimate.guide:
        sections |= {
            "guide.words": array_section(guide.words, guide.words.dtype),
            "guide.starts": array_section(guide.starts),
            "guide.backoffs": array_section(guide.backoffs, np.float32),
            **_keyed("guide.table", guide.keys, guide.values, 0),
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
    history_words, starts, backoffs = level.history_words, level.starts, level.backoffs
    children = _group_starts(longer.parents, len(level.parents)) if longer else None
    if order == 2:
        # Every word gets a place, so that its number finds it with no search.
        present = history_words[:]
        history_words = np.arange(vocabulary_size)
        places = np.searchsorted(present, np.arange(vocabulary_size + 1))
        starts = starts[:][places]
        dense = np.zeros(vocabulary_size, np.float32)
        dense[present] = backoffs[:]
        backoffs = dense
        children = iter([np.concatenate(list(children))[places]]) if children else None
    sections = {
        **_keyed(f"{order}.histories", history_words, backoffs, bits),
        f"{order}.starts": array_section(starts),
        **_keyed(f"{order}.successors", level.words, level.scores, bits),
    }
    if children:
        pieces = (raw_bytes(part, np.uint32) for part in children)
        sections[f"{order}.children"] = Section(4 * len(starts), pieces)
    return sections


def _keyed(name: str, keys: Sliceable, values: Sliceable, bits: int) -> Sections:
    if not bits:
        floats = array_section(values, np.float32)
        return {f"{name}.keys": array_section(keys), f"{name}.values": floats}
    # An even sample stands for the values, with the extremes of each chunk.
    step = len(values) // _CODEBOOK_SAMPLE + 1
    parts = [np.append(c[::step], (c.min(), c.max())) for c in chunks(values)]
    codebook = _codebook(np.concatenate([np.zeros(1, np.float32), *parts]), 2**bits)
    borders = (codebook[1:] + codebook[:-1]) / 2
    pieces = (
        raw_bytes(words.astype(np.int64) << bits | np.searchsorted(borders, scores), np.uint32)
        for words, scores in zip(chunks(keys), chunks(values))
    )
    return {
        f"{name}.keys": Section(4 * len(keys), pieces),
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


def _group_starts(groups: Sliceable, count: int) -> Iterator[Array]:
    """Where each of `count` groups starts in a sorted column, and where the last ends."""
    done = before = 0
    for chunk in chunks(groups):
        last = int(chunk[-1])
        yield before + np.searchsorted(chunk, np.arange(done, last + 1, dtype=chunk.dtype))
        done, before = last + 1, before + len(chunk)
    yield np.full(count + 1 - done, before)
