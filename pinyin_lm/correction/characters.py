"""The outcome at one position of a text, which every corrector gives and the report shows."""

from __future__ import annotations

from typing import NamedTuple

Alternatives = tuple[tuple[str, float], ...]  # texts with their confidences, the likeliest first


class Character(NamedTuple):
    """What was chosen at one position. `alternatives` are the others, with their confidences."""

    text: str
    original: str
    confidence: float
    alternatives: Alternatives
