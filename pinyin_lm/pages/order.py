"""Putting the lines of a page in reading order.

The page is cut again and again, into columns or into parts one above another, until each part can
be read row by row. Headers come first, and footnotes and footers last.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, pairwise
from statistics import median

from pinyin_lm.lattices.layout import Line, joined
from pinyin_lm.pages.columns import Lines, columns_of, is_crosswise, stacks
from pinyin_lm.pages.flow import ClauseScore, Flow
from pinyin_lm.pages.settings import LAYOUT

Block = list[Line]

_TRIED_GUTTERS = 12
_PAGE_NUMBER = re.compile(r"[-—·\s]*\d{1,4}[-—·\s]*")


def blocks_in_order(lines: Lines, score: ClauseScore) -> list[Block]:
    """The headers; the columns and what spans them; footnotes; the footers."""
    if not lines:
        return []
    header, body, footer = _margins(lines)
    page = _Order(lines, score)
    blocks = [*page.blocks(header), *page.blocks(body)]
    blocks += [block for notes in page.footnotes for block in _Order(notes, score).blocks(notes)]
    return [*blocks, *page.blocks(footer)]


def bands_of(lines: Lines) -> list[list[Line]]:
    """From top to bottom, the groups that no line links."""
    found: list[list[Line]] = []
    edge = float("-inf")
    for line in sorted(lines, key=lambda line: line.top):
        slack = LAYOUT.overlap * min(line.height, line.width)
        if line.top + slack > edge:
            found.append([])
        found[-1].append(line)
        edge = max(edge, line.bottom - slack)
    return found


def gaps_between(bands: Sequence[Lines]) -> list[float]:
    """Between each band and the next, in lines, less the usual gap."""
    height = median(min(line.height, line.width) for line in chain(*bands))
    gaps = [
        (min(line.top for line in below) - max(line.bottom for line in above)) / max(height, 1e-9)
        for above, below in pairwise(bands)
    ]
    usual = min(median(gaps or [0]), 1.0)
    return [gap - usual for gap in gaps]


def _margins(lines: Lines) -> tuple[Lines, Lines, Lines]:
    """Headers and footers lie at the edges, and stand apart or have a page number."""
    bands = bands_of(lines)
    gaps = gaps_between(bands)
    top = min(line.top for line in lines)
    bottom = max(line.bottom for line in lines)
    reach = LAYOUT.margin_share * (bottom - top)
    header: Lines = []
    footer: Lines = []
    if gaps and _is_margin(bands[0], gaps[0]) and max(x.bottom for x in bands[0]) < top + reach:
        header = bands.pop(0)
    last = bands[-1]
    if len(bands) > 1 and _is_margin(last, gaps[-1]) and min(x.top for x in last) > bottom - reach:
        footer = bands.pop()
    body = list(chain(*bands))
    parts = stacks(body)
    if len(parts) > 1 and _heads_each(header, parts):
        header, body = [], [*header, *body]
    return header, body, footer


def _is_margin(band: Lines, gap: float) -> bool:
    ends = min(band, key=lambda line: line.left), max(band, key=lambda line: line.right)
    return gap > LAYOUT.margin_gap or any(_PAGE_NUMBER.fullmatch(line.text) for line in ends)


def _heads_each(band: Lines, parts: Sequence[Lines]) -> bool:
    """Whether a band holds the headings of the columns below, in type at least as large."""
    return len(stacks([*band, *chain(*parts)])) == len(parts) == len(band) and all(
        line.size >= median(x.size for x in chain(*parts)) for line in band
    )


class _Order:
    def __init__(self, lines: Lines, score: ClauseScore) -> None:
        self._score = score
        self._flow = Flow(lines, score)
        self.footnotes: list[Lines] = []

    def blocks(self, lines: Lines) -> Iterator[Block]:
        """A long page is taken in a loop, since it may have more parts than Python has frames."""
        waiting = [lines]
        while waiting:
            region = waiting.pop()
            if not region:
                continue
            if all(line.crosswise for line in region):
                level = list(map(_turned_level, region))
                yield from _Order(level, self._score).blocks(level)
            elif parts := self._side_by_side(region) or self._one_above_another(region):
                waiting += reversed(parts)
            else:
                yield list(self._rows([line for line in region if not line.crosswise]))
                waiting.append([line for line in region if line.crosswise])

    def _side_by_side(self, lines: Lines) -> list[Lines]:
        columns = columns_of(lines, self._flow)
        if len(columns) < 2:
            return []
        return self._sections(lines, columns) or self._captions_last(
            self._without_footnotes(columns)
        )

    def _sections(self, lines: Lines, columns: Sequence[Lines]) -> list[Lines]:
        """What is above and below a gap across all columns, if the text reads better so."""
        bands = bands_of(lines)
        for number, gap in enumerate(gaps_between(bands), 1):
            if gap > LAYOUT.section_gap:
                upper = set(chain(*bands[:number]))
                above = [[x for x in column if x in upper] for column in columns]
                below = [[x for x in column if x not in upper] for column in columns]
                lead = self._joins([*above, *below]) - self._joins(list(chain(*zip(above, below))))
                is_heading = not any(below[1:]) and len(below[0]) == 1
                if lead > (-LAYOUT.better_order if is_heading else LAYOUT.better_order):
                    return [list(chain(*above)), list(chain(*below))]
        return []

    def _joins(self, parts: Sequence[Lines]) -> float:
        return sum(
            self._flow.join(max(a, key=lambda x: x.middle), min(b, key=lambda x: x.middle))
            for a, b in pairwise(filter(None, parts))
        )

    def _without_footnotes(self, columns: Sequence[Lines]) -> list[Lines]:
        """Small type below a sentence that goes on in the next column waits for the end."""
        kept = []
        for column, following in pairwise(columns):
            lines = sorted(column, key=lambda line: line.middle)
            small = LAYOUT.footnote_type * median(line.size for line in lines)
            end = len(lines)
            while lines[end - 1].size < small:
                end -= 1
            last = lines[end - 1]
            breaks_off = (
                not last.is_finished and self._joins([[last], following]) > -LAYOUT.better_order
            )
            if (
                end < len(lines)
                and breaks_off
                and self._flow.following.get(last) not in lines[end:]
            ):
                self.footnotes.append(lines[end:])
                column = lines[:end]
            kept.append(column)
        return [*kept, columns[-1]]

    def _captions_last(self, columns: list[Lines]) -> list[Lines]:
        """A few finished lines far down the side belong to a picture."""

        def is_caption(column: Lines, main: Lines) -> bool:
            first = min(column, key=lambda x: x.top)
            last = max(column, key=lambda x: x.bottom)
            return (
                first.top - min(line.top for line in main) > LAYOUT.caption_drop * first.size
                and _length(column) < LAYOUT.caption_share * _length(main)
                and (last.is_finished or self._joins([column, main]) < LAYOUT.better_order)
                and not is_crosswise(column)
            )

        main = max(columns, key=_length)
        return sorted(columns, key=lambda column: is_caption(column, main))

    def _one_above_another(self, lines: Lines) -> list[Lines]:
        """The largest run of bands that holds columns, with what is before and after it."""
        bands = bands_of(lines)
        runs = {}
        for gutter in {round(line.right + LAYOUT.overlap * line.size) for line in lines}:
            is_clear = [not any(_crosses(x, gutter) for x in band) for band in bands]
            for clear, run in groupby(range(len(bands)), is_clear.__getitem__):
                first, *others = run
                end = first + len(others) + 1
                inside = list(chain(*bands[first:end]))
                before = sum(line.right <= gutter for line in inside)
                if clear and len(inside) < len(lines) and min(before, len(inside) - before) > 1:
                    runs[first, end] = _length(inside)
        for first, end in sorted(runs, key=lambda run: (-runs[run], run))[:_TRIED_GUTTERS]:
            inside = list(chain(*bands[first:end]))
            if len(columns_of(inside, self._flow)) > 1:
                return [list(chain(*bands[:first])), inside, list(chain(*bands[end:]))]
        return []

    def _rows(self, lines: Lines) -> Iterator[Line]:
        """A row of several boxes is one line, and a cell of several lines stays whole."""
        cells = self._flow.cells(lines)
        rows: list[list[Block]] = []
        edge = float("-inf")
        for cell in sorted(cells, key=lambda cell: cell[0].middle):
            if cell[0].middle > edge:
                rows.append([])
                edge = cell[0].bottom - cell[0].height / 4
            rows[-1].append(cell)
            edge = max(edge, cell[-1].bottom - cell[-1].height / 4) if cell[1:] else edge
        for row in rows:
            if any(cell[1:] for cell in row):
                place = {x: n for n, stack in enumerate(stacks(list(chain(*row)))) for x in stack}
                row.sort(key=lambda cell: (place[cell[0]], cell[0].middle))
            else:
                row.sort(key=lambda cell: cell[0].left)
            yield from _as_lines(list(chain(*row)))


def _as_lines(boxes: Lines) -> Iterator[Line]:
    """Each box that lies to the right of the one before goes on its line."""
    start = 0
    for end, (before, box) in enumerate(pairwise([*boxes, boxes[-1]]), 1):
        if box is before or box.left < before.right - before.size:
            run = boxes[start:end]
            gaps = [b.left - a.right > b.height or _are_words(a, b) for a, b in pairwise(run)]
            yield joined(run, [False, *gaps])
            start = end


def _are_words(before: Line, after: Line) -> bool:
    """Two numbers in separate boxes must not become one."""
    ends = before.text[-1:] + after.text[:1]
    return ends.isascii() or after.left - before.right > after.height / 4


def _crosses(line: Line, gutter: float) -> bool:
    return line.left + LAYOUT.overlap * line.size < gutter < line.right


def _length(lines: Lines) -> int:
    return sum(len(line.text) for line in lines)


def _turned_level(line: Line) -> Line:
    """Vertical lines follow each other from right to left."""
    edges = {"left": line.top, "right": line.bottom, "top": -line.right, "bottom": -line.left}
    return replace(line, crosswise=False, **edges)  # type: ignore[arg-type]
