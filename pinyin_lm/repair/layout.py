"""From the lines of a column to its paragraphs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median

from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.places import Page, Piece

Position = list[tuple[str, float]]

RAGGED_CHARACTERS = 2.2  # how far short of the margin a wrapped line may end
_COLUMN_CHARACTERS = 7
_INDENT_CHARACTERS = 1.2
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
    pieces: Sequence[Piece] = ()
    pitch: float = 0  # from one character to the next, if known
    crosswise: bool = False
    has_cells: bool = False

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
    pieces: list[Piece] = []
    for line, gap in zip(lines, gaps):
        positions += [[(" ", 0.0)]] * gap
        pieces += [piece._replace(first=piece.first + len(positions)) for piece in line.pieces]
        positions += line.positions
    left, top = min(line.left for line in lines), min(line.top for line in lines)
    right, bottom = max(line.right for line in lines), max(line.bottom for line in lines)
    has_cells = any(b.left - a.right > 2 * b.height for a, b in pairwise(lines))
    return Line(left, top, right, bottom, positions, pieces, has_cells=has_cells)


def paragraphs(block: Sequence[Line], page: Page | None = None) -> Iterator[ScoredLattice]:
    """One lattice for each run of lines in which every line but the last merely wraps."""
    if not block:
        return
    run = [block[0]]
    for number, (line, following) in enumerate(pairwise(block)):
        near = block[max(number - _NEAR_LINES, 0) : number + _NEAR_LINES + 1]
        size = median(each.height for each in near)
        is_indented = following.left - min(each.left for each in near) > _INDENT_CHARACTERS * size
        wraps = (
            max(each.right for each in near) - line.right < RAGGED_CHARACTERS * size
            and line.width > _COLUMN_CHARACTERS * size
            and not (is_indented and (line.is_finished or following.left - line.left > 3 * size))
            and following.top - line.bottom < 1.5 * size
            and not (line.has_cells or following.has_cells)
        )
        if not wraps or sum(len(each.positions) for each in run) > _PARAGRAPH_POSITIONS:
            yield _lattice(run, page)
            run = []
        run.append(following)
    yield _lattice(run, page)


def _lattice(lines: list[Line], page: Page | None) -> ScoredLattice:
    whole = joined(lines, [False] * len(lines))
    breaks = accumulate(len(line.positions) for line in lines[:-1])
    lattice = ScoredLattice(whole.positions, "cost", units="characters", line_breaks=breaks)
    lattice._known_scale, lattice._page, lattice._pieces = 1.0, page, whole.pieces
    return lattice
