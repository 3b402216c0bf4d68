"""The search for typos in one stretch of text, from its suspects to its suggestions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.confusions import confusions_for
from pinyin_lm.correction.logistic import log_odds_of, probability_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.proofreading.chinese_text import chinese_length
from pinyin_lm.proofreading.drafts import TextDrafter
from pinyin_lm.proofreading.kinds import Kind
from pinyin_lm.proofreading.reading import TextReader
from pinyin_lm.proofreading.settings import FULL_SCAN, PROOFREADING, Scan
from pinyin_lm.proofreading.suggestions import (
    DocumentErrorRate,
    Priors,
    Request,
    Suggestion,
    sharing,
)
from pinyin_lm.proofreading.typos.evidence import kind_flags
from pinyin_lm.proofreading.typos.finder import Suspect, TypoFinder
from pinyin_lm.proofreading.typos.habits import Habits, shipped_habits
from pinyin_lm.proofreading.typos.judging import CAREFUL_FILE, PLAIN_FILE, Judge, shipped_judge
from pinyin_lm.proofreading.typos.neural import (
    NeuralEvidence,
    is_worth_rereading,
    neural_edits,
    neural_evidence,
    typo_leads,
)
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.rescoring.contests import ContestRescorer
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_LEAST_LOG_ODDS = -9  # by the n-gram model; it was fitted to no weaker suspects


class Case(NamedTuple):
    """A suspect, with the features that the last judge is given."""

    suspect: Suspect
    features: list[float]


class JudgedSuspect(NamedTuple):
    suspect: Suspect
    log_odds: float


class TypoSearch:
    """Threads may share it.

    `confidence` is that of a `TextCalibration`. `judge` takes the place of the shipped plain one
    while that is refitted.
    """

    def __init__(
        self,
        resources: SearchResources,
        habits: Habits,
        rescorer: OnePassRescorer | None = None,
        judge: Judge | None = None,
        confidence: tuple[float, float] = TextCalibration.confidence,
    ) -> None:
        self._slope, self._offset = confidence
        confusions = confusions_for("both", {})
        with_habits = confusions_for("both", habits.confusions())
        make = partial(TypoFinder, resources, confusions, with_habits, habits)
        self._finders = Pool(resources.model, make)
        self._judge = judge
        self._reader = None
        if rescorer:
            drafter = TextDrafter(confusions, resources.lexicon.word_cost)
            self._reader = TextReader(rescorer, drafter)
        with self._finders.borrowed() as finder:
            if not finder.has_character_model:
                message = "the model has no character model, so it will find few typos"
                warnings.warn(f"{message}; see `train --character-model`", InputWarning, 2)

    def find(self, request: Request) -> list[JudgedSuspect]:
        """Before the document's error rate is taken into account.

        A stretch that the quick scan shows to have many typos is searched again, in full.
        """
        text, span = request.text, request.span
        length = chinese_length(text[span.start : span.stop])
        is_bold = (
            request.threshold < TYPOS.least_quick_threshold
            or (self._slope, self._offset) != TextCalibration.confidence
        )
        if length >= PROOFREADING.shortest_clean_text and not (is_bold or self._reader):
            found = _judged_alone(self.cases(text, span, TYPOS.quick_scan), self._plain_judge())
            if _expected_errors(found, text) <= TYPOS.clean_error_rate * length:
                return found
        return _judged_alone(self.cases(text, span), self._last_judge())

    def suggestions(
        self, request: Request, found: list[JudgedSuspect], priors: Priors
    ) -> list[Suggestion]:
        def calibrated(suspect: Suspect, log_odds: float) -> JudgedSuspect:
            start, end, _ = suspect.edit
            doubt = priors.recognisers_doubt(start) if start < end else 0
            return JudgedSuspect(suspect, self._slope * log_odds + self._offset + doubt)

        judged = _at_rate(found, request.text, request.span, priors.error_rate)
        return sorted(best_typos([calibrated(*each) for each in judged], request.text))

    def judged(self, text: str, span: range, rate: DocumentErrorRate) -> list[JudgedSuspect]:
        """Those that start within `span`, which is added to the document's `rate`."""
        return verdicts(self.cases(text, span), self._last_judge(), text, span, rate)

    def cases(self, text: str, span: range, scan: Scan = FULL_SCAN) -> list[Case]:
        """The same, before they are judged."""
        with self._finders.borrowed() as finder:
            suspects = finder.suspects(text, span, scan)
            if not self._reader:
                return [Case(suspect, suspect.evidence.features()) for suspect in suspects]
            leads = typo_leads(suspects, self._plain_log_odds(suspects), span)
            reading = self._reader.read(text, span, leads)
            further = finder.examine(neural_edits(reading, finder))

        suspects = list({each.edit: each for each in (*suspects, *further)}.values())
        kept = [
            JudgedSuspect(suspect, log_odds)
            for suspect, log_odds in zip(suspects, self._plain_log_odds(suspects))
            if is_worth_rereading(reading, suspect, max(log_odds, _least_for_term(suspect)))
        ]
        evidence = neural_evidence(self._reader, text, reading, [each.suspect for each in kept])
        return [Case(each.suspect, _careful_features(each, e)) for each, e in zip(kept, evidence)]

    def _last_judge(self) -> Judge:
        return shipped_judge(CAREFUL_FILE) if self._reader else self._plain_judge()

    def _plain_judge(self) -> Judge:
        return self._judge or shipped_judge(PLAIN_FILE)

    def _plain_log_odds(self, suspects: Sequence[Suspect]) -> list[float]:
        return self._plain_judge().log_odds([each.evidence.features() for each in suspects])


def typo_search(
    resources: SearchResources,
    calibration: TextCalibration,
    rescorer: OnePassRescorer | ContestRescorer | None,
) -> TypoSearch:
    if isinstance(rescorer, ContestRescorer):
        raise InputError(
            "the cause typing works with --careful or an adapter, and with no other rescorer"
        )
    habits = shipped_habits().with_rows(calibration.habits)
    return TypoSearch(resources, habits, rescorer, confidence=calibration.confidence)


def verdicts(
    cases: Sequence[Case], judge: Judge, text: str, span: range, rate: DocumentErrorRate
) -> list[JudgedSuspect]:
    return _at_rate(_judged_alone(cases, judge), text, span, rate)


def _judged_alone(cases: Sequence[Case], judge: Judge) -> list[JudgedSuspect]:
    log_odds = judge.log_odds([case.features for case in cases])
    return [JudgedSuspect(case.suspect, odds) for case, odds in zip(cases, log_odds)]


def _expected_errors(judged: Sequence[JudgedSuspect], text: str) -> float:
    return sum(typo.confidence for typo in best_typos(judged, text))


def _at_rate(
    judged: Sequence[JudgedSuspect], text: str, span: range, rate: DocumentErrorRate
) -> list[JudgedSuspect]:
    """By Bayes's rule, the odds of every error grow with the document's error rate."""
    rate.add(_expected_errors(judged, text), chinese_length(text[span.start : span.stop]))
    shift = max(rate.log_ratio, TYPOS.least_rate_shift)
    return [
        JudgedSuspect(suspect, max(odds + shift, _least_for_term(suspect)))
        for suspect, odds in judged
    ]


def _least_for_term(suspect: Suspect) -> float:
    """The log odds that the document's usual spelling has, whatever the judge says."""
    evidence = suspect.evidence
    term, decoding = evidence.term, evidence.decoding
    if not term or term.ratio < TYPOS.sure_term or not evidence.likeness.sounds_same:
        return -math.inf
    if -decoding.gain > (TYPOS.name_loss if decoding.old_is_name else TYPOS.term_loss):
        return -math.inf
    if decoding.old_word_length > 1 and not decoding.old_is_name:
        is_word_for_word = decoding.new_word_length == decoding.old_word_length
        return log_odds_of(TYPOS.word_term_confidence) if is_word_for_word else -math.inf
    is_odd = evidence.fluency.greatest_old_surprise >= TYPOS.term_surprise
    if is_odd and term.cohesion >= TYPOS.term_cohesion:
        return log_odds_of(TYPOS.term_confidence)
    return -math.inf


def _careful_features(judged: JudgedSuspect, neural: NeuralEvidence) -> list[float]:
    """What depends on the document's size reaches this judge only through the plain one."""
    evidence = judged.suspect.evidence
    return [
        max(judged.log_odds, _LEAST_LOG_ODDS),
        *neural,
        *kind_flags(evidence.kind),
        *evidence.decoding,
        *evidence.likeness,
        *evidence.precedent,
    ]


def best_typos(judged: Sequence[JudgedSuspect], text: str) -> Iterator[Suggestion]:
    """The likeliest first. Two changes that touch would each hide the other's context."""
    ranked = sorted(judged, key=lambda each: -each.log_odds)
    rivals: dict[tuple[int, int], dict[str, float]] = {}
    for (edit, _), log_odds in ranked:
        rivals.setdefault((edit.start, edit.end), {})[edit.replacement] = probability_of(log_odds)

    taken: set[int] = set()  # the gaps between characters
    for suspect, log_odds in ranked:
        (start, end, new), evidence = suspect
        # The second half of a repeat is part of the same error.
        reach = 2 * end - start if evidence.kind is Kind.DOUBLED else end
        if not taken.isdisjoint(range(start, reach + 1)):
            continue
        taken.update(range(start, reach + 1))
        confidence = probability_of(log_odds)
        others = {text[start:end]: 1.0} | rivals[start, end]
        del others[new]
        kind = Kind.TERM if math.isfinite(_least_for_term(suspect)) else evidence.kind
        yield Suggestion(start, end, new, kind, confidence, sharing(1 - confidence, others))
