"""The tables that lead from syllables, or from characters, to words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array, Ragged, array_section, offsets, owners
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.model.fields import BOUND_STEP, COST_STEP
from pinyin_lm.text.symbols import NAME_PARTS, PLACEHOLDERS, UNKNOWN_ID, UNWRITTEN
from pinyin_lm.training.packing.tables import Column, table_section
from pinyin_lm.training.readings.table import MAX_WORD_UNITS, Readings, Trie, split_extra

NO_WORD = 2**32 - 1
_LONGEST_RUN = 255
# In their steps.
_LARGEST_COST = 4095
_LARGEST_BOUND = 255


def lexicon_sections(words: list[str], readings: Readings, ceilings: Array) -> Sections:
    """The vocabulary and both lexicons. `ceilings` bounds each word's backed-off score."""
    extras = list(map(split_extra, readings.extras))
    spellings = Ragged.of_text(words + [text for _, text in extras])
    parts = np.array([-1] * len(words) + [part for part, _ in extras])
    sizes = np.diff(spellings.starts)
    unwritten = {word: words.index(word) for word in UNWRITTEN if word in words}
    spelt = (sizes <= MAX_WORD_UNITS) & ((np.arange(len(parts)) < len(words)) | (parts >= 0))
    spelt[list(unwritten.values())] = False
    numbers = np.flatnonzero(spelt)
    trie, nodes = Trie.of(spellings.values, spellings.starts[numbers], sizes[numbers])
    # Written, a part of a name costs what all its readings do together.
    shares = np.bincount(readings.words, 10**-readings.costs, len(parts))[numbers]
    costs = np.where(parts[numbers] >= 0, -np.log10(shares + 1e-30), 0)
    tone_sets, tones = np.unique(readings.tones, return_inverse=True)
    spoken = _Entries(readings.nodes, readings.words, readings.costs, tones)
    sections = {
        "words.points": table_section(Column.of(spellings.values)),
        "words.bounds": table_section(Column.of(spellings.starts)),
        "words.placeholders": array_section(
            np.array([unwritten.get(word, NO_WORD) for word in PLACEHOLDERS])
        ),
        "syllables": Section.of(" ".join(readings.syllables).encode()),
        "glyphs": array_section(readings.glyphs),
        **_lexicon("spoken", readings.trie, spoken, parts, ceilings),
        "spoken.tone_sets": array_section(tone_sets),
        **_lexicon("written", trie, _Entries(nodes, numbers, costs, 0 * nodes), parts, ceilings),
    }
    if parts.max() >= 0:
        firsts = np.searchsorted(parts, range(len(NAME_PARTS)))
        sections["words.names"] = array_section(
            np.array([*map(unwritten.get, NAME_PARTS), *firsts])
        )
    return sections


class _Entries(NamedTuple):
    nodes: Array
    words: Array
    costs: Array
    tones: Array


def _lexicon(name: str, trie: Trie, entries: _Entries, parts: Array, ceilings: Array) -> Sections:
    """The entries of a node are in the order that `decoder/_lexicon.pxd` gives."""
    nodes, words, costs, _ = entries
    is_extra = words >= len(ceilings)
    in_run = _longest_runs(nodes, words, is_extra)
    kinds = np.where(parts[words] < 0, is_extra, 1 + len(NAME_PARTS) - parts[words])
    order = np.lexsort((words, np.where(is_extra, costs, 0), kinds, ~in_run, nodes))
    nodes, words, costs, tones, in_run = (column[order] for column in (*entries, in_run))
    ceiling = ceilings[np.where(is_extra[order], UNKNOWN_ID, words)]
    bounds = np.clip(np.floor(-ceiling / BOUND_STEP), 0, _LARGEST_BOUND).astype(np.int64)
    # Within a run a bound also covers the words after it, so that a search can stop there.
    lift = nodes[in_run] << 16
    bounds[in_run] = np.minimum.accumulate((bounds[in_run] + lift)[::-1])[::-1] - lift
    count = len(trie.units)
    of_nodes = (
        trie.units,
        np.bincount(nodes[in_run], minlength=count),
        1 + offsets(np.bincount(trie.parents[1:], minlength=count)),
        offsets(np.bincount(nodes, minlength=count)),
    )
    of_items = words, np.clip(np.rint(costs / COST_STEP), 0, _LARGEST_COST), bounds, tones
    return {
        f"{name}.nodes": table_section(*map(Column.of, of_nodes)),
        f"{name}.items": table_section(*map(Column.of, of_items)),
    }


def _longest_runs(nodes: Array, words: Array, is_extra: Array) -> Array:
    """Marks, for each node, the entries of its longest run of consecutive words."""
    known = np.flatnonzero(~is_extra)
    if not len(known):
        return np.zeros(len(nodes), bool)
    keys = nodes[known] << 33 | words[known]
    order = np.argsort(keys)
    run_starts = np.flatnonzero(np.diff(keys[order], prepend=-2, append=-2) != 1)
    run_nodes = keys[order][run_starts[:-1]] >> 33
    by_size = np.lexsort((-np.diff(run_starts), run_nodes))
    chosen = np.zeros(len(run_nodes), bool)
    chosen[by_size[np.unique(run_nodes[by_size], return_index=True)[1]]] = True
    run = owners(run_starts)
    marks = np.zeros(len(nodes), bool)
    marks[known[order]] = chosen[run] & (np.arange(len(run)) - run_starts[run] < _LONGEST_RUN)
    return marks
