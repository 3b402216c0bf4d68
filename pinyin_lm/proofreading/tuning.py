"""Fitting a `TextCalibration` to pairs of wrong and right sentences from one source."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.correction.calibration import ConfidenceWeights, SpeechCalibration, TextCalibration
from pinyin_lm.correction.confusions import LearnedConfusions, in_table
from pinyin_lm.correction.logistic import Example, fit_weights
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.parser import APART
from pinyin_lm.errors import InputError
from pinyin_lm.lattices.sounds.fitting import LabelledSlots, count_hearings, fit_calibration
from pinyin_lm.lattices.sounds.slots import Hypothesis, slots_of
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.syllables import likeness
from pinyin_lm.proofreading.character_search import CharacterSearch
from pinyin_lm.proofreading.chinese_text import chinese_length
from pinyin_lm.proofreading.contests import contest_features
from pinyin_lm.proofreading.options import Option
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.suggestions import (
    DocumentErrorRate,
    count_plain_errors,
    features_of,
    scored,
)

_SENTENCES_PER_DOCUMENT = 500
_UNSEEN_ERRORS = 3  # added to a character's own, so that one error does not make a rule


class SentencePair(NamedTuple):
    wrong: str
    right: str


def tune_text(
    pairs: Sequence[SentencePair], model: Model, cause: str, confusions: bool
) -> TextCalibration:
    """Each half of the pairs is judged with the confusions of the other, as new text would be."""
    aligned = [pair for pair in pairs if len(pair.wrong) == len(pair.right)]
    learned = learn_confusions(aligned)
    if not learned:
        raise InputError("tuning needs pairs in which one Chinese character stands for another")
    resources = SearchResources(model)
    even, odd = aligned[0::2], aligned[1::2]
    found: list[Example] = []
    for half, other_half in ((even, odd), (odd, even)):
        taught = TextCalibration(
            cause, confusions=learn_confusions(other_half) if confusions else {}
        )
        found += examples(half, CharacterSearch(resources, taught, rescorer=None))
    weights = fit_weights(found, prior=ConfidenceWeights())
    rounded = ConfidenceWeights._make(round(weight, 2) for weight in weights)
    speech = None if cause == "shape" else _for_weak_recogniser(pairs, resources, confusions)
    return TextCalibration(cause, rounded, learned if confusions else {}, speech=speech)


def _for_weak_recogniser(
    pairs: Sequence[SentencePair], resources: SearchResources, learns_habits: bool
) -> SpeechCalibration | None:
    """None unless the errors are many, and mostly by sound."""
    utterances = [LabelledSlots.of(slots_of([Hypothesis(wrong)]), right) for wrong, right in pairs]
    hearings = count_hearings(utterances, resources)
    total = sum(sum(counts.values()) for counts in hearings.values())
    unrelated = sum(
        count
        for spoken, counts in hearings.items()
        for heard, count in counts.items()
        if not likeness(heard, spoken, close=1, near=1)
    )
    errors = sum(
        slot.first != truth and bool(resources.readings[slot.first] and resources.readings[truth])
        for slots, truths, _ in utterances
        for slot, truth in zip(slots, truths)
    )
    is_weak = (
        total >= PROOFREADING.least_weak_characters
        and errors >= PROOFREADING.weak_error_rate * total
        and errors - unrelated >= PROOFREADING.weak_sound_share * errors
    )
    return fit_calibration(utterances, resources, learns_habits) if is_weak else None


def learn_confusions(pairs: Sequence[SentencePair]) -> LearnedConfusions:
    errors = Counter(
        (written, meant)
        for wrong, right in pairs
        for written, meant in zip(wrong, right)
        if written != meant and in_table(written) and in_table(meant)
    )
    totals = Counter(meant for _, meant in errors.elements())
    learned: dict[str, dict[str, float]] = {}
    for (written, meant), count in sorted(errors.items()):
        probability = count / (totals[meant] + _UNSEEN_ERRORS)
        learned.setdefault(written, {})[meant] = float(f"{probability:.3g}")
    return learned


def examples(pairs: Sequence[SentencePair], search: CharacterSearch) -> Iterator[Example]:
    """From the wrong sentences as one document, and from the right ones as a clean document.

    The features are those of the weights that `search` uses last: its rescorer's, if it has one.
    The two sentences of a pair must have one length.
    """
    for start in range(0, len(pairs), _SENTENCES_PER_DOCUMENT):
        document = pairs[start : start + _SENTENCES_PER_DOCUMENT]
        wrong = APART.join(pair.wrong for pair in document)
        right = APART.join(pair.right for pair in document)
        for text in (wrong, right):
            for option, features in _options_with_features(text, search):
                is_right = right.startswith(option.text, option.place)
                was_right = text[option.place] == right[option.place]
                weight = 1 if is_right or was_right else PROOFREADING.harmless_weight
                yield Example(features, is_right, weight)


def _options_with_features(
    text: str, search: CharacterSearch
) -> list[tuple[Option, tuple[float, ...]]]:
    span = range(len(text))
    options = search.options(text, span, with_alternatives=False)
    error_rate = DocumentErrorRate()
    error_rate.add(count_plain_errors(options), chinese_length(text))
    judged = [scored(option, ConfidenceWeights(), error_rate.log_ratio) for option in options]
    if search.neural:
        return list(search.neural.features(judged, text, span, error_rate.log_ratio))
    if search.contest_rescorer:
        return contest_features(judged, text, search.contest_rescorer)
    return [(option, features_of(option, error_rate.log_ratio)) for option in options]
