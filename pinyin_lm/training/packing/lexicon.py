"""The tables that lead from syllables, or from characters, to words."""

from __future__ import annotations

import numpy as np

from pinyin_lm.files.arrays import Array, Ragged, array_section, offsets, owners
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.text.symbols import PLACEHOLDERS, RESERVED, UNKNOWN_ID
from pinyin_lm.training.readings.table import MAX_WORD_UNITS, Readings, Trie

RUN_BITS = 11
FIXED_POINT = 1024
NO_WORD = 2**32 - 1
ENTRY = np.dtype([("word", "<u4"), ("cost", "<u2"), ("bound", "<u2")])


def lexicon_sections(words: list[str], readings: Readings, ceilings: Array) -> Sections:
    """The vocabulary and both lexicons. `ceilings` bounds each word's backed-off score."""
    spellings = Ragged.of_text(words + readings.extras)
    sizes = np.diff(spellings.starts)[: len(words)]
    placeholders = [words.index(word) if word in words else NO_WORD for word in PLACEHOLDERS]
    spelt = sizes <= MAX_WORD_UNITS
    spelt[[*range(len(RESERVED)), *(n for n in placeholders if n != NO_WORD)]] = False
    numbers = np.flatnonzero(spelt)
    trie, nodes = Trie.of(spellings.values, spellings.starts[numbers], sizes[numbers])
    written, _ = _lexicon("written", trie, nodes, numbers, np.zeros(len(nodes)), ceilings)
    spoken, order = _lexicon(
        "spoken", readings.trie, readings.nodes, readings.words, readings.costs, ceilings
    )
    return {
        "words.text": array_section(spellings.values),
        "words.starts": array_section(spellings.starts),
        "words.placeholders": array_section(np.array(placeholders)),
        "syllables": Section.of(" ".join(readings.syllables).encode()),
        "glyphs": array_section(readings.glyphs),
        **spoken,
        "spoken.tones": array_section(readings.tones[order]),
        **written,
    }


def _lexicon(
    name: str, trie: Trie, nodes: Array, words: Array, costs: Array, ceilings: Array
) -> tuple[Sections, Array]:
    """A node's entries are its longest run of consecutive words, other words, and then extras."""
    is_extra = words >= len(ceilings)
    in_run = _longest_runs(nodes, words, is_extra)
    order = np.lexsort((words, np.where(is_extra, costs, 0), is_extra, ~in_run, nodes))
    nodes, words, costs, in_run = nodes[order], words[order], costs[order], in_run[order]
    entries = np.empty(len(order), ENTRY)
    entries["word"] = words
    entries["cost"] = np.clip(np.rint(costs * FIXED_POINT), 0, 2**16 - 1)
    ceiling = ceilings[np.where(is_extra[order], UNKNOWN_ID, words)]
    bounds = np.clip(np.floor(-ceiling * FIXED_POINT), 0, 2**16 - 1).astype(np.int64)
    # Within a run a bound also covers the words after it, so that a search can stop there.
    lift = nodes[in_run] << 16
    bounds[in_run] = np.minimum.accumulate((bounds[in_run] + lift)[::-1])[::-1] - lift
    entries["bound"] = bounds
    count = len(trie.units)
    run_sizes = np.bincount(nodes[in_run], minlength=count)
    links = np.empty((count + 1, 2), np.uint32)
    links[:, 0] = 1 + offsets(np.bincount(trie.parents[1:], minlength=count))
    links[:, 1] = offsets(np.bincount(nodes, minlength=count))
    return {
        f"{name}.units": array_section(trie.units << RUN_BITS | run_sizes),
        f"{name}.links": array_section(links.reshape(-1)),
        f"{name}.entries": array_section(entries, ENTRY),
    }, order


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
    marks[known[order]] = chosen[run] & (np.arange(len(run)) - run_starts[run] < 2**RUN_BITS - 1)
    return marks
