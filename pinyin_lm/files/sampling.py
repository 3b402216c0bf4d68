"""Samples that stand for a whole file, for tests that are too slow to run on every line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")

_RUNS = 10


def sample_runs(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    """About `size` items, as runs of neighbours spread evenly from the first item to the last."""
    length = max(size // _RUNS, 1)
    if len(items) <= size:
        return [items[start : start + length] for start in range(0, len(items), length)]
    starts = (number * (len(items) - length) // (_RUNS - 1) for number in range(_RUNS))
    return [items[start : start + length] for start in starts]


def sample(items: Sequence[Item], size: int) -> list[Item]:
    """The same items in one list. A short sequence is returned whole."""
    return [item for run in sample_runs(items, size) for item in run]
