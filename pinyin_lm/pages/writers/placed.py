"""Matching corrected text to the boxes that it was read from, for the writers of pages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pinyin_lm.correction.characters import Character
from pinyin_lm.files.arrays import Array
from pinyin_lm.lattices.corrector import Correction
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.places import TextBox, box_of
from pinyin_lm.pages.book import Leaf


class Sheet(NamedTuple):
    """A page as its writers see it. Boxes are in the pixels of an image of this size."""

    leaf: Leaf
    width: int
    height: int
    dpi: float
    pixels: Callable[[], Array]  # rendered again, if they are asked for


class PlacedLine(NamedTuple):
    text: str
    box: list[int]
    pieces: Sequence[tuple[TextBox, Sequence[Character]]]


def placed_lines(lattice: ScoredLattice, result: Correction) -> list[PlacedLine]:
    """The lines of a paragraph. The result must have its `characters`."""
    lines = []
    for start, end in pairwise([0, *lattice.line_breaks, len(lattice)]):
        if pieces := [piece for piece in lattice.origin.boxes if start <= piece.first < end]:
            filled = [(piece, result.characters[piece.positions]) for piece in pieces]
            lines.append(PlacedLine(text_of(result.characters[start:end]), box_of(pieces), filled))
    return lines


def text_of(characters: Sequence[Character]) -> str:
    return "".join(character.text for character in characters)


def places_as_json(lattice: ScoredLattice, result: Correction) -> dict[str, Any]:
    """Where each line of a paragraph is, if it comes from a page."""
    page = lattice.origin.page
    if page is None:
        return {}
    lines = [
        {"text": line.text, "file": page.file, "page": page.number, "box": line.box}
        for line in placed_lines(lattice, result)
    ]
    return {"lines": lines}
