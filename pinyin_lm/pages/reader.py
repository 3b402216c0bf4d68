"""Reading an image or a PDF into lattices, a page at a time and a paragraph to a lattice."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from pinyin_lm.errors import InputError, InputWarning, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.layout import Line, paragraphs
from pinyin_lm.lattices.places import Page, TextBox
from pinyin_lm.lattices.searcher import clause_scorer
from pinyin_lm.model.model import Model
from pinyin_lm.pages.flow import ClauseScore
from pinyin_lm.pages.geometry import bounds, levelling, sides
from pinyin_lm.pages.lines import RecognisedLine, lines_of
from pinyin_lm.pages.order import blocks_in_order
from pinyin_lm.pages.recogniser import engine
from pinyin_lm.pages.scans import Scan, open_pages
from pinyin_lm.pages.settings import RECOGNITION
from pinyin_lm.text.symbols import HAN

_DIRECTIONS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_CHINESE = re.compile(f"[{HAN}]")


class Sheet(NamedTuple):
    page: Page
    scan: Scan
    paragraphs: list[ScoredLattice]


def read_pages(
    path: Path,
    model: Model | Path | None,
    on_fault: Callable[[InputError], object],
    progress: Progress | None = None,
) -> Iterator[Sheet]:
    """The pages that can be read. `on_fault` hears of each of the others."""
    engine()
    name = display_name(path)
    score = lru_cache(4096)(clause_scorer(model))
    with (
        open_pages(path) as pages,
        (progress or Progress()).stage(name, pages.length, "page") as stage,
    ):
        for number in range(1, pages.length + 1):
            place = f"{name}, page {number}" if pages.length > 1 else name
            try:
                scan = pages.scan(number - 1)
                found, quarters = _recognised(scan.pixels)
            except InputError as error:
                on_fault(InputError(f"{place}: {error}"))
            else:
                page = Page(name, number)
                yield Sheet(page, scan, arranged(found, quarters, page, score, place))
            stage.advance(1)


def _recognised(pixels: Array) -> tuple[list[RecognisedLine], int]:
    try:
        return lines_of(pixels)
    except Exception as error:  # OpenCV and onnxruntime have exceptions of their own
        raise InputError(f"RapidOCR cannot read it ({type(error).__name__})") from None


def arranged(
    found: Sequence[RecognisedLine], quarters: int, page: Page, score: ClauseScore, place: str
) -> list[ScoredLattice]:
    """The paragraphs in order, less what is likely to be part of a picture."""
    if not found:
        warnings.warn(f"{place}: no text was found", InputWarning, stacklevel=2)
        return []
    matrix = levelling(np.array([each.corners for each in found]), _DIRECTIONS[quarters])
    lines, strays = [], []
    for each in found:
        line = _line(each, matrix)
        if line.crosswise and each.reading.confidence < RECOGNITION.doubtful_below:
            strays.append(line.text)
        else:
            lines.append(line)
    if strays:
        message = f"{place}: left out as part of a picture: {excerpt(' '.join(strays))}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return [each for block in blocks_in_order(lines, score) for each in paragraphs(block, page)]


def _line(found: RecognisedLine, matrix: Array) -> Line:
    corners, (positions, middles) = found
    level = corners @ matrix
    along = level[1] - level[0]
    costs = [
        [(text, -RECOGNITION.cost_scale * math.log(p)) for text, p in each] for each in positions
    ]
    written = [
        (_CHINESE.match(p[0][0]), middle) for p, middle in zip(positions, middles) if p[0][0]
    ]
    steps = sorted(b - a for (one, a), (other, b) in pairwise(written) if one and other)
    # A step is a whole number of frames, so the mean of the usual ones is finer than the median.
    usual = [step for step in steps if step < 1.5 * median(steps)]
    pitch = sum(usual) / len(usual) * float(sides(corners)[0]) if len(usual) > 2 else 0
    piece = TextBox(0, [(x, y) for x, y in corners.tolist()], middles)
    return Line(*bounds(level), costs, [piece], pitch, bool(abs(along[1]) > abs(along[0])))
