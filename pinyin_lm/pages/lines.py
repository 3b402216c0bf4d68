"""Finding the page's orientation, and recognising each of its lines the right way up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.pages.geometry import cut_out, part, sides, turned
from pinyin_lm.pages.recogniser import LineReading, find_lines, read_line
from pinyin_lm.pages.settings import RECOGNITION

# The length is in heights.
_SAMPLED_LINES = 5
_SAMPLED_LENGTH = 10


class RecognisedLine(NamedTuple):
    corners: Array
    reading: LineReading


def lines_of(pixels: Array) -> tuple[list[RecognisedLine], int]:
    """The lines, and how many quarter turns clockwise from upright most of them run.

    Vertical text runs as a page that was turned once does, in its lines and in their order.
    """
    boxes = find_lines(pixels)
    quarters = _quarters(pixels, boxes)
    found = [_read(pixels, corners) for corners in turned(boxes, quarters)]
    return [line for line in found if line.reading.text.strip()], quarters


def _quarters(pixels: Array, boxes: Array) -> int:
    lengths, heights = sides(boxes)
    downward = heights[heights > RECOGNITION.oblong_ratio * lengths].sum()
    quarters = int(downward > lengths[lengths > RECOGNITION.oblong_ratio * heights].sum())
    boxes = turned(boxes, quarters)
    lengths, heights = sides(boxes)
    lead = 0.0
    for number in np.argsort(heights / lengths)[:_SAMPLED_LINES]:
        sample = part(boxes[number], 0, min(_SAMPLED_LENGTH * heights[number] / lengths[number], 1))
        one, other = (read_line(cut_out(pixels, turned(sample, n))) for n in (0, 2))
        lead += _evidence(one) * (1 + RECOGNITION.clearly_better) - _evidence(other)
    return quarters + 2 * (lead < 0)


def _evidence(reading: LineReading) -> float:
    return sum(probability**4 for probability in reading.confidences)


def _read(pixels: Array, corners: Array) -> RecognisedLine:
    """In the page's direction, or downward if the box is tall; and if in doubt, the other way."""
    length, height = sides(corners)
    tall = height > RECOGNITION.oblong_ratio * length
    ways = (1, 3, 0) if tall else (0, 2)
    best = None
    for way in (turned(corners, quarters) for quarters in ways):
        line = RecognisedLine(way, read_line(cut_out(pixels, way)))
        if (
            best is None
            or line.reading.confidence > best.reading.confidence + RECOGNITION.clearly_better
        ):
            best = line
        if best.reading.confidence > RECOGNITION.doubtful_below:
            break
    assert best
    return best
