"""Corrected text, back in the boxes that it was read from."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pinyin_lm.repair.corrector import Character, Correction
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.places import Piece, box_of


class PlacedLine(NamedTuple):
    text: str
    box: list[int]
    pieces: Sequence[tuple[Piece, Sequence[Character]]]


def placed_lines(lattice: ScoredLattice, result: Correction) -> list[PlacedLine]:
    """The lines of a paragraph. The result must have its `characters`."""
    lines = []
    for start, end in pairwise([0, *lattice.line_breaks, len(lattice)]):
        if pieces := [piece for piece in lattice._pieces if start <= piece.first < end]:
            filled = [(piece, result.characters[piece.positions]) for piece in pieces]
            lines.append(PlacedLine(text_of(result.characters[start:end]), box_of(pieces), filled))
    return lines


def text_of(characters: Sequence[Character]) -> str:
    return "".join(character.text for character in characters)
