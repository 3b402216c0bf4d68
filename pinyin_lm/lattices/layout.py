"""Joining the lines of a column into paragraphs, so that context runs over the line ends.

Both hOCR and scanned pages come through here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median

from pinyin_lm.lattices.lattice import Origin, Position, RecognisedLattice, ScoredLattice
from pinyin_lm.lattices.places import Page, TextBox
from pinyin_lm.lattices.settings import LATTICES

_COLUMN_CHARACTERS = 7
_PARAGRAPH_POSITIONS = 1000
_NEAR_LINES = 4  # on each side, that show where the margin is
_ENDS_SENTENCE = re.compile("[。！？.!?…][”’）)]*$")


@dataclass(frozen=True, eq=False)
class Line:
    """A box on a levelled page, and what was read in it. Scores are costs in nats."""

    left: float
    top: float
    right: float
    bottom: float
    positions: list[Position]
    pieces: Sequence[TextBox] = ()
    pitch: float = 0  # from one character to the next, if known
    crosswise: bool = False
    has_cells: bool = False
    parts: Sequence[Line] = ()  # the boxes that it was joined from

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def size(self) -> float:
        """Of a character."""
        return self.pitch or min(self.height, self.width)

    @cached_property
    def text(self) -> str:
        return "".join(min(p, key=lambda pair: pair[1])[0] for p in self.positions).strip()

    @property
    def is_finished(self) -> bool:
        return bool(_ENDS_SENTENCE.search(self.text))


def joined(lines: Sequence[Line], gaps: Sequence[bool]) -> Line:
    """Several boxes as one line. `gaps` says which of them follow a space."""
    positions: list[Position] = []
    pieces: list[TextBox] = []
    for line, gap in zip(lines, gaps):
        positions += [[(" ", 0.0)]] * gap
        pieces += [piece._replace(first=piece.first + len(positions)) for piece in line.pieces]
        positions += line.positions
    left = min(line.left for line in lines)
    top = min(line.top for line in lines)
    right = max(line.right for line in lines)
    bottom = max(line.bottom for line in lines)
    has_cells = any(b.left - a.right > 2 * b.height for a, b in pairwise(lines))
    pitch = max(lines, key=lambda line: len(line.positions)).pitch
    return Line(
        left, top, right, bottom, positions, pieces, pitch, has_cells=has_cells, parts=lines
    )


def paragraphs(block: Sequence[Line], page: Page | None = None) -> Iterator[ScoredLattice]:
    """One lattice for each run of lines in which every line but the last merely wraps."""
    if not block:
        return
    run = [block[0]]
    for number, (line, following) in enumerate(pairwise(block)):
        near = block[max(number - _NEAR_LINES, 0) : number + _NEAR_LINES + 1]
        size = median(each.height for each in near)
        is_indented = following.left - min(each.left for each in near) > LATTICES.indent * size
        wraps = (
            max(each.right for each in near) - line.right < LATTICES.ragged_margin * size
            and line.width > _COLUMN_CHARACTERS * size
            and not (is_indented and (line.is_finished or following.left - line.left > 3 * size))
            and following.top - line.bottom < 1.5 * size
            and not (line.has_cells or following.has_cells)
        )
        if not wraps or sum(len(each.positions) for each in run) > _PARAGRAPH_POSITIONS:
            yield lattice_of(run, page)
            run = []
        run.append(following)
    yield lattice_of(run, page)


def lattice_of(lines: list[Line], page: Page | None) -> ScoredLattice:
    whole = joined(lines, [False] * len(lines))
    breaks = accumulate(len(line.positions) for line in lines[:-1])
    origin = Origin(cost_scale=1.0, page=page, boxes=whole.pieces)
    return RecognisedLattice(whole.positions, "cost", origin, "characters", breaks)
