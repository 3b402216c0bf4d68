"""The public types that a conversion returns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Word(NamedTuple):
    """A word of a result, and the slice of the input that it came from."""

    text: str
    start: int
    end: int


class Result(NamedTuple):
    """One reading of the input. The score is a base-10 logarithm; higher is better."""

    text: str
    score: float
    words: tuple[Word, ...]


def results_of(
    paths: Iterable[tuple[float, Sequence[tuple[str, int, int, int, int]]]],
) -> list[Result]:
    """From a decoder's paths, best first. Of those that write the same text, the first stays."""
    results: dict[str, Result] = {}
    for score, pieces in paths:
        words = tuple(Word(text, start, end) for text, start, end, _, _ in pieces)
        text = "".join(word.text for word in words)
        results.setdefault(text, Result(text, score, words))
    return list(results.values())
