"""Turning what was seen on a page into levelled lines, and those into a lattice for
each paragraph.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from pinyin_lm.errors import InputWarning, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.layout import Line, paragraphs
from pinyin_lm.lattices.places import Page, TextBox
from pinyin_lm.lattices.searcher import clause_scorer
from pinyin_lm.model.model import Model
from pinyin_lm.pages.flow import ClauseScore
from pinyin_lm.pages.geometry import bounds, levelling, sides
from pinyin_lm.pages.order import blocks_in_order
from pinyin_lm.pages.recognised import RecognisedLine, RecognisedPage, usual_step
from pinyin_lm.pages.settings import RECOGNITION

_DIRECTIONS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_REMEMBERED_SCORES = 4096


def cached_scorer(model: Model | Path | None) -> ClauseScore:
    return lru_cache(_REMEMBERED_SCORES)(clause_scorer(model))


def levelled_lines(page: RecognisedPage, place: str | None = None) -> list[Line]:
    """Less what is likely to be part of a picture. Given the page's `place`, it warns of that."""
    if not page.lines:
        _warn(place, "no text was found")
        return []
    matrix = levelling(np.array([each.corners for each in page.lines]), _DIRECTIONS[page.quarters])
    lines, strays = [], []
    for each in page.lines:
        line = _line(each, matrix)
        if line.crosswise and each.reading.confidence < RECOGNITION.doubtful_below:
            strays.append(line.text)
        else:
            lines.append(line)
    if strays:
        _warn(place, f"left out as part of a picture: {excerpt(' '.join(strays))}")
    return lines


def paragraphs_of(lines: Sequence[Line], page: Page, score: ClauseScore) -> list[ScoredLattice]:
    """In reading order."""
    return [each for block in blocks_in_order(lines, score) for each in paragraphs(block, page)]


def _warn(place: str | None, message: str) -> None:
    if place is not None:
        warnings.warn(f"{place}: {message}", InputWarning, stacklevel=3)


def _line(found: RecognisedLine, matrix: Array) -> Line:
    corners, reading = found
    level = corners @ matrix
    along = level[1] - level[0]
    costs = list(map(_as_costs, reading.positions))
    pitch = usual_step(reading) * float(sides(corners)[0])
    piece = TextBox(0, [(x, y) for x, y in corners.tolist()], reading.middles)
    return Line(*bounds(level), costs, [piece], pitch, bool(abs(along[1]) > abs(along[0])))


def _as_costs(candidates: Iterable[tuple[str, float]]) -> list[tuple[str, float]]:
    return [(text, -RECOGNITION.cost_scale * math.log(p)) for text, p in candidates]
