"""Letting the names that a book repeats settle the places where they are doubtful.

Runs of two and three characters that were read with confidence are counted over the whole book. A
candidate that completes one is favoured by how much commoner the run is in the book than the model
expects. So everyday words gain nothing, and the book's own names and terms gain most.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from pinyin_lm.lattices.lattice import Position, RecognisedLattice, ScoredLattice
from pinyin_lm.pages.flow import ClauseScore
from pinyin_lm.pages.recognised import RecognisedPage, is_han
from pinyin_lm.pages.settings import RECURRING, RecurringSettings

_LENGTHS = (2, 3)
# Runs are counted by their hashes, in memory of a fixed size. Each has two slots, and the lower
# count is believed.
_SLOTS = 1 << 22
_MOST_COUNT = 0xFFFF
_BREAK = " "


class RecurringRuns:
    def __init__(self, score: ClauseScore, settings: RecurringSettings = RECURRING) -> None:
        self._score = score
        self._settings = settings
        self._counts = np.zeros(_SLOTS, np.uint16)
        self._characters = 0

    def count(self, page: RecognisedPage) -> None:
        for line in page.lines:
            firsts = (position[0] for position in line.reading.positions if position[0][0])
            sure = "".join(
                text if is_han(text) and probability >= self._settings.sure else _BREAK
                for text, probability in firsts
            )
            self._characters += len(sure)
            for stretch in sure.split():
                for run in _runs(stretch):
                    for slot in _slots(run):
                        self._counts[slot] += self._counts[slot] < _MOST_COUNT

    def favouring(self, lattice: ScoredLattice) -> ScoredLattice:
        """The same lattice with lower costs, in nats, for what the book repeats."""
        positions = lattice.table.positions()
        firsts = lattice.table.first_choices()
        favoured = [self._favoured(each, firsts, n) for n, each in enumerate(positions)]
        if favoured == positions:
            return lattice
        return RecognisedLattice(
            favoured, "cost", lattice.origin, lattice.units, lattice.line_breaks
        )

    def _favoured(self, position: Position, firsts: Sequence[str], place: int) -> Position:
        if len(position) == 1:
            return position
        reach = max(_LENGTHS) - 1
        before = "".join(firsts[max(place - 2 * reach, 0) : place])[-reach:]
        after = "".join(firsts[place + 1 : place + 1 + 2 * reach])[:reach]
        bonuses = [self._bonus(before, text, after) for text, _ in position]
        best = max(bonuses)
        return [(text, cost + best - bonus) for (text, cost), bonus in zip(position, bonuses)]

    def _bonus(self, before: str, text: str, after: str) -> float:
        if not is_han(text):
            return 0.0
        window = before + text + after
        runs = (
            window[start : start + length]
            for length in _LENGTHS
            for start in range(max(len(before) - length + 1, 0), len(before) + 1)
            if start + length <= len(window)
        )
        return self._settings.weight * max(map(self._surprise, runs), default=0.0)

    def _surprise(self, run: str) -> float:
        """In nats: how much likelier the run is once the book's counts are mixed in."""
        count = int(min(self._counts[slot] for slot in _slots(run)))
        if count < self._settings.least_count:
            return 0.0
        in_book = count / (self._characters + self._settings.prior_characters)
        in_model = 10 ** self._score(run, False)
        return math.log1p(self._settings.book_share * in_book / in_model)


def _runs(text: str) -> Iterator[str]:
    for length in _LENGTHS:
        for start in range(len(text) - length + 1):
            yield text[start : start + length]


def _slots(run: str) -> tuple[int, int]:
    data = run.encode()
    return zlib.crc32(data) % _SLOTS, zlib.crc32(data[::-1]) % _SLOTS
