"""Fitting a `Calibration` to lattices whose truth is known."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from pinyin_lm.correction.calibration import Calibration
from pinyin_lm.correction.logistic import Example, fit_weights, log_odds_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.errors import InputError
from pinyin_lm.lattices.corrector import LatticeCorrector
from pinyin_lm.lattices.cost_scale import Gaps, estimate_scale
from pinyin_lm.lattices.labels import right_positions
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.look_alikes import learn_look_alikes
from pinyin_lm.lattices.searcher import Searcher
from pinyin_lm.model.model import Model

# The values that are tried.
_LM_SCALES = [Calibration.lm_scale * 2 ** (step / 3) for step in range(-6, 7)]
_CONFUSION_COSTS = (4, 2, 1, 0, -1)
_MAX_POSITIONS = 60_000  # for choosing settings; look-alikes are learned from all


def tune_lattices(lattices: Sequence[ScoredLattice], model: Model, confusions: bool) -> Calibration:
    """The scale of the costs, α, the confidences and, if they help, the look-alikes."""
    labelled = [lattice for lattice in lattices if len(lattice)]
    if not labelled or any(lattice.truth is None for lattice in labelled):
        raise InputError("tuning needs lattices that each have their truth")
    if len({lattice.scores for lattice in labelled}) > 1:
        raise InputError(
            "the lattices have scores of several kinds; tune each recogniser by itself"
        )
    sample = labelled[:: _sampling_step(labelled)]
    tuned = Calibration(sample[0].scores, labelled_cost_scale(sample, model))
    tuned = replace(tuned, lm_scale=_best_lm_scale(sample, model, tuned))
    tuned = replace(tuned, confidence=_confidence_curve(sample, model, tuned))
    aligned = [x for x in labelled if x.units == "characters" and _is_aligned(x)]
    return _with_look_alikes(aligned, model, tuned) if confusions and aligned else tuned


def labelled_cost_scale(lattices: Sequence[ScoredLattice], model: Model) -> float:
    """By maximum likelihood where the truth names a candidate; else as with no labels."""
    is_truth = [
        _is_aligned(lattice) and text == (lattice.truth or "")[place]
        for lattice in lattices
        for place, position in enumerate(lattice.table.positions())
        for text, _ in position
    ]
    if 2 * sum(is_truth) < sum(map(len, lattices)):
        return lattices[0].origin.cost_scale or estimate_scale(
            lattices, Searcher(SearchResources(model))
        )
    gaps = Gaps(lattices)
    return gaps.likeliest(np.array(is_truth, float), gaps.guess(lattices[0].scores))


def _is_aligned(lattice: ScoredLattice) -> bool:
    """Whether the truth has one character for each position."""
    return len(lattice.truth or "") == len(lattice)


def _sampling_step(lattices: Sequence[ScoredLattice]) -> int:
    return sum(map(len, lattices)) // _MAX_POSITIONS + 1


def _errors(lattices: Sequence[ScoredLattice], model: Model, calibration: Calibration) -> int:
    corrector = LatticeCorrector(model, calibration=calibration)
    results = corrector.correct_batch(lattices, confidences=False)
    pairs = zip(results, lattices)
    return sum(Levenshtein.distance(result.text, lattice.truth or "") for result, lattice in pairs)


def _best_lm_scale(lattices: Sequence[ScoredLattice], model: Model, tuned: Calibration) -> float:
    errors = [_errors(lattices, model, replace(tuned, lm_scale=scale)) for scale in _LM_SCALES]
    # Error counts are ragged, so each is averaged with its neighbours. A tie goes to the default.
    smoothed = np.convolve(np.pad(errors, 1, "edge"), [1, 2, 1], "valid")
    distance_from_default = np.abs(np.log(_LM_SCALES) - math.log(Calibration.lm_scale))
    return _LM_SCALES[np.argmin(smoothed + 0.01 * distance_from_default)]


def _confidence_curve(
    lattices: Sequence[ScoredLattice], model: Model, tuned: Calibration
) -> tuple[float, float]:
    """Logistic regression of being right on the posterior's log odds."""
    bare_posteriors = LatticeCorrector(model, calibration=replace(tuned, confidence=(1, 0)))
    examples = []
    for lattice, result in zip(lattices, bare_posteriors.correct_batch(lattices)):
        texts = [character.text for character in result.characters]
        are_right = right_positions(texts, lattice.truth or "")
        for character, is_right in zip(result.characters, are_right):
            examples.append(Example((log_odds_of(character.confidence), 1), is_right))
    slope, offset = fit_weights(examples, prior=Calibration.confidence)
    return max(round(slope, 3), 0.01), round(offset, 3)


def _with_look_alikes(
    lattices: list[ScoredLattice], model: Model, plain: Calibration
) -> Calibration:
    """By cross-validation: each half of the lattices is decoded with what the other taught."""
    halves = lattices[0::2], lattices[1::2]
    tables = learn_look_alikes(halves[1]), learn_look_alikes(halves[0])
    samples = [half[:: _sampling_step(lattices)] for half in halves]

    def errors_at(cost: float) -> int:
        calibrations = (replace(plain, confusions=table, confusion_cost=cost) for table in tables)
        return sum(_errors(sample, model, each) for sample, each in zip(samples, calibrations))

    errors = {float(cost): errors_at(cost) for cost in _CONFUSION_COSTS}
    best_cost = min(errors, key=errors.__getitem__)
    if errors[best_cost] >= sum(_errors(sample, model, plain) for sample in samples):
        return plain
    return replace(plain, confusions=learn_look_alikes(lattices), confusion_cost=best_cost)
