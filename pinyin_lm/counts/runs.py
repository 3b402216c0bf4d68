"""Sorting more n-grams than fit in memory: they are sorted in runs, which are then merged."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pinyin_lm.counts._rows import merge_rows, ngram_rows, rows_up_to, sort_rows, sum_equal
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Sliceable

# Larger runs are no faster to sort, and larger merge buffers fall out of the cache.
_MAX_RUN_ROWS = 1 << 23
_MERGE_ROWS = 1 << 20
_MAX_FAN_IN = 64


def run_rows(order: int, workspace: Workspace) -> int:
    """How many rows one thread may sort at a time."""
    bytes_per_row = 2 * 4 * (order + 1) + 8
    share = workspace.memory // 3 // (workspace.jobs + 1)
    return max(1, min(_MAX_RUN_ROWS, share // bytes_per_row))


def count_run(block: Array, order: int, vocabulary_size: int) -> Array:
    """The sorted, distinct n-grams of whole sentences, or of rows, with their counts."""
    rows = ngram_rows(block, order) if block.ndim == 1 else block.copy()
    return sum_equal(sort_rows(rows, vocabulary_size))


def sorted_rows(
    blocks: Iterable[Array], order: int, word_counts: Array, workspace: Workspace
) -> Iterator[Array]:
    """The distinct n-grams of blocks, in order. A block is whole sentences, or unsorted rows."""
    if workspace.cluster:
        return workspace.cluster.sorted_rows(blocks, order, word_counts)
    runs = workspace.map(lambda block: count_run(block, order, len(word_counts)), blocks)
    return merged(runs, order + 1, workspace)


def merged(runs: Iterable[Array], width: int, workspace: Workspace) -> Iterator[Array]:
    """Sorted runs as one sorted stream of blocks. The runs wait in temporary files."""
    # A tier that fills up is merged into one run of the next, which bounds the open files.
    tiers: list[list[Sliceable]] = [[]]
    for rows in runs:
        tiers[0].append(_stored([rows], width, workspace))
        del rows
        for number, tier in enumerate(tiers):
            if len(tier) == _MAX_FAN_IN:
                if number + 1 == len(tiers):
                    tiers.append([])
                tiers[number + 1].append(_stored(merge(tier, workspace), width, workspace))
                tier.clear()
    yield from merge([run for tier in tiers for run in tier], workspace)


def _stored(blocks: Iterable[Array], width: int, workspace: Workspace) -> Sliceable:
    column = workspace.column(np.uint32, width)
    for block in blocks:
        column.append(block)
    return column


def merge(runs: Sequence[Sliceable], workspace: Workspace) -> Iterator[Array]:
    """Stored sorted runs as one sorted stream of blocks."""
    return workspace.map(merge_in_memory, _aligned_parts(runs))


def _aligned_parts(runs: Sequence[Sliceable]) -> Iterator[list[Array]]:
    """A slice of each run at a time, such that all slices precede whatever is left."""
    step = max(_MERGE_ROWS // max(len(runs), 1), 1)
    places = [0] * len(runs)
    while True:
        heads = {n: run[places[n] : places[n] + step] for n, run in enumerate(runs)}
        heads = {n: head for n, head in heads.items() if len(head)}
        if not heads:
            return
        cut_short = [head[-1] for n, head in heads.items() if places[n] + step < len(runs[n])]
        if cut_short:
            limit = min(cut_short, key=tuple)
            heads = {n: head[: rows_up_to(head, limit)] for n, head in heads.items()}
        for number, head in heads.items():
            places[number] += len(head)
        yield [head for head in heads.values() if len(head)]


def merge_in_memory(parts: list[Array]) -> Array:
    """Sorted runs as one."""
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    return merge_rows(merge_in_memory(parts[:half]), merge_in_memory(parts[half:]))
