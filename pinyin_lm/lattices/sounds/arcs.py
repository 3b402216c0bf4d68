"""The arcs of one slot, each with the features that its cost is made from.

An arc carries a syllable. If it names a character, only words that write that one may pass: those
are the hypotheses' own arcs. If it names none, any homophone may.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from pinyin_lm.correction.arc_weights import ArcWeights
from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.correction.readings import Reading
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.lattices.sounds.channel import Channel
from pinyin_lm.lattices.sounds.slots import Slot

NO_SYLLABLE = -1  # the arc passes its text through, or nothing


class SoundArc(NamedTuple):
    text: str | None  # what a hypothesis wrote; None leaves the character to the language model
    syllable: int
    tone: int  # 0 for any
    features: ArcWeights


class ArcFinder:
    """Threads may share it."""

    def __init__(self, resources: SearchResources, channel: Channel) -> None:
        self._lexicon = resources.lexicon
        self._readings = resources.readings
        self._channel = channel

    def as_written(self, text: str) -> list[SoundArc]:
        """For a slot that may not change."""
        return self._own_arcs(text, ArcWeights())

    def arcs(self, slot: Slot) -> list[SoundArc]:
        """The models cannot judge a Latin word, a number or a mark, so those neither come
        nor go.
        """
        if slot.first and not self._readings[slot.first]:
            return self.as_written(slot.first)
        deficits = {
            text: deficit
            for text, deficit in slot.deficits.items()
            if not text or self._readings[text]
        }
        found = []
        for text, deficit in deficits.items():
            is_rival = text != slot.first
            features = ArcWeights(
                deficit=deficit,
                rival=is_rival,
                deletion=is_rival and not text,
                insertion=is_rival and not slot.first,
                rarity=self._rarity(text),
            )
            found += self._own_arcs(text, features)
        return found + self._homophone_arcs(slot, deficits)

    def _own_arcs(self, text: str, features: ArcWeights) -> list[SoundArc]:
        syllables = [reading.syllable for reading in self._readings[text]] or [NO_SYLLABLE]
        return [SoundArc(text, syllable, 0, features) for syllable in syllables]

    def _homophone_arcs(self, slot: Slot, deficits: dict[str, float]) -> list[SoundArc]:
        """Each syllable that was heard, in its tone and in any, and those that sound like it."""
        sources: dict[int, tuple[str, Reading]] = {}
        spellings: Counter[int] = Counter()
        for text in sorted(deficits, key=deficits.__getitem__):
            for reading in self._readings[text]:
                if reading.cost <= SOUNDS.rarest_heard_reading:
                    sources.setdefault(reading.syllable, (text, reading))
                    spellings[reading.syllable] += 1
        found = []
        offered = set(sources)
        for syllable, (text, reading) in sources.items():
            features = ArcWeights(
                homophone=1,
                insertion=not slot.first,
                source_deficit=deficits[text],
                source_rarity=self._rarity(text),
                reading=reading.cost,
                lead=min(slot.lead or 0, SOUNDS.greatest_lead),
                alone=slot.lead is None,
                spellings=math.log(spellings[syllable]),
            )
            if reading.tone:
                found.append(SoundArc(None, syllable, reading.tone, features))
            found.append(
                SoundArc(None, syllable, 0, features._replace(other_tone=reading.tone > 0))
            )
            if text == slot.first:
                found += self._misheard_arcs(syllable, features._replace(spellings=0), offered)
        return found

    def _misheard_arcs(self, heard: int, features: ArcWeights, offered: set[int]) -> list[SoundArc]:
        """Their syllables are added to those that are `offered` already."""
        rivals = [pair for pair in self._channel.rivals(heard) if pair[0] not in offered]
        offered.update(syllable for syllable, _ in rivals)
        *shared, _, _ = features  # the last two are their own, and this is quicker than _replace
        return [
            SoundArc(None, rival, 0, ArcWeights._make((*shared, 1, cost))) for rival, cost in rivals
        ]

    def _rarity(self, text: str) -> float:
        if not text:
            return 0
        cost = self._lexicon.word_cost(script_of(text)[0])
        return min(cost, SOUNDS.greatest_rarity) - SOUNDS.usual_rarity
