"""From rows of slots to the posterior probabilities of each slot's texts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pinyin_lm.correction.calibration import SpeechCalibration
from pinyin_lm.correction.glyphs import PRONOUN_GROUPS
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.lattices.sounds.searcher import SoundSearcher
from pinyin_lm.lattices.sounds.slots import Slot
from pinyin_lm.rescoring.drafts import Draft, Source
from pinyin_lm.rescoring.one_pass import OnePassRescorer, in_groups
from pinyin_lm.rescoring.searches import apply_advice

Posteriors = list[dict[str, float]]  # for each slot


class SoundDecoder:
    """Threads may share it."""

    def __init__(
        self,
        resources: SearchResources,
        calibration: SpeechCalibration,
        rescorer: OnePassRescorer | None,
    ) -> None:
        self._searchers = Pool(resources.model, lambda: SoundSearcher(resources, calibration))
        self._rescorer = rescorer

    def posteriors(self, utterances: Iterable[Sequence[Slot]]) -> list[Posteriors]:
        """No utterance depends on another."""
        with self._searchers.borrowed() as searcher:
            if self._rescorer:
                return list(self._rescored(searcher, utterances, self._rescorer))
            found = []
            for slots in utterances:
                searcher.decode(searcher.arcs_of(slots), SOUNDS.limits)
                found.append(_with_pronouns_kept(slots, searcher.posteriors()))
            return found

    def _rescored(
        self,
        searcher: SoundSearcher,
        utterances: Iterable[Sequence[Slot]],
        rescorer: OnePassRescorer,
    ) -> Iterator[Posteriors]:
        """Each is decoded twice, which costs less than keeping all the searches."""
        limits = SOUNDS.limits.with_beam(SOUNDS.careful_beam)
        for group in in_groups(utterances, len):
            all_arcs = list(map(searcher.arcs_of, group))
            all_placed = []
            for arcs in all_arcs:
                searcher.decode(arcs, limits)
                all_placed.append(searcher.draft())
            drafts = [Draft(Source.SOUND, placed.positions) for placed in all_placed]
            answers = rescorer.advise(drafts)
            for slots, arcs, placed, advice in zip(group, all_arcs, all_placed, answers):
                searcher.decode(arcs, limits)
                apply_advice(
                    searcher.search, placed, advice, SOUNDS.bonus_weight / searcher.sharpness
                )
                yield _with_pronouns_kept(slots, searcher.posteriors())


def _with_pronouns_kept(slots: Sequence[Slot], posteriors: Posteriors) -> Posteriors:
    """A sentence seldom shows whether 他 or 她 was meant, so only a hypothesis may offer one."""
    for slot, shares in zip(slots, posteriors):
        for group in PRONOUN_GROUPS:
            if slot.first in group:
                unlisted = [text for text in group if text in shares and text not in slot.deficits]
                shares[slot.first] = shares.get(slot.first, 0) + sum(map(shares.pop, unlisted))
    return posteriors
