"""The size of a book's body type, and the levels of its headings."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from pinyin_lm.lattices.layout import Line
from pinyin_lm.pages.recognised import RecognisedPage
from pinyin_lm.pages.settings import STRUCTURE

_MOST_LEVELS = 4
_SCALE_STEP = 1.15  # images within this ratio of size are taken to have one scale
_ENDS_CLAUSE = re.compile("[。，；、,;][”’」）)]*$")


def type_size(line: Line) -> float:
    """In pixels. A box is drawn too loosely for its height to say."""
    if line.parts:
        return type_size(max(line.parts, key=lambda part: len(part.text)))
    if line.pitch:
        return min(line.pitch, line.height, line.width)
    widths = sum(0.5 if character.isascii() else 1 for character in line.text)
    if widths < 2 or line.width <= line.height:
        return STRUCTURE.type_in_box * min(line.height, line.width)
    # The box has the same padding both ways, so that cancels out.
    return min((line.width - line.height) / (widths - 1), STRUCTURE.most_type_in_box * line.height)


def may_be_heading(text: str) -> bool:
    has_letters = sum(map(str.isalpha, text)) > 1
    return has_letters and len(text) <= STRUCTURE.longest_heading and not _ENDS_CLAUSE.search(text)


class TypeSizes:
    """`count` every page before asking anything."""

    def __init__(self) -> None:
        # By the scale of the image, and then by the size of type.
        self._characters: dict[int, Counter[float]] = defaultdict(Counter)
        self._short_lines: set[tuple[int, float]] = set()

    def count(self, page: RecognisedPage, lines: Sequence[Line]) -> None:
        for line in lines:
            size = round(type_size(line), 1)
            self._characters[_scale(page)][size] += len(line.text)
            if may_be_heading(line.text) and line.pitch:
                self._short_lines.add((_scale(page), size))

    def body_size(self, page: RecognisedPage) -> float:
        return self._body_size(_scale(page))

    def heading_level(self, relative_size: float) -> int:
        """From 1, for the largest type."""
        larger = sum(size > relative_size * STRUCTURE.same_type for size in self._heading_sizes)
        return min(1 + larger, _MOST_LEVELS)

    def _body_size(self, scale: int) -> float:
        counts = sorted(self._characters[scale].items())
        half = self._characters[scale].total() / 2
        totals = accumulate(count for _, count in counts)
        return next((size for (size, _), total in zip(counts, totals) if total >= half), 0) or 1

    @cached_property
    def _heading_sizes(self) -> list[float]:
        """The largest size of each level, beside the body's."""
        bodies = {scale: self._body_size(scale) for scale in self._characters}
        levels: list[float] = []
        for size in sorted(
            (size / bodies[scale] for scale, size in self._short_lines), reverse=True
        ):
            if size >= STRUCTURE.heading_type and (
                not levels or levels[-1] > size * STRUCTURE.same_type
            ):
                levels.append(size)
        return levels


def _scale(page: RecognisedPage) -> int:
    return round(math.log(max(page.width, page.height), _SCALE_STEP))
