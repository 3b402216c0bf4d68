"""Finding simple grids among the lines of a block.

Cells that span columns make a grid not simple.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from pinyin_lm.lattices.layout import Line
from pinyin_lm.pages.columns import stacks
from pinyin_lm.pages.order import bands_of
from pinyin_lm.pages.settings import STRUCTURE
from pinyin_lm.pages.structure.type_sizes import type_size

Cell = list[Line]  # its lines; an empty cell has none
Grid = list[list[Cell]]


def with_rows_together(blocks: Sequence[Sequence[Line]]) -> list[list[Line]]:
    """The reading order may take a table's outermost row for a header or a footer."""
    joined: list[list[Line]] = []
    for block in filter(None, blocks):
        above = joined[-1][-1] if joined else None
        if above and is_row(above) and is_row(block[0]) and block[0].top > above.middle:
            joined[-1] += block
        else:
            joined.append(list(block))
    return joined


def with_grids(block: Sequence[Line]) -> Iterator[Line | Grid]:
    """The block's lines in order, with a grid in place of each run of them that makes one."""
    start = 0
    while start < len(block):
        end = _end_of_grid(block, start)
        grid = _grid(block[start:end]) if end > start + 1 else None
        if grid:
            yield grid
        else:
            yield from block[start : max(end, start + 1)]
        start = max(end, start + 1)


def is_row(line: Line) -> bool:
    """Whether it has a wide gap or many boxes. A bullet is no cell."""
    cells = [part for part in line.parts if any(map(str.isalnum, part.text))]
    gap = STRUCTURE.cell_gap * type_size(line)
    has_gap = any(after.left - before.right > gap for before, after in pairwise(cells))
    return has_gap or len(cells) >= STRUCTURE.cells_of_crowded_row


def _boxes(lines: Sequence[Line]) -> list[Line]:
    return [box for line in lines for box in line.parts or [line]]


def _end_of_grid(block: Sequence[Line], start: int) -> int:
    """A line belongs unless it bridges two columns, or stands too far down."""
    if not is_row(block[start]):
        return start
    columns = stacks(_boxes([block[start]]))
    end = start + 1
    for number in range(start + 1, len(block)):
        line = block[number]
        widened = stacks([*chain(*columns), *_boxes([line])])
        gap = line.top - block[number - 1].bottom
        if len(widened) < len(columns) or gap > STRUCTURE.row_gap * line.height:
            break
        if not is_row(line) and (len(widened) > len(columns) or _bridges(line, columns)):
            break
        # A note or a heading below a table starts further left than its cells.
        is_outdented = line.left < columns[0][0].left - type_size(line) / 2
        if is_row(line) or (end == number and not line.is_finished and not is_outdented):
            end = number + 1
        # Only each column's outermost boxes matter from here on.
        columns = [
            [min(stack, key=lambda box: box.left), max(stack, key=lambda box: box.right)]
            for stack in widened
        ]
    return end


def _bridges(line: Line, columns: Sequence[Sequence[Line]]) -> bool:
    overlapped = (
        any(b.left < line.right and line.left < b.right for b in each) for each in columns
    )
    return sum(overlapped) > 1


def _grid(lines: Sequence[Line]) -> Grid | None:
    if sum(map(is_row, lines)) < 2:
        return None
    boxes = _boxes(lines)
    columns = stacks(boxes)
    column_of = {box: number for number, column in enumerate(columns) for box in column}
    bands = bands_of(boxes)
    gaps = [_gap(above, below) for above, below in pairwise(bands)]
    grid: Grid = []
    for band, gap in zip(bands, [math.inf, *gaps]):
        # The later lines of a cell stand closer than rows do, and fill few of the columns.
        is_close = gap < max(gaps, default=0) - STRUCTURE.row_padding * band[0].height
        wraps = is_close and len(band) < len(columns) and all(grid[-1][column_of[b]] for b in band)
        if not wraps:
            grid.append([[] for _ in columns])
        for box in sorted(band, key=lambda box: (box.middle, box.left)):
            grid[-1][column_of[box]].append(box)
    cells = list(chain(*grid))
    # A cell that spans rows stands between them, and so makes a nearly empty row of its own.
    is_staggered = min(gaps, default=0) < 0 and 2 * sum(map(bool, cells)) <= len(cells)
    has_split_cell = any(_are_side_by_side(*pair) for cell in cells for pair in pairwise(cell))
    is_simple = len(grid) > 1 and len(columns) > 1 and not (is_staggered or has_split_cell)
    return grid if is_simple else None


def _gap(above: Sequence[Line], below: Sequence[Line]) -> float:
    return min(box.top for box in below) - max(box.bottom for box in above)


def _are_side_by_side(one: Line, other: Line) -> bool:
    return abs(one.middle - other.middle) < min(one.height, other.height) / 2
