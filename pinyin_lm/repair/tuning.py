"""Fitting a calibration to labelled lattices."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.repair.calibration import DEFAULT_CONFIDENCE, DEFAULT_LM_SCALE, Calibration, log_odds
from pinyin_lm.repair.confusions import learn_confusions
from pinyin_lm.repair.corrector import Corrector
from pinyin_lm.repair.labels import right_positions
from pinyin_lm.repair.lattice import ScoredLattice, checked_list
from pinyin_lm.repair.scale import Gaps

_LM_SCALES = [DEFAULT_LM_SCALE * 2 ** (step / 3) for step in range(-6, 7)]
_CONFUSION_COSTS = (4.0, 2.0, 1.0, 0.0, -1.0)
_MAX_POSITIONS = 60_000  # for choosing settings; confusions are learned from all
_PRIOR_WEIGHT = 5.0


def tune(
    lattices: Iterable[ScoredLattice], model: Model | Path | None = None, *, confusions: bool = True
) -> Calibration:
    """The scale of the costs, α, the confidences and, if they help, the confusions."""
    labelled = [lattice for lattice in checked_list(lattices) if len(lattice)]
    if not labelled or any(lattice.truth is None for lattice in labelled):
        raise InputError("tuning needs lattices that each have their truth")
    if len({lattice.scores for lattice in labelled}) > 1:
        raise InputError(
            "the lattices have scores of several kinds; tune each recogniser by itself"
        )
    model = as_model(model)
    sample = labelled[:: sum(map(len, labelled)) // _MAX_POSITIONS + 1]
    best = Calibration(sample[0].scores, labelled_cost_scale(sample, model))

    errors = np.array([_errors(sample, model, replace(best, lm_scale=s)) for s in _LM_SCALES])
    # Error counts are ragged, so each is averaged with its neighbours. A tie goes to the default.
    smooth = np.convolve(np.pad(errors, 1, "edge"), [1, 2, 1], "valid")
    chosen = np.argmin(smooth + 0.01 * np.abs(np.log(_LM_SCALES) - math.log(DEFAULT_LM_SCALE)))
    best = replace(best, lm_scale=_LM_SCALES[chosen])
    best = replace(best, confidence=_confidence(sample, model, best))
    aligned = [x for x in labelled if x.units == "characters" and len(x.truth or "") == len(x)]
    return _with_confusions(aligned, model, best) if confusions and aligned else best


def _errors(lattices: Sequence[ScoredLattice], model: Model, calibration: Calibration) -> int:
    results = Corrector(model, calibration=calibration).correct_batch(lattices, confidences=False)
    return sum(Levenshtein.distance(r.text, x.truth or "") for r, x in zip(results, lattices))


def labelled_cost_scale(lattices: Sequence[ScoredLattice], model: Model) -> float:
    """By maximum likelihood where the truth names a candidate; else as with no labels."""
    shares = [
        float(len(lattice.truth or "") == len(lattice) and text == (lattice.truth or "")[place])
        for lattice in lattices
        for place, position in enumerate(lattice._positions())
        for text, _ in position
    ]
    if sum(shares) * 2 < sum(map(len, lattices)):
        corrector = Corrector(model)
        with corrector._searchers.borrowed() as searcher:
            return corrector._scales(lattices, searcher)[0]
    gaps = Gaps(lattices)
    return gaps.likeliest(np.array(shares), gaps.guess(lattices[0].scores))


def _confidence(
    lattices: Sequence[ScoredLattice], model: Model, tuned: Calibration
) -> tuple[float, float]:
    """Logistic regression of being right on the posterior's log odds, by Newton's method."""
    results = Corrector(model, calibration=replace(tuned, confidence=(1, 0))).correct_batch(
        lattices
    )
    odds = [log_odds(character.confidence) for result in results for character in result.characters]
    right = np.concatenate(
        [
            right_positions([c.text for c in r.characters], x.truth or "")
            for r, x in zip(results, lattices)
        ]
    )
    features = np.column_stack((odds, np.ones(len(odds))))
    weights = prior = np.array(DEFAULT_CONFIDENCE)
    for _ in range(50):
        predicted = 0.5 + 0.5 * np.tanh(features @ weights / 2)
        slope = features.T @ (right - predicted) - _PRIOR_WEIGHT * (weights - prior)
        curvature = (features.T * predicted * (1 - predicted)) @ features
        curvature += _PRIOR_WEIGHT * np.eye(2)
        weights = weights + np.clip(np.linalg.solve(curvature, slope), -0.2, 0.2)
    return max(round(float(weights[0]), 3), 0.01), round(float(weights[1]), 3)


def _with_confusions(
    lattices: list[ScoredLattice], model: Model, plain: Calibration
) -> Calibration:
    """Each half of the lattices is decoded with what the other half taught."""
    halves = lattices[0::2], lattices[1::2]
    step = sum(map(len, lattices)) // _MAX_POSITIONS + 1
    tables = learn_confusions(halves[1]), learn_confusions(halves[0])
    errors = {
        cost: sum(
            _errors(half[::step], model, replace(plain, confusions=table, confusion_cost=cost))
            for half, table in zip(halves, tables)
        )
        for cost in _CONFUSION_COSTS
    }
    cost = min(errors, key=errors.__getitem__)
    if errors[cost] >= sum(_errors(half[::step], model, plain) for half in halves):
        return plain
    return replace(plain, confusions=learn_confusions(lattices), confusion_cost=cost)
