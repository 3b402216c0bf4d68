"""The search for a weak speech recogniser's text, in which any character may be wrong.

Judging one change at a time fails where its neighbours are wrong too. So each sentence is decoded
anew from its sounds, as an N-best list of one. `tune` chooses this search where it is the better
one.
"""

from __future__ import annotations

import re
from itertools import accumulate

from pinyin_lm.correction.calibration import SpeechCalibration
from pinyin_lm.correction.glyphs import are_variants
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.documents.parser import APART, LINE_END, WRAP
from pinyin_lm.lattices.sounds.decoder import SoundDecoder
from pinyin_lm.lattices.sounds.slots import Hypothesis, slots_of
from pinyin_lm.proofreading.kinds import kind_of
from pinyin_lm.proofreading.suggestions import Priors, Request, Suggestion, sharing
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_LONGEST = 500  # characters that are decoded together
_SENTENCE = re.compile(f"[^{APART}{LINE_END}。！？]{{1,{_LONGEST}}}[。！？]?")


class SentenceSearch:
    """Threads may share it."""

    def __init__(
        self,
        resources: SearchResources,
        calibration: SpeechCalibration,
        rescorer: OnePassRescorer | None,
    ) -> None:
        self._decoder = SoundDecoder(resources, calibration, rescorer)

    def find(self, request: Request) -> list[Suggestion]:
        """A confidence is the chance of the change against what is written."""
        text, span = request.text, request.span
        sentences = [
            sentence
            for sentence in _SENTENCE.finditer(text)
            if sentence.end() > span.start and sentence.start() < span.stop
        ]
        rows = [slots_of([Hypothesis(each[0].replace(WRAP, " "))]) for each in sentences]
        found = []
        for sentence, slots, posteriors in zip(sentences, rows, self._decoder.posteriors(rows)):
            places = accumulate((len(slot.first) for slot in slots), initial=sentence.start())
            for place, slot, shares in zip(places, slots, posteriors):
                if place in span and (suggestion := _suggestion(text, place, slot.first, shares)):
                    found.append(suggestion)
        return found

    def suggestions(
        self, request: Request, found: list[Suggestion], priors: Priors
    ) -> list[Suggestion]:
        """The calibration has the recogniser's error rate, so the priors add nothing."""
        return found


def _suggestion(text: str, place: int, written: str, shares: dict[str, float]) -> Suggestion | None:
    others = {
        other: share
        for other, share in shares.items()
        if other != written
        and share >= CORRECTION.least_alternative
        and not are_variants(other, written)
    }
    if not others:
        return None
    new = max(others, key=others.__getitem__)
    share = others.pop(new)
    kept = shares.get(written, 0) + 1e-9
    confidence = share / (share + kept)
    alternatives = sharing(1 - confidence, {written: kept, **others})
    kind = kind_of(text, Edit(place, place + 1, new))
    return Suggestion(place, place + 1, new, kind, confidence, alternatives)
