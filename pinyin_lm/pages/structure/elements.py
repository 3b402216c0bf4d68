"""Joining the lines of a book into paragraphs, headings, footnotes and tables, page by page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple, cast

from pinyin_lm.lattices.layout import Line
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.pages.settings import LAYOUT, STRUCTURE
from pinyin_lm.pages.structure.tables import Grid, is_row, with_grids, with_rows_together
from pinyin_lm.pages.structure.type_sizes import TypeSizes, may_be_heading, type_size

_NUMERAL = "[0-9〇零一二三四五六七八九十百]"
_CHAPTER = re.compile(rf"第\s*{_NUMERAL}+\s*[章节節回篇部卷](?!.*\d$)")
_NOTE_MARK = re.compile(
    r"[①-⑳⑴-⒇❶-❿*＊†‡※]|[\[〔【]\d{1,3}[\]〕】]|\d{1,3}(?![\d年月日])|[注註]\s*\d*[：:]"
)
_LIST_MARK = re.compile(rf"[①-⑳•·●■◆▪]|{_NUMERAL}{{1,3}}[、.．](?!\d)|[（(]{_NUMERAL}{{1,3}}[）)]")
_ENDS_PARAGRAPH = re.compile("[。！？.!?…：:；;][”’」』）)]*[①-⑳]?$")
_NEAR_LINES = 4  # on each side, that show where the margins are


class Kind(Enum):
    PARAGRAPH = "paragraph"
    HEADING = "heading"
    ASIDE = "aside"  # small type that is no footnote, such as a caption
    FOOTNOTE = "footnote"
    TABLE = "table"


class _SetLine(NamedTuple):
    """A line, and how it stands among its neighbours. Lengths are in characters."""

    line: Line
    size: float  # beside the body's
    indent: float
    shortfall: float  # at the right margin
    extra_gap: float | None  # above it, beyond the usual; None at the top of a column

    @property
    def is_full(self) -> bool:
        is_long = self.line.width > LAYOUT.prose_width * type_size(self.line)
        breaks_off = self.shortfall < LATTICES.ragged_margin or self.line.text.endswith(
            ("，", "、")
        )
        return is_long and breaks_off and not is_row(self.line)

    @property
    def may_end_paragraph(self) -> bool:
        return bool(_ENDS_PARAGRAPH.search(self.line.text))


@dataclass
class Element:
    kind: Kind
    page: int  # the number of the one that it ends on
    lines: list[Line] = field(default_factory=list)
    grid: Grid = field(default_factory=list)
    level: int = 0  # of a heading
    last: _SetLine | None = None


class Assembler:
    """Takes the pages in order, and gives each element once nothing more can join it.

    What interrupts a paragraph comes after it. Footnotes wait for the end of their section.
    """

    def __init__(self, sizes: TypeSizes) -> None:
        self._sizes = sizes
        self._page = 0
        self._waiting: list[Element] = []
        self._footnotes: list[Element] = []
        self._is_page_empty = True

    def add_page(
        self, number: int, blocks: Sequence[Sequence[Line]], body_size: float
    ) -> Iterator[Element]:
        self._page = number
        self._is_page_empty = True
        while self._waiting and self._waiting[0].page < number - 1:
            yield self._waiting.pop(0)
        for block in with_rows_together(blocks):
            for is_line, run in groupby(with_grids(block), lambda each: isinstance(each, Line)):
                if is_line:
                    lines = cast(list[Line], list(run))
                    yield from self._add_lines(_set_lines(lines, body_size))
                else:
                    for grid in run:
                        self._add_table(cast(Grid, grid))

    def finish(self) -> Iterator[Element]:
        yield from self._release(with_footnotes=True)

    def _release(self, with_footnotes: bool) -> Iterator[Element]:
        yield from self._waiting
        self._waiting = []
        if with_footnotes:
            yield from self._footnotes
            self._footnotes = []

    def _add_table(self, grid: Grid) -> None:
        above = self._waiting[-1] if self._waiting and self._is_page_empty else None
        self._is_page_empty = False
        if above and above.grid and len(above.grid[0]) == len(grid[0]):
            repeats_head = _texts_of(grid[0]) == _texts_of(above.grid[0])
            above.grid += grid[repeats_head:]
            above.page = self._page
        else:
            self._waiting.append(Element(Kind.TABLE, self._page, grid=grid))

    def _add_lines(self, lines: Sequence[_SetLine]) -> Iterator[Element]:
        first_note = self._first_footnote(lines)
        for number, line in enumerate(lines):
            kind = Kind.FOOTNOTE if number >= first_note else _kind_of(line)
            element = self._element_continued_by(line, kind)
            if element is None:
                has_many_notes = len(self._footnotes) > STRUCTURE.most_waiting_notes
                if kind in (Kind.PARAGRAPH, Kind.HEADING):
                    yield from self._release(kind == Kind.HEADING or has_many_notes)
                element = Element(kind, self._page, level=self._sizes.heading_level(line.size))
                (self._footnotes if kind == Kind.FOOTNOTE else self._waiting).append(element)
            element.lines.append(line.line)
            element.page, element.last = self._page, line
            self._is_page_empty = False

    def _first_footnote(self, lines: Sequence[_SetLine]) -> int:
        """Footnotes are in small type at the foot of a column, and start with a mark."""
        start = len(lines)
        while start and lines[start - 1].size < LAYOUT.footnote_type:
            start -= 1
        last = self._footnotes[-1] if self._footnotes else None
        runs_over = last and last.page == self._page - 1 and last.last
        if runs_over and runs_over.is_full and not runs_over.may_end_paragraph:
            return start
        marked = (n for n in range(start, len(lines)) if _NOTE_MARK.match(lines[n].line.text))
        return len(lines) if start == 0 and self._is_page_empty else next(marked, len(lines))

    def _element_continued_by(self, line: _SetLine, kind: Kind) -> Element | None:
        elements = self._footnotes if kind == Kind.FOOTNOTE else self._waiting
        if not elements:
            return None
        element = elements[-1]
        if kind == Kind.HEADING and element.kind == kind:
            return element if element.last and _continues_heading(element.last, line) else None
        # A short last line may be measured too small or too large.
        is_unmeasured = not line.line.pitch and line.extra_gap is not None
        if kind == Kind.PARAGRAPH and element.kind != kind:
            element = elements[0]
        if not element.last or element.page < self._page - 1:
            return None
        if element.kind != kind and not (is_unmeasured and element.kind != Kind.HEADING):
            return None
        if element is not elements[-1] and element.last.may_end_paragraph:
            return None
        if (
            kind == Kind.FOOTNOTE
            and element.last.may_end_paragraph
            and _NOTE_MARK.match(line.line.text)
        ):
            return None
        has_room = len(element.lines) < STRUCTURE.longest_paragraph
        return element if has_room and _continues(element.last, line) else None


def _kind_of(line: _SetLine) -> Kind:
    text = line.line.text
    is_large = line.size >= STRUCTURE.heading_type
    if may_be_heading(text) and (is_large or (_CHAPTER.match(text) and not line.is_full)):
        return Kind.HEADING
    return Kind.ASIDE if line.size < LAYOUT.footnote_type else Kind.PARAGRAPH


def _continues_heading(above: _SetLine, line: _SetLine) -> bool:
    is_same_type = max(above.size, line.size) <= STRUCTURE.same_type * min(above.size, line.size)
    is_close = line.line.top - above.line.bottom < type_size(line.line)
    return (
        is_same_type
        and line.extra_gap is not None
        and is_close
        and not _CHAPTER.match(line.line.text)
    )


def _continues(above: _SetLine, line: _SetLine) -> bool:
    if not above.is_full or is_row(line.line):
        return False
    gap = line.extra_gap or 0
    starts_item = bool(_LIST_MARK.match(line.line.text))
    if not above.may_end_paragraph:
        is_next_item = starts_item and bool(_LIST_MARK.match(above.line.text))
        return (
            gap < STRUCTURE.widest_gap and line.indent < STRUCTURE.most_hanging and not is_next_item
        )
    is_flush = line.indent < LATTICES.indent and above.shortfall < STRUCTURE.flush_margin
    return is_flush and gap < STRUCTURE.paragraph_gap and not starts_item


def _set_lines(lines: Sequence[Line], body_size: float) -> list[_SetLine]:
    steps = [below.middle - above.middle for above, below in pairwise(lines)]
    found = []
    for number, line in enumerate(lines):
        start = max(number - _NEAR_LINES, 0)
        near = lines[start : number + _NEAR_LINES + 1]
        size = max(type_size(line), 1)
        indent = (line.left - min(each.left for each in near)) / size
        shortfall = (max(each.right for each in near) - line.right) / size
        extra_gap = None
        if number:
            usual_step = min(
                median(steps[start : number + _NEAR_LINES]), STRUCTURE.most_leading * size
            )
            extra_gap = (steps[number - 1] - usual_step) / size
        found.append(_SetLine(line, size / body_size, indent, shortfall, extra_gap))
    return found


def _texts_of(row: Sequence[Sequence[Line]]) -> list[str]:
    return ["".join(line.text for line in cell) for cell in row]
