"""From the lines found on a page to paragraphs, in reading order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from statistics import median
from typing import NamedTuple

from pinyin_lm.repair.lattice import ScoredLattice

Position = list[tuple[str, float]]

_COLUMN_CHARACTERS = 7  # narrower stacks of boxes are cells of a table, and are read by row
_RAGGED_CHARACTERS = 2.2  # how far short of the margin a wrapped line may end
_INDENT_CHARACTERS = 1.2
_PARAGRAPH_POSITIONS = 1000


class Line(NamedTuple):
    """A box on the page, and what was read in it. Scores are costs in nats."""

    left: float
    top: float
    right: float
    bottom: float
    positions: list[Position]

    @property
    def height(self) -> float:
        return self.bottom - self.top


def blocks_in_order(boxes: Sequence[Line]) -> Iterator[list[Line]]:
    """Columns from left to right, between whatever spans them. Each block is its rows."""
    if not boxes:
        return
    if columns := _columns(boxes):
        for column in columns:
            yield from blocks_in_order(column)
        return
    rows = _rows(boxes)
    page_middle = (min(box.left for box in boxes) + max(box.right for box in boxes)) / 2
    plain: list[list[Line]] = []
    for _, group in groupby(
        rows, lambda row: any(box.left < page_middle < box.right for box in row)
    ):
        band = list(group)
        inside = [box for row in band for box in row]
        if len(inside) < len(boxes) and _columns(inside):
            yield from [[*map(_merged, plain)]] * bool(plain)
            yield from blocks_in_order(inside)
            plain = []
        else:
            plain += band
    yield from [[*map(_merged, plain)]] * bool(plain)


def _columns(boxes: Sequence[Line]) -> list[list[Line]]:
    """The stacks that gutters divide, if there are several and each is wide and tall enough."""
    stacks: list[list[Line]] = []
    edge = float("-inf")
    for box in sorted(boxes, key=lambda box: box.left):
        if box.left > edge:
            stacks.append([])
        stacks[-1].append(box)
        edge = max(edge, box.right)
    narrowest = _COLUMN_CHARACTERS * median(box.height for box in boxes)
    is_text = all(
        len(s) > 1 and max(box.right for box in s) - s[0].left > narrowest for s in stacks
    )
    return stacks if len(stacks) > 1 and is_text else []


def _rows(boxes: Sequence[Line]) -> list[list[Line]]:
    rows: list[list[Line]] = []
    for box in sorted(boxes, key=lambda box: box.top + box.bottom):
        middle = (box.top + box.bottom) / 2
        if not rows or middle > rows[-1][0].bottom - rows[-1][0].height / 4:
            rows.append([])
        rows[-1].append(box)
    return [sorted(row, key=lambda box: box.left) for row in rows]


def _merged(row: list[Line]) -> Line:
    positions = list(row[0].positions)
    for before, box in pairwise(row):
        positions += [[(" ", 0.0)]] * (box.left - before.right > box.height) + box.positions
    return Line(
        row[0].left, min(b.top for b in row), row[-1].right, max(b.bottom for b in row), positions
    )


def paragraphs(block: Sequence[Line]) -> Iterator[ScoredLattice]:
    """One lattice for each run of lines in which every line but the last merely wraps."""
    if not block:
        return
    left, right = min(line.left for line in block), max(line.right for line in block)
    size = median(line.height for line in block)
    run = [block[0]]
    for line, following in pairwise(block):
        wraps = (
            right - line.right < _RAGGED_CHARACTERS * size
            and line.right - line.left > _COLUMN_CHARACTERS * size
            and following.left - left < _INDENT_CHARACTERS * size
            and following.top - line.bottom < 1.5 * size
        )
        if not wraps or sum(len(each.positions) for each in run) > _PARAGRAPH_POSITIONS:
            yield _lattice(run)
            run = []
        run.append(following)
    yield _lattice(run)


def _lattice(lines: list[Line]) -> ScoredLattice:
    positions = [position for line in lines for position in line.positions]
    breaks = accumulate(len(line.positions) for line in lines[:-1])
    lattice = ScoredLattice(positions, "cost", units="characters", line_breaks=breaks)
    lattice._known_scale = 1.0
    return lattice
