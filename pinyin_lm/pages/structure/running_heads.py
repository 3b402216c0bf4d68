"""Knowing running heads and page numbers by their recurring at the edges of nearby pages."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from rapidfuzz import fuzz

from pinyin_lm.lattices.layout import Line
from pinyin_lm.pages.order import bands_of, gaps_between
from pinyin_lm.pages.settings import STRUCTURE
from pinyin_lm.pages.structure.type_sizes import type_size

_NUMBER = r"(?:\d{1,4}|[ivxlc]{1,6}|[IVXLC]{1,6}|[〇○零一二三四五六七八九十百]{1,5})"
_PAGE_NUMBER = re.compile(rf"\W*第?\s*{_NUMBER}\s*[页頁]?(?:\W+共?\s*\d{{1,4}}\s*[页頁]?)?\W*")
_NOT_COMPARED = re.compile(r"[\d\W]")


class _Edge(Enum):
    TOP = "top"
    BOTTOM = "bottom"
    SIDE = "side"  # of a page of vertical text, whose heads run across it


class _Sighting(NamedTuple):
    edge: _Edge
    text: str  # without its digits and marks
    size: float


class RunningHeads:
    """`count` every page before asking anything. Pages go by their numbers in the book."""

    def __init__(self) -> None:
        self._sightings: dict[int, list[_Sighting]] = {}

    def count(self, number: int, lines: Sequence[Line]) -> None:
        self._sightings[number] = [
            _sighting(edge, line)
            for edge, bands in _margins(lines)
            for band in bands
            for line in band
        ]

    def without(self, number: int, lines: Sequence[Line], body_size: float) -> list[Line]:
        """The lines of the page's own text."""
        dropped: set[Line] = set()
        for edge, bands in _margins(lines):
            for band in bands:
                heads = [line for line in band if not _PAGE_NUMBER.fullmatch(line.text)]
                numbers = [line for line in band if line not in heads]
                # More numbers than a spread has are a table's row. A large one is a chapter's.
                if len(numbers) > 2 or any(_is_large(line, body_size) for line in band):
                    break
                recurring = [line for line in heads if self._recurs(number, _sighting(edge, line))]
                # Beside a head that recurs, the other may name a section of one page.
                if heads and not recurring:
                    break
                dropped.update(band)
        return [line for line in lines if line not in dropped]

    def _recurs(self, number: int, own: _Sighting) -> bool:
        reach = STRUCTURE.nearby_pages
        return bool(own.text) and any(
            other.edge == own.edge
            and max(other.size, own.size) <= STRUCTURE.same_type * min(other.size, own.size)
            and fuzz.ratio(other.text, own.text) >= 100 * STRUCTURE.same_text
            for nearby in range(number - reach, number + reach + 1)
            if nearby != number
            for other in self._sightings.get(nearby, ())
        )


def _is_large(line: Line, body_size: float) -> bool:
    return type_size(line) >= STRUCTURE.heading_type * body_size


def _sighting(edge: _Edge, line: Line) -> _Sighting:
    return _Sighting(edge, _NOT_COMPARED.sub("", line.text), type_size(line))


def _margins(lines: Sequence[Line]) -> Iterator[tuple[_Edge, list[list[Line]]]]:
    """At each edge, from the outside in, the bands that stand apart from the rest."""
    level = [line for line in lines if not line.crosswise]
    if not level:
        return
    left = min(line.left for line in level)
    right = max(line.right for line in level)
    for line in lines:
        is_beside_text = line.right < left + line.size or line.left > right - line.size
        if line.crosswise and is_beside_text:
            yield _Edge.SIDE, [[line]]
    bands = bands_of(level)
    gaps = gaps_between(bands)
    yield _Edge.TOP, _outermost(bands, gaps)
    yield _Edge.BOTTOM, _outermost(bands[::-1], gaps[::-1])


def _outermost(bands: list[list[Line]], gaps: Sequence[float]) -> list[list[Line]]:
    if len(bands) == 1:
        return bands
    depths = range(min(STRUCTURE.margin_lines, len(gaps)), 0, -1)
    return bands[: next((n for n in depths if gaps[n - 1] > STRUCTURE.margin_gap), 0)]
