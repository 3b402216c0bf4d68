"""How a document spells things: the counts of its short runs of Chinese characters."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.typos.settings import TYPOS

GAP = "\n"
_ANY = "\0"
_TERM_LENGTHS = (2, 3)  # a longer term has runs of three


class Term(NamedTuple):
    """A document's usual spelling, which differs in one character from the one at hand."""

    text: str
    ratio: float  # how many times as frequent it is
    cohesion: float = (
        0.0  # of three characters: the share that it has of all runs with the other two
    )


class Spellings:
    """`text` is a `Passage.plain_text`, in which all that is not Chinese is a line feed."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.size = len(text) - text.count(GAP)
        self._counts: Counter[str] = Counter()
        for length in (1, 2, 3, 4):
            self._counts.update(map("".join, zip(*(text[shift:] for shift in range(length)))))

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

    def usual_spellings(
        self, span: range, confusions_of: Callable[[str], Collection[str]]
    ) -> Iterator[tuple[Edit, Term]]:
        """Changes of one character, by one of its confusions, that make a rare run a usual one."""
        for length in _TERM_LENGTHS:
            for start in range(max(span.start - length + 1, 0), span.stop):
                run = self._text[start : start + length]
                if len(run) < length or GAP in run or self._counts[run] > TYPOS.rare_term:
                    continue
                for offset, pattern in enumerate(_patterns_of(run)):
                    for usual in self._frequent_runs.get(pattern, ()):
                        if usual[offset] not in confusions_of(run[offset]):
                            continue
                        ratio = self._counts[usual] / self._counts[run]
                        if ratio >= TYPOS.usual_term:
                            place = start + offset
                            term = Term(usual, ratio, self._cohesion(usual, pattern))
                            yield Edit(place, place + 1, usual[offset]), term

    def _cohesion(self, usual: str, pattern: str) -> float:
        if len(usual) < 3:
            return 0
        if _ANY in (pattern[0], pattern[-1]):
            return self._counts[usual] / self._counts[pattern.strip(_ANY)]
        matches = re.findall(f"{pattern[0]}(?=.{pattern[-1]})", self._text)
        return self._counts[usual] / len(matches)

    @cached_property
    def _frequent_runs(self) -> dict[str, list[str]]:
        """By each of their patterns."""
        found: dict[str, list[str]] = {}
        for run, count in self._counts.items():
            if count >= TYPOS.usual_term and len(run) in _TERM_LENGTHS and GAP not in run:
                for pattern in _patterns_of(run):
                    found.setdefault(pattern, []).append(run)
        return found


def _patterns_of(run: str) -> list[str]:
    """The run with each of its characters in turn left open."""
    return [run[:offset] + _ANY + run[offset + 1 :] for offset in range(len(run))]
