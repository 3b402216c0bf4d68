"""How a model reads each character, for the searches that go by sound."""

from __future__ import annotations

from typing import NamedTuple

from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.decoder._lexicon import Lexicon


class Reading(NamedTuple):
    syllable: int  # its number in the lexicon
    tone: int  # from 1 to 5; 0 if the character has several with this syllable, or none is known
    cost: float  # in base 10, beside the character's commonest reading


class Readings(dict[str, tuple[Reading, ...]]):
    """By character, the commonest first. A traditional character reads as its simplified form."""

    def __init__(self, lexicon: Lexicon) -> None:
        super().__init__()
        self._lexicon = lexicon

    def __missing__(self, character: str) -> tuple[Reading, ...]:
        found = self._lexicon.readings(character) if len(character) == 1 else {}
        if not found and len(character) == 1:
            found = self._lexicon.readings(script_of(character)[0])
        cheapest = min((cost for cost, _ in found.values()), default=0)
        readings = []
        for syllable, (cost, tones) in found.items():
            behind = 0 if cost == cheapest else min(cost - cheapest, CORRECTION.rarest_reading_cost)
            has_one_tone = tones.bit_count() == 1
            readings.append(Reading(syllable, tones.bit_length() * has_one_tone, behind))
        self[character] = tuple(sorted(readings, key=lambda reading: reading.cost))
        return self[character]
