"""Finding the punctuation of a vertical line, most of which the recogniser passes over.

It is shown such a line lying on its side, and has hardly seen commas and stops that way. So each
cell without a character is shown to it again, set upright between two characters.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.pages.geometry import cut_out, part, sides
from pinyin_lm.pages.recognised import LineReading, RecognisedLine, is_han, usual_step
from pinyin_lm.pages.recogniser import frames_of, labels, read_line
from pinyin_lm.pages.settings import VERTICAL_MARKS

# The first stand upright in vertical text, and the second turn with the line.
_UPRIGHT = {"，": "，,", "。": "。", "、": "、", "；": "；;", "：": "：:", "？": "？?", "！": "！!"}
_TURNED = {mark: mark for mark in "「」『』《》〈〉…—"} | {"（": "（(", "）": "）)"}
_OPENING = "「『《〈（"
_CELL = 40  # pixels, to which a character is scaled
_PADDING = 4
_SAMPLED_CELLS = 9
_REACH = 2  # cells beyond each end of the box, which seldom includes a mark there


class _Strip(NamedTuple):
    """A line on its side, with room at both ends."""

    ink: Array
    written: list[tuple[str, float]]  # all but its marks, each with its middle in pixels
    start: float  # as a share of the box's length, so below 0
    scale: float  # the box's length in pixels


class _Mark(NamedTuple):
    text: str
    probability: float
    middle: float  # in pixels along the strip


def with_marks(pixels: Array, lines: list[RecognisedLine]) -> list[RecognisedLine]:
    """The same lines. Those that are vertical get their marks, and boxes that hold them."""
    downward = [line for line in lines if _runs_downward(line) and _pitch(line)]
    if not downward:
        return lines
    longest = max(downward, key=lambda line: len(line.reading.text))
    if not _stands_upright(_strip_of(pixels, longest, _pitch(longest))):
        return lines
    usual_pitch = median(map(_pitch, downward))
    return [
        _marked(pixels, line, _pitch(line) or usual_pitch) if _runs_downward(line) else line
        for line in lines
    ]


def _runs_downward(line: RecognisedLine) -> bool:
    across, down = line.corners[1] - line.corners[0]
    return bool(down > abs(across)) and any(map(is_han, line.reading.text))


def _pitch(line: RecognisedLine) -> float:
    return usual_step(line.reading) * float(sides(line.corners)[0])


def _strip_of(pixels: Array, line: RecognisedLine, pitch: float) -> _Strip:
    step = pitch / float(sides(line.corners)[0])
    start = -_REACH * step
    end = 1 + _REACH * step
    ink = _ink_of(cut_out(pixels, part(line.corners, start, end)), _CELL / pitch)
    scale = ink.shape[1] / (end - start)
    written = [
        (position[0][0], (middle - start) * scale)
        for position, middle in zip(*line.reading)
        if position[0][0].isalnum()
    ]
    return _Strip(ink, written, start, scale)


def _stands_upright(strip: _Strip) -> bool:
    """Whether it is vertical text, and not a level line on a page that lies on its side."""
    sample = [(text, middle) for text, middle in strip.written if is_han(text)][1:_SAMPLED_CELLS]
    cells = [np.rot90(_cell_at(strip.ink, middle), -1) for _, middle in sample]
    line = np.hstack([cell for cell in cells if len(cell) == _CELL])
    read = read_line(_as_image(np.pad(line, _PADDING))).text
    return 2 * sum(text in read for text, _ in sample) > len(sample)


def _marked(pixels: Array, line: RecognisedLine, pitch: float) -> RecognisedLine:
    strip = _strip_of(pixels, line, pitch)
    marks = list(_marks_of(strip.ink, strip.written))
    if not marks:
        return line
    step = _CELL / strip.scale
    added = [([(m.text, m.probability)], strip.start + m.middle / strip.scale) for m in marks]
    # Whatever the recogniser made of those cells is dropped.
    kept = [
        (position, middle)
        for position, middle in zip(*line.reading)
        if position[0][0].isalnum()
        or all(abs(middle - at) > VERTICAL_MARKS.same_cell * step for _, at in added)
    ]
    merged = sorted([*kept, *added], key=lambda pair: pair[1])
    first = min(merged[0][1] - step / 2, 0)
    last = max(merged[-1][1] + step / 2, 1)
    middles = [(middle - first) / (last - first) for _, middle in merged]
    reading = LineReading([position for position, _ in merged], middles)
    return RecognisedLine(part(line.corners, first, last), reading)


def _ink_of(image: Array, scale: float) -> Array:
    """From 0 for paper to 1 for ink, whichever is the darker."""
    import cv2

    scaled = cv2.resize(image, None, fx=float(scale), fy=float(scale), interpolation=cv2.INTER_AREA)
    contrast = np.abs(scaled.mean(2) - np.median(scaled.mean(2)))
    return np.clip(contrast / max(np.percentile(contrast, 98), 1), 0, 1)


def _marks_of(strip: Array, written: list[tuple[str, float]]) -> Iterator[_Mark]:
    characters = [middle for text, middle in written if is_han(text)]
    neighbour = _cell_at(strip, characters[len(characters) // 2])
    first, last = written[0][1], written[-1][1]
    opening = _read_cell(strip, first - _CELL, neighbour)
    if opening and opening.text in _OPENING:
        yield opening
    for (_, before), (_, after) in pairwise(written):
        cells = round((after - before) / _CELL)
        if cells > 1 + VERTICAL_MARKS.most_in_a_row:
            continue
        middles = np.linspace(before, after, cells + 1)[1:-1].tolist()
        yield from filter(None, (_read_cell(strip, middle, neighbour) for middle in middles))
    for cell in range(1, _REACH + 1):
        # An opening mark is left to the box that follows it.
        closing = _read_cell(strip, last + cell * _CELL, neighbour)
        if not closing or closing.text in _OPENING:
            break
        yield closing


def _cell_at(strip: Array, middle: float) -> Array:
    left = max(round(middle - _CELL / 2), 0)
    return strip[:, left : left + _CELL]


def _read_cell(strip: Array, middle: float, neighbour: Array) -> _Mark | None:
    ink = _ink_near(strip, middle)
    if ink is None:
        return None
    upright = np.rot90(neighbour, -1)
    readings = [
        _likeliest(_between(np.rot90(ink, -1), upright, is_low=True), _UPRIGHT),
        _likeliest(_between(ink, upright, is_low=False), _TURNED),
    ]
    probability, text = max(readings)
    if text == "…" and ink.shape[1] < VERTICAL_MARKS.shortest_ellipsis * _CELL:
        text = "："  # on its side, it is two dots of one
    return _Mark(text, probability, middle) if probability > VERTICAL_MARKS.least_sure else None


def _ink_near(strip: Array, middle: float) -> Array | None:
    """The strokes whose centres lie in a cell. Those of its neighbours may reach into it."""
    import cv2

    left = max(round(middle - _CELL), 0)
    window = strip[:, left : round(middle + _CELL)]
    if not window.size:
        return None
    is_ink = (window > VERTICAL_MARKS.ink).astype(np.uint8)
    _, parts, boxes, centres = cv2.connectedComponentsWithStats(is_ink)
    is_own = np.abs(centres[:, 0] + left - middle) < VERTICAL_MARKS.reach * _CELL
    is_own &= boxes[:, cv2.CC_STAT_AREA] >= VERTICAL_MARKS.least_area * _CELL**2
    is_own &= boxes[:, cv2.CC_STAT_WIDTH] <= 1.2 * _CELL  # a longer stroke is a ruled line
    is_own[0] = False  # the paper
    rows, columns = np.nonzero(is_own[parts])
    if not len(rows):
        return None
    own = window * cv2.dilate(is_own[parts].astype(np.uint8), np.ones((3, 3)))
    top = max(rows.min() - 1, 0)
    return own[top : rows.max() + 2, max(columns.min() - 1, 0) : columns.max() + 2]


def _between(mark: Array, neighbour: Array, is_low: bool) -> Array:
    """The image of a level line: a character, the mark, and the character again."""
    height = _CELL + 2 * _PADDING
    width = neighbour.shape[1]
    line = np.zeros((height, 2 * width + height))
    for left in (0, width + height):
        line[_PADDING : _PADDING + len(neighbour), left : left + width] = neighbour
    mark = mark[:height, : height - _PADDING]
    spare = height - len(mark)
    top = max(spare - _PADDING, 0) if is_low else spare // 2
    left = width + (_PADDING if is_low else (height - mark.shape[1]) // 2)
    line[top : top + len(mark), left : left + mark.shape[1]] = mark
    return _as_image(line)


def _as_image(ink: Array) -> Array:
    return np.repeat((255 * (1 - ink)).astype(np.uint8)[:, :, None], 3, 2)


def _likeliest(line: Array, marks: dict[str, str]) -> tuple[float, str]:
    frames = frames_of(line)
    return max(
        (min(float(frames[:, _classes_of(forms)].sum(1).max()), 1.0), mark)
        for mark, forms in marks.items()
    )


@cache
def _classes_of(forms: str) -> list[int]:
    return [number for number, label in enumerate(labels()) if label and label in forms]
