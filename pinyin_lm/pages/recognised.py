"""What was seen on a page, before its lines are put in order and corrected."""

from __future__ import annotations

import re
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pinyin_lm.files.arrays import Array
from pinyin_lm.text.symbols import HAN

_HAN = re.compile(f"[{HAN}]")


class LineReading(NamedTuple):
    """What was seen in one line. `middles` say how far along it each position is, from 0 to 1."""

    positions: list[list[tuple[str, float]]]
    middles: list[float]

    @property
    def text(self) -> str:
        return "".join(position[0][0] for position in self.positions)

    @property
    def confidences(self) -> list[float]:
        """The probability of each character."""
        return [position[0][1] for position in self.positions if position[0][0].strip()]

    @property
    def confidence(self) -> float:
        return sum(self.confidences) / max(len(self.confidences), 1)


class RecognisedLine(NamedTuple):
    corners: Array
    reading: LineReading


class RecognisedPage(NamedTuple):
    """Corners are in the pixels of an image of this size and resolution."""

    width: int
    height: int
    dpi: float
    quarters: int  # how many quarter turns clockwise from upright most lines run
    lines: list[RecognisedLine]


def usual_step(reading: LineReading) -> float:
    """From one Chinese character to the next, as a share of the line; 0 if it has too few."""
    written = [(is_han(p[0][0]), middle) for p, middle in zip(*reading) if p[0][0]]
    steps = sorted(b - a for (one, a), (other, b) in pairwise(written) if one and other)
    # A step is a whole number of frames, so the mean of the usual ones is finer than the median.
    usual = [step for step in steps if step < 1.5 * median(steps)]
    return sum(usual) / len(usual) if len(usual) > 2 else 0


def is_han(text: str) -> bool:
    return bool(_HAN.match(text))
