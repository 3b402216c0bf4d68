"""Fitting a `SpeechCalibration` to one recogniser's results and their references.

The weights maximise the likelihood of the reference's character in each slot. Each round decodes
with the present weights, and then takes a Newton step as if the slots were independent.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from pinyin_lm.correction.arc_weights import ArcWeights
from pinyin_lm.correction.calibration import Hearings, SpeechCalibration
from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.files.arrays import Array
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.lattices.sounds.searcher import SlotArcs, SoundSearcher
from pinyin_lm.lattices.sounds.slots import Slot, tokens_of
from pinyin_lm.text.clauses import chinese_runs

_LN_10 = math.log(10)


class LabelledSlots(NamedTuple):
    slots: list[Slot]
    truths: list[str]  # what the reference has in each slot
    reference: str

    @classmethod
    def of(cls, slots: list[Slot], reference: str) -> LabelledSlots:
        return cls(slots, _truth_by_slot(slots, tokens_of(reference)), reference)


class _Choices(NamedTuple):
    """A row for each label of each slot in doubt."""

    features: Array  # the last column is the language models' part of the label's log posterior
    is_right: Array
    starts: Array  # each slot's first row


def fit_calibration(
    utterances: Sequence[LabelledSlots],
    resources: SearchResources,
    learns_habits: bool = True,
    prior_weight: float = SOUNDS.prior_weight,
) -> SpeechCalibration:
    """Each half is decoded with the hearings and phrases of the other, as new speech would be."""

    def habits_of(part: Sequence[LabelledSlots]) -> SpeechCalibration:
        if not learns_habits:
            return SpeechCalibration()
        return SpeechCalibration(
            hearings=count_hearings(part, resources), phrases=common_phrases(part)
        )

    step = sum(len(each.slots) for each in utterances) // SOUNDS.most_fitted_slots + 1
    middle = len(utterances) // 2
    halves = utterances[:middle], utterances[middle:]
    tasks = []
    for half, other_half in (halves, halves[::-1]):
        searcher = SoundSearcher(resources, habits_of(other_half))
        tasks += [(searcher, searcher.arcs_of(each.slots), each.truths) for each in half[::step]]

    calibration = _rescaled(SpeechCalibration(), utterances)
    prior = _in_nats(calibration)
    for _ in range(SOUNDS.fitting_rounds):
        choices = _decoded_choices(tasks, calibration)
        if not len(choices.starts):
            break
        *costs, sharpness = _improved(_in_nats(calibration), choices, prior, prior_weight)
        weights = ArcWeights._make(round(-cost / sharpness / _LN_10, 4) for cost in costs)
        calibration = SpeechCalibration(weights, round(sharpness, 3))
    return replace(
        habits_of(utterances), weights=calibration.weights, sharpness=calibration.sharpness
    )


def common_phrases(utterances: Sequence[LabelledSlots]) -> dict[str, float]:
    """Runs of characters that several references share, each with a probability as a word."""
    texts = sorted({each.reference for each in utterances})
    runs = [run for text in texts for run in chinese_runs(text)]
    counts = Counter(
        run[start : start + length]
        for run in runs
        for length in range(2, SOUNDS.longest_phrase + 1)
        for start in range(len(run) - length + 1)
    )
    unit = SOUNDS.phrase_weight / max(sum(map(len, runs)), SOUNDS.least_phrase_text)
    return {
        phrase: float(f"{unit * (count - 1):.3g}")
        for phrase, count in counts.most_common(SOUNDS.most_phrases)
        if count >= SOUNDS.least_phrase_count
    }


def count_hearings(utterances: Sequence[LabelledSlots], resources: SearchResources) -> Hearings:
    """Two characters that share a reading are taken to have been heard rightly."""
    names = resources.lexicon.syllables
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for slots, truths, _ in utterances:
        for slot, truth in zip(slots, truths):
            heard = [reading.syllable for reading in resources.readings[slot.first]]
            spoken = [reading.syllable for reading in resources.readings[truth]]
            if heard and spoken:
                shared = [syllable for syllable in spoken if syllable in heard]
                counts[names[(shared or spoken)[0]]][names[(shared or heard)[0]]] += 1
    return {spoken: dict(sorted(heard.items())) for spoken, heard in sorted(counts.items())}


def _truth_by_slot(slots: list[Slot], reference: list[str]) -> list[str]:
    """By the best hypothesis's alignment. A token that it lacks goes to a slot that offers it."""
    places = [place for place, slot in enumerate(slots) if slot.first]
    truths = [""] * len(slots)
    written = [_plain(slots[place].first) for place in places]
    reference = list(map(_plain, reference))
    for kind, start, end, low, high in Levenshtein.opcodes(written, reference).as_list():
        for place, token in zip(places[start:end], reference[low:high]):
            truths[place] = token
        if kind == "insert":
            after = places[start] if start < len(places) else len(slots)
            before = places[start - 1] if start else -1
            for place, token in zip(range(after - 1, before, -1), reversed(reference[low:high])):
                truths[place] = token
    return truths


def _plain(token: str) -> str:
    return script_of(token)[0] if len(token) == 1 and not token.isascii() else token


def _rescaled(
    calibration: SpeechCalibration, utterances: Sequence[LabelledSlots]
) -> SpeechCalibration:
    """A start that suits scores on another scale, such as a mean for each token."""
    leads = [slot.lead for each in utterances for slot in each.slots if slot.lead]
    if not leads:
        return calibration
    scale = SOUNDS.usual_lead / float(np.median(leads))
    weights = calibration.weights
    scaled = {
        name: scale * getattr(weights, name) for name in ("deficit", "source_deficit", "lead")
    }
    return replace(calibration, weights=weights._replace(**scaled))


def _in_nats(calibration: SpeechCalibration) -> Array:
    """What each feature adds to a log posterior, and last the language models' weight."""
    costs = -calibration.sharpness * _LN_10 * np.array(calibration.weights)
    return np.append(costs, calibration.sharpness)


def _decoded_choices(
    tasks: Sequence[tuple[SoundSearcher, SlotArcs, list[str]]], calibration: SpeechCalibration
) -> _Choices:
    rows: list[tuple[float, ...]] = []
    is_right: list[bool] = []
    starts = []
    for searcher, arcs, truths in tasks:
        searcher.weights = calibration.weights
        searcher.sharpness = calibration.sharpness
        searcher.decode(arcs, SOUNDS.limits.with_beam(SOUNDS.fitting_beam))
        by_slot = defaultdict(list)
        for label, share in searcher.label_shares().items():
            place, arc = searcher.arcs[label[0]]
            by_slot[place].append(
                (arc.features, share, _plain(searcher.text_of(label)) == truths[place])
            )
        for labels in by_slot.values():
            if len({fits for *_, fits in labels}) == 2:
                starts.append(len(rows))
                rows += [(*features, math.log(share)) for features, share, _ in labels]
                is_right += [fits for *_, fits in labels]
    features = np.array(rows).reshape(len(rows), len(ArcWeights._fields) + 1)
    *costs, sharpness = _in_nats(calibration)
    features[:, -1] = (features[:, -1] - features[:, :-1] @ costs) / sharpness
    return _Choices(features, np.array(is_right), np.array(starts, int))


def _improved(weights: Array, choices: _Choices, prior: Array, prior_weight: float) -> list[float]:
    """One damped step of Newton's method on a conditional logit."""
    features, is_right, starts = choices
    owners = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(features)))

    def shares_of(odds: Array) -> Array:
        return odds / np.add.reduceat(odds, starts)[owners]

    logits = features @ weights
    odds = np.exp(np.maximum(logits - np.maximum.reduceat(logits, starts)[owners], -500))
    predicted = shares_of(odds)
    gradient = features.T @ (shares_of(odds * is_right) - predicted)
    gradient -= prior_weight * (weights - prior)
    centred = features - np.add.reduceat(features * predicted[:, None], starts)[owners]
    curvature = (centred.T * predicted) @ centred + prior_weight * np.eye(len(weights))
    step = SOUNDS.damping * np.linalg.solve(curvature, gradient)
    improved = weights + step / max(np.abs(step).max() / SOUNDS.longest_step, 1)
    improved[-1] = np.clip(improved[-1], *SOUNDS.sharpness_range)
    return improved.tolist()
