"""Which other syllables may have been spoken where a recogniser heard one."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from pinyin_lm.correction.calibration import Hearings
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.pinyin.syllables import likeness


class Channel:
    """The likeness of sounds is the prior, and one recogniser's `hearings` move it."""

    def __init__(self, syllables: Sequence[str], hearings: Hearings) -> None:
        self._syllables = syllables
        self._hearings = hearings
        self._totals = Counter({spoken: sum(heard.values()) for spoken, heard in hearings.items()})
        self._rivals: dict[int, list[tuple[int, float]]] = {}

    def rivals(self, heard: int) -> list[tuple[int, float]]:
        """The likeliest few by number, each with -log10 P(heard | spoken)."""
        if heard not in self._rivals:
            name = self._syllables[heard]
            chances = {
                number: chance
                for number, spoken in enumerate(self._syllables)
                if number != heard and (chance := self._chance(name, spoken))
            }
            # A syllable that is often spoken explains more of what is heard.
            ranked = sorted(
                chances,
                key=lambda n: (
                    -chances[n] * (self._totals[self._syllables[n]] + SOUNDS.prior_hearings)
                ),
            )
            kept = ranked[: SOUNDS.rival_syllables]
            self._rivals[heard] = [(number, -math.log10(chances[number])) for number in kept]
        return self._rivals[heard]

    def _chance(self, heard: str, spoken: str) -> float:
        prior = SOUNDS.mishearing_rate * likeness(heard, spoken, SOUNDS.close, SOUNDS.near)
        seen = max(self._hearings.get(spoken, {}).get(heard, 0) - SOUNDS.discount, 0)
        return (seen + SOUNDS.prior_hearings * prior) / (
            self._totals[spoken] + SOUNDS.prior_hearings
        )
