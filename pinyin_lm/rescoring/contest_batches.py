"""Batching and padding under PyTorch, for the masked and the causal rescorers of contests."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from pinyin_lm.rescoring.contests import Contest

Tokens = tuple[int, ...]

_BATCH_TOKENS = 768


def tokenised(contests: Sequence[Contest], tokenizer: Any, special: bool) -> Iterator[list[Tokens]]:
    """Each text in its context. A user's text never becomes a special token."""
    texts = [before + text + after for before, rivals, after in contests for text in rivals]
    rows = iter(
        tokenizer(texts, add_special_tokens=special, split_special_tokens=True)["input_ids"]
    )
    return ([tuple(next(rows)) for _ in contest.texts] for contest in contests)


def shared_start(rows: Sequence[Tokens]) -> int:
    differing = (n for n, column in enumerate(zip(*rows)) if len(set(column)) > 1)
    return next(differing, min(map(len, rows)))


def batches(rows: Iterable[Tokens]) -> Iterator[list[Tokens]]:
    """Rows of one length, which need no padding."""
    for length, group in groupby(sorted(rows, key=len), len):
        same = list(group)
        size = max(_BATCH_TOKENS // length, 1)
        yield from (same[start : start + size] for start in range(0, len(same), size))
