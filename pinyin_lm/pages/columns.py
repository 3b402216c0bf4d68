"""Deciding whether text that stands side by side is columns of prose, or a table.

Columns are read one after the other, and a table is read across. `order.py` asks here.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median

from pinyin_lm.lattices.layout import Line
from pinyin_lm.pages.flow import Flow
from pinyin_lm.pages.settings import LAYOUT

Lines = Sequence[Line]


def stacks(lines: Lines) -> list[list[Line]]:
    """From left to right, the groups that no line links."""
    found: list[list[Line]] = []
    edge = float("-inf")
    for line in sorted(lines, key=lambda line: line.left):
        if line.left + LAYOUT.overlap * line.size > edge:
            found.append([])
        found[-1].append(line)
        edge = max(edge, line.right - LAYOUT.overlap * line.size)
    return found


def columns_of(lines: Lines, flow: Flow) -> list[list[Line]]:
    """The groups that are read one after the other. Stacks that are read across stay together."""
    parts: list[list[Line]] = []
    for crosswise, run in groupby(stacks(lines), is_crosswise):
        together: list[list[Line]] = []
        after_prose = True
        for stack in run:
            prose = not crosswise and _is_prose(stack, flow)
            if together and (
                crosswise
                or not (prose or after_prose or _are_unrelated_lists(together[-1], stack, flow))
            ):
                together[-1] += stack
            else:
                together.append(stack)
            after_prose = prose
        parts.append(together[0])
        for part in together[1:]:
            if _reads_across(parts[-1], part, flow):
                parts[-1] = parts[-1] + part
            else:
                parts.append(part)
    return parts


def is_crosswise(lines: Lines) -> bool:
    return 2 * sum(len(x.text) for x in lines if x.crosswise) > sum(len(x.text) for x in lines)


def characters_across(lines: Lines) -> float:
    width = max(line.right for line in lines) - min(line.left for line in lines)
    return width / max(median(line.size for line in lines), 1e-9)


def _is_prose(lines: Lines, flow: Flow) -> bool:
    running = [
        line
        for line in lines
        if (line in flow.following or line.is_finished)
        and line.width > LAYOUT.prose_width * line.size
    ]
    if len(lines) < 2 or (len(running) < 3 and flow.following.keys().isdisjoint(running)):
        return False
    return sum(line.width for line in running) > LAYOUT.prose_share * sum(
        line.width for line in lines
    )


def _level_shares(left: Lines, right: Lines, flow: Flow) -> list[float]:
    """For each side, the share of its cells that are level with one of the other's."""
    sides = [
        [(c[0].middle, (c[0].middle + c[-1].middle) / 2, c[0].height) for c in flow.cells(side)]
        for side in (left, right)
    ]
    return [
        sum(
            any(min(abs(top - t), abs(middle - m)) < 0.4 * height for t, m, _ in others)
            for top, middle, height in cells
        )
        / len(cells)
        for cells, others in (sides, sides[::-1])
    ]


def _are_unrelated_lists(left: Lines, right: Lines, flow: Flow) -> bool:
    """Whether they are two lists, whose rows have nothing to do with each other."""
    return (
        all(len(s) > 2 and characters_across(s) > LAYOUT.label_width for s in (left, right))
        and max(_level_shares(left, right, flow)) < 0.5
    )


def _reads_across(left: Lines, right: Lines, flow: Flow) -> bool:
    shares = _level_shares(left, right, flow)
    prose = [_is_prose(side, flow) for side in (left, right)]
    for side, share, is_prose in zip((left, right), shares, prose):
        if (
            not is_prose
            and share >= LAYOUT.mostly_level
            and characters_across(side) < LAYOUT.label_width
        ):
            return True  # bullets, or labels
    if min(len(flow.cells(left)), len(flow.cells(right))) < 2:
        return False
    if not all(prose):
        return min(shares) >= LAYOUT.mostly_level
    return min(shares) >= LAYOUT.nearly_all_level and _rows_stand_apart(left, flow)


def _rows_stand_apart(lines: Lines, flow: Flow) -> bool:
    """Two paragraphs on each side may be level by chance, but they have no padding."""
    cells = sorted(flow.cells(lines), key=lambda cell: cell[0].top)
    within = [flow.following[x].middle - x.middle for cell in cells for x in cell[:-1]]
    between = [b[0].middle - a[-1].middle for a, b in pairwise(cells)]
    return not within or min(between) > 1.15 * median(within)
