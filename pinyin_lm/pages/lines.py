"""Finding the page's orientation, and recognising each of its lines the right way up."""

from __future__ import annotations

import numpy as np

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.pages.geometry import cut_out, part, sides, turned
from pinyin_lm.pages.recognised import LineReading, RecognisedLine, RecognisedPage
from pinyin_lm.pages.recogniser import find_lines, read_line
from pinyin_lm.pages.scans import Scan
from pinyin_lm.pages.settings import RECOGNITION
from pinyin_lm.pages.vertical_marks import with_marks

# The length is in heights.
_SAMPLED_LINES = 5
_SAMPLED_LENGTH = 10


def recognise(scan: Scan) -> RecognisedPage:
    """Vertical text runs as a page that was turned once does, in its lines and in their order."""
    pixels = scan.pixels
    try:
        boxes = find_lines(pixels)
        quarters = _quarters(pixels, boxes)
        found = [_read(pixels, corners) for corners in turned(boxes, quarters)]
        lines = with_marks(pixels, [line for line in found if line.reading.text.strip()])
    except Exception as error:  # OpenCV and onnxruntime have exceptions of their own
        raise InputError(f"RapidOCR cannot read it ({type(error).__name__})") from None
    height, width = pixels.shape[:2]
    return RecognisedPage(width, height, scan.dpi, int(quarters), lines)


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
    if tall and height < RECOGNITION.tallest_digit * length:
        # A lone 1 is tall too, and on its side it would be read as 一.
        upright = read_line(cut_out(pixels, corners))
        if upright.text.strip().isdigit() and upright.confidence > RECOGNITION.doubtful_below:
            return RecognisedLine(corners, upright)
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
