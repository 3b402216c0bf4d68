"""Pinyin in, text out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple, TypeVar

from pinyin_lm.decoder.settings import Pool, Width, check_nbest, open_for_search
from pinyin_lm.errors import InputError
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._keys import SpellingTable
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.syllables import full_spellings
from pinyin_lm.text.files import Path

MAX_LINE_LENGTH = 200_000
DEFAULT_WIDTH = Width(beam=3.5, max_states=12, reach=4.0)
_WIDER_BEAMS = (3.0, 8.0, 30.0)
_WIDENING_LIMIT = 200  # characters; a longer line has results enough within the beam

Answer = TypeVar("Answer")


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


class Converter:
    """Converts with one model, by default the shipped one. Threads may share it.

    A wider `beam` searches more slowly and drops less; `math.inf` makes the search exact.
    """

    def __init__(self, model: Model | Path | None = None, *, beam: float | None = None) -> None:
        self._width = DEFAULT_WIDTH.with_beam(beam)
        self.model, lexicon = open_for_search(model)
        table = SpellingTable(full_spellings(lexicon.syllables))
        self._decoders = Pool(self.model, lambda: LineDecoder(table, lexicon))

    def convert(self, pinyin: str) -> str:
        """The best text, with one line for each line of the input."""
        _check_input(pinyin)
        return self._decode(self._width, lambda decoder: decoder.convert(pinyin))

    def convert_batch(self, lines: Iterable[str]) -> list[str]:
        """The best text for each item, in order."""
        if isinstance(lines, str):
            raise TypeError("convert_batch takes a list of strings; for one, use convert")
        items = list(lines)
        joined = "\n".join(items)
        if joined.count("\n") != len(items) - 1:
            return [self.convert(item) for item in items]
        return self.convert(joined).split("\n")

    def nbest(self, pinyin: str, count: int = 10) -> list[Result]:
        """Up to `count` results that differ in their text, best first."""
        check_nbest(count)
        _check_input(pinyin, one_line=True)
        results = self._results(pinyin, count, self._width)
        for extra in _WIDER_BEAMS if len(pinyin) <= _WIDENING_LIMIT else ():
            if len(results) < count:
                wider = self._width.with_beam(self._width.beam + extra)
                states = max(self._width.max_states, min(wider.max_states, 2 * count))
                results = self._results(pinyin, count, wider._replace(max_states=states))
        return results

    def _results(self, pinyin: str, count: int, width: Width) -> list[Result]:
        results: dict[str, Result] = {}
        for score, pieces in self._decode(width, lambda decoder: decoder.nbest(pinyin, count)):
            words = tuple(map(Word._make, pieces))
            text = "".join(word.text for word in words)
            results.setdefault(text, Result(text, score, words))
        return list(results.values())

    def _decode(self, width: Width, work: Callable[[LineDecoder], Answer]) -> Answer:
        with self._decoders.borrowed() as decoder:
            width.apply(decoder.search)
            return work(decoder)


def _check_input(pinyin: str, one_line: bool = False) -> None:
    if not isinstance(pinyin, str):
        raise TypeError(f"pinyin must be a str, not {type(pinyin).__name__}")
    if len(pinyin) > MAX_LINE_LENGTH and (
        one_line or max(map(len, pinyin.split("\n"))) > MAX_LINE_LENGTH
    ):
        raise InputError(f"the line is longer than {MAX_LINE_LENGTH:,} characters; split it")


@cache
def _default_converter() -> Converter:
    return Converter()


def convert(pinyin: str) -> str:
    """The best sentence, by the default model."""
    return _default_converter().convert(pinyin)
