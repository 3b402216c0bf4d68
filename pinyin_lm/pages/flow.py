"""Deciding which line of a page wraps into which, from their places and the language model."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from pinyin_lm.lattices.layout import Line
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.pages.settings import LAYOUT
from pinyin_lm.text.symbols import HAN

ClauseScore = Callable[[str, bool], float]  # of a text, which either ends its clause or may not

_TAIL = re.compile(f"[{HAN}]{{1,6}}$")
_HEAD = re.compile(f"[{HAN}]{{1,6}}")
_NEVER_FIRST = "，。、；：？！）》”’,.;:?!)"
_NEVER_LAST = "，、（《“‘,("
_LABEL_CHARACTERS = 7
_FULL_CHARACTERS = 10  # in a line long enough for its margin to be no accident


class Flow:
    """The lines of one page. `following` gives the line that each wraps into, if any."""

    def __init__(self, lines: Sequence[Line], score: ClauseScore) -> None:
        self._score = score
        self.following: dict[Line, Line] = {}
        self._lines = sorted((x for x in lines if not x.crosswise), key=lambda x: x.middle)
        edges = [(x.left, x.top, x.right, x.bottom) for x in self._lines]
        self._edges = np.array(edges).reshape(-1, 4).T
        above: dict[Line, Line] = {}
        for line in self._lines:
            below = self._below(line)
            if below and below not in above and self._wraps(line, below, above.get(line)):
                self.following[line], above[below] = below, line

    def join(self, first: Line, second: Line) -> float:
        """How much likelier, in base 10, the two are one text than two."""
        if second.text[:1] in _NEVER_FIRST:
            return LAYOUT.certain_join
        if first.text[-1:] in _NEVER_LAST:
            return LAYOUT.likely_join
        tail = _TAIL.search(first.text)
        head = _HEAD.match(second.text)
        if not (tail and head):
            return LAYOUT.likely_join * (second.text[:1].islower() and not first.is_finished)
        apart = self._score(tail[0], True) + self._score(head[0], False)
        return self._score(tail[0] + head[0], False) - apart

    def cells(self, lines: Sequence[Line]) -> list[list[Line]]:
        """The lines, with those that wrap into each other together."""
        inside = set(lines)
        continuing = {self.following.get(line) for line in lines}
        cells = [[line] for line in lines if line not in continuing]
        for cell in cells:
            while self.following.get(cell[-1]) in inside:
                cell.append(self.following[cell[-1]])
        return cells

    def _below(self, line: Line) -> Line | None:
        """The next line down, if it is the only one and starts about where this does."""
        lefts, tops, rights, bottoms = self._edges
        near = (tops > line.middle) & (tops < line.bottom + 1.3 * line.height)
        under = np.flatnonzero(near & (lefts < line.right) & (rights > line.left))
        if not len(under) or (
            len(under) > 1 and tops[under[1]] < bottoms[under[0]] - line.size / 2
        ):
            return None
        below = self._lines[under[0]]
        fits = (
            abs(below.left - line.left) < LAYOUT.most_indented * line.size
            and below.right - line.right < LATTICES.ragged_margin * line.size
            and 0.7 < below.height / line.height < 1.4
            and not 0 < below.pitch < LAYOUT.smaller_type * line.pitch
        )
        return below if fits else None

    def _beside(self, line: Line) -> Line | None:
        lefts, tops, _, bottoms = self._edges
        level = np.flatnonzero((tops < line.middle) & (bottoms > line.middle) & (lefts > line.left))
        return self._lines[level[lefts[level].argmin()]] if len(level) else None

    def _room_beside(self, line: Line) -> float:
        """How far the next box of its row is, in characters."""
        lefts, tops, rights, bottoms = self._edges
        gaps = np.maximum(lefts - line.right, line.left - rights)
        level = np.sort(gaps[(tops < line.middle) & (bottoms > line.middle)])
        return float(level[1]) / max(line.size, 1e-9) if len(level) > 1 else math.inf

    def _wraps(self, line: Line, below: Line, above: Line | None) -> bool:
        if above and above.right - line.right > LATTICES.ragged_margin * line.size:
            return False
        if line.is_finished and below.left - line.left > line.size:
            return False
        if line.width > _FULL_CHARACTERS * line.size:
            justified = any(abs(x.right - line.right) < line.size for x in (above, below) if x)
            return self.join(line, below) > (
                -LAYOUT.likely_join if justified else LAYOUT.likely_join / 2
            )
        # Lines that both have neighbours are more likely to be parts of two rows.
        room = max(map(self._room_beside, (line, below)))
        needed = LAYOUT.likely_join
        if room < LAYOUT.space_width or (room < math.inf and len(line.text) < _LABEL_CHARACTERS):
            needed = (
                LAYOUT.join_across_rows if len(line.text) > max(len(below.text), 3) else math.inf
            )
        if below.top - line.bottom > 0.6 * line.height or self.join(line, below) <= needed:
            return False
        beside = self._beside(line)
        return beside is None or self.join(line, beside) < self.join(line, below)
