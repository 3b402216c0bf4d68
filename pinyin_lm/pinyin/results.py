"""What a conversion gives."""

from __future__ import annotations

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
