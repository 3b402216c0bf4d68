"""`NbestRescorer` and `rescore`, the public calls that turn N-best lists into transcripts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate

from pinyin_lm.correction.calibration import SpeechCalibration, as_calibration
from pinyin_lm.correction.characters import Character
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.correction.terms import Words
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices.corrector import LatticeCorrector
from pinyin_lm.lattices.lattice import MAX_POSITIONS, ScoredLattice
from pinyin_lm.lattices.sounds.decoder import Posteriors, SoundDecoder
from pinyin_lm.lattices.sounds.slots import (
    Hypothesis,
    Slot,
    best_first,
    slots_of,
    slots_of_lattice,
    without_word_gaps,
)
from pinyin_lm.model.model import Model
from pinyin_lm.proofreading.hot_words import HotWords
from pinyin_lm.proofreading.options import as_written_at
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.rescoring.choosing import choose_rescorer
from pinyin_lm.rescoring.contests import ContestRescorer

# One utterance: its hypotheses, each a text or a text with its score; or a lattice of CTC frames.
Results = Sequence[str | tuple[str, float | None]] | ScoredLattice


@dataclass(frozen=True)
class Transcript:
    """The result for one utterance. `original` is what the recogniser put first.

    `characters` has one for each place of the two. A place is empty in one of them where a
    character was added or dropped, and a Latin word is one place. `frames` are each place's, from a
    CTC matrix.
    """

    text: str
    original: str
    characters: tuple[Character, ...]
    frames: tuple[range, ...] = ()

    @property
    def confidence(self) -> float:
        """The mean of its characters'."""
        confidences = [character.confidence for character in self.characters] or [1.0]
        return sum(confidences) / len(confidences)


class NbestRescorer:
    """Decodes a speech recogniser's hypotheses, with their homophones. Threads may share it.

    `words`, a word list's path or the words themselves, are put in wherever the speech sounds like
    them and the context agrees. A `calibration` comes from `tune`, as an object or a file.
    `careful` and `effort` are as for `Converter`, and `rescorer` is an adapter of your own.
    """

    def __init__(
        self,
        model: Model | Path | None = None,
        *,
        words: Words | None = None,
        calibration: SpeechCalibration | Path | None = None,
        careful: bool = False,
        rescorer: Path | None = None,
        effort: float | None = None,
    ) -> None:
        tuned = as_calibration(calibration or SpeechCalibration(), SpeechCalibration)
        chosen = choose_rescorer(careful, rescorer, effort)
        if isinstance(chosen, ContestRescorer):
            raise InputError("N-best lists are rescored only by an adapter; use --careful alone")
        self._careful = careful, rescorer, effort
        # For the package's own use. It is no part of the public interface.
        self.is_careful = chosen is not None
        resources = SearchResources(model, words)
        self.model = resources.model
        self._decoder = SoundDecoder(resources, tuned, chosen)
        self._hot_words = HotWords(resources) if resources.terms else None

    def rescore(self, hypotheses: Results) -> Transcript:
        """One utterance. A hypothesis is a text, or a text and its natural log score.

        With no scores they must be in order, the best first. The result of `ctc_lattice` serves
        too.
        """
        return self.rescore_batch([hypotheses])[0]

    def rescore_batch(self, utterances: Iterable[Results]) -> list[Transcript]:
        """Several, in order. With `careful` this is faster than one at a time."""
        utterances = list(utterances)
        rows = [[] if _is_spelt(each) else slots_for(each) for each in utterances]
        transcripts = []
        for given, slots, posteriors in zip(utterances, rows, self._decoder.posteriors(rows)):
            if isinstance(given, ScoredLattice) and _is_spelt(given):
                characters: Sequence[Character] = self._speller.correct(given).characters
            else:
                characters = _chosen(slots, posteriors)
            frames = given.origin.frames if isinstance(given, ScoredLattice) else ()
            transcripts.append(_transcript(self._with_hot_words(characters), frames))
        return transcripts

    @cached_property
    def _speller(self) -> LatticeCorrector:
        """For a recogniser that writes syllables."""
        careful, rescorer, effort = self._careful
        return LatticeCorrector(self.model, careful=careful, rescorer=rescorer, effort=effort)

    def _with_hot_words(self, characters: Sequence[Character]) -> Sequence[Character]:
        if not self._hot_words:
            return characters
        text = "".join(character.text for character in characters)
        owners = [number for number, each in enumerate(characters) for _ in each.text]
        changed = list(characters)
        span = range(len(text))
        for found in self._hot_words.suggestions(text, span, self._hot_words.spotted(text, span)):
            old = characters[owners[found.start]]
            if found.confidence >= PROOFREADING.sentence_threshold and len(old.text) == 1:
                new = Character(found.text, old.original, found.confidence, found.alternatives)
                changed[owners[found.start]] = new
        return changed


def slots_for(given: Results) -> list[Slot]:
    """Checks what a caller gave."""
    if isinstance(given, ScoredLattice):
        return slots_of_lattice(given)
    if isinstance(given, str):
        raise TypeError("expected a list of hypotheses, not one text; put it in a list")
    hypotheses = [
        Hypothesis(each) if isinstance(each, str) else Hypothesis(*each) for each in given
    ]
    if not hypotheses:
        return []
    for text, score in hypotheses:
        if not isinstance(text, str):
            raise TypeError("a hypothesis is a text, or a text and then its score")
        if score is not None and not math.isfinite(score):
            raise InputError(f"a score must be a finite number, not {score}")
        if len(text) > MAX_POSITIONS:
            raise InputError(f"a hypothesis has over {MAX_POSITIONS:,} characters; split it")
    ordered = best_first(hypotheses)
    return slots_of([Hypothesis(without_word_gaps(text), score) for text, score in ordered])


def _is_spelt(given: Results) -> bool:
    return isinstance(given, ScoredLattice) and given.units == "syllables"


def _chosen(slots: Sequence[Slot], posteriors: Posteriors) -> list[Character]:
    """The likeliest text of each slot, which makes fewer errors than the likeliest path."""
    original = "".join(slot.first for slot in slots)
    places = accumulate((len(slot.first) for slot in slots), initial=0)
    characters = []
    for place, slot, shares in zip(places, slots, posteriors):
        ranked = [
            (text if text in slot.deficits else _in_script(original, place, text), min(share, 1.0))
            for text, share in sorted(shares.items(), key=lambda pair: -pair[1])
            if share >= CORRECTION.least_alternative
        ]
        (text, confidence), *others = ranked or [(slot.first, 0.0)]
        characters.append(Character(text, slot.first, confidence, tuple(others)))
    return characters


def _in_script(original: str, place: int, character: str) -> str:
    return (
        as_written_at(original, min(place, len(original) - 1), character) if original else character
    )


def _transcript(characters: Sequence[Character], frames: Sequence[range]) -> Transcript:
    kept = [number for number, each in enumerate(characters) if each.text or each.original]
    result = Transcript(
        text="".join(each.text for each in characters),
        original="".join(each.original for each in characters),
        characters=tuple(characters[number] for number in kept),
    )
    return replace(result, frames=tuple(frames[number] for number in kept)) if frames else result


_shared_rescorer = lru_cache(2)(NbestRescorer)


def rescore(
    hypotheses: Results,
    *,
    model: Model | Path | None = None,
    words: Words | None = None,
    calibration: SpeechCalibration | Path | None = None,
    careful: bool = False,
) -> str:
    """The text of one utterance. The keywords are those of `NbestRescorer`, which suits many."""
    if model is None and words is None and calibration is None:
        return _shared_rescorer(careful=careful).rescore(hypotheses).text
    rescorer = NbestRescorer(model, words=words, calibration=calibration, careful=careful)
    return rescorer.rescore(hypotheses).text
