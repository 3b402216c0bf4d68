"""How a document spells things: the counts of its short runs of Chinese characters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.typos._runs import RunCounts
from pinyin_lm.proofreading.typos.settings import TYPOS

GAP = "\n"


class Term(NamedTuple):
    """A document's usual spelling, which differs in one character from the one at hand."""

    text: str
    ratio: float  # how many times as frequent it is
    # Of three characters: the share that it has of all runs with the other two.
    cohesion: float = 0.0


class Spellings:
    """`text` is a `Passage.plain_text`, in which all that is not Chinese is a line feed."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.size = len(text) - text.count(GAP)
        self._counts = RunCounts(text)

    def counts_over(self, start: int, end: int, middle: str, length: int) -> list[int]:
        """Of each run of that length that would reach into `middle`, or across it if it is empty.

        The runs at this very place are not counted.
        """
        before = self._text[max(start - length + 1, 0) : start]
        around = before + middle + self._text[end : end + length - 1]
        written = before + self._text[start : end + length - 1]
        runs = (around[at : at + length] for at in range(len(around) - length + 1))
        return [self._counts[run] - (run in written) for run in runs if GAP not in run]

    def count_elsewhere(self, start: int, end: int, middle: str) -> int:
        """Of `middle` itself."""
        return max(self._counts[middle] - (middle == self._text[start:end]), 0)

    def usual_spellings(self, span: range, confusions: Confusions) -> Iterator[tuple[Edit, Term]]:
        """Changes of one character, by one of its confusions, that make a rare run a usual one."""
        rivals = self._counts.usual_rivals(
            span.start, span.stop, confusions, TYPOS.term_cost, TYPOS.rare_term, TYPOS.usual_term
        )
        for start, length, place, new in rivals:
            before, after = self._text[start:place], self._text[place + 1 : start + length]
            usual = before + new + after
            ratio = self._counts[usual] / self._counts[self._text[start : start + length]]
            yield (
                Edit(place, place + 1, new),
                Term(usual, ratio, self._cohesion(usual, before, after)),
            )

    def _cohesion(self, usual: str, before: str, after: str) -> float:
        if len(usual) < 3:
            return 0
        if not (before and after):
            return self._counts[usual] / self._counts[before + after]
        return self._counts[usual] / len(re.findall(f"{before}(?=.{after})", self._text))
