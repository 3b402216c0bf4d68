"""The page and the boxes in which a lattice's positions were seen, for the writers of pages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]


class Page(NamedTuple):
    file: str
    number: int  # from 1


class TextBox(NamedTuple):
    """A box of text. Its corners go clockwise from the top of its first character."""

    first: int  # position
    corners: Sequence[Point]
    middles: Sequence[float]  # for each position, how far along the box it is, from 0 to 1

    @property
    def positions(self) -> slice:
        return slice(self.first, self.first + len(self.middles))


def box_of(pieces: Sequence[TextBox]) -> list[int]:
    """Left, top, right and bottom, in pixels."""
    across, down = zip(*(corner for piece in pieces for corner in piece.corners))
    return [max(round(edge), 0) for edge in (min(across), min(down), max(across), max(down))]
