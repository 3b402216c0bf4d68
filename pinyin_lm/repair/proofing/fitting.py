"""Fitting the corrector to one source of errors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pinyin_lm.documents.parser import APART
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.model.model import Model
from pinyin_lm.repair.proofing.chinese_text import chinese_length
from pinyin_lm.repair.proofing.fit import Fit
from pinyin_lm.repair.proofing.review import PENALTY, Depth, Reviewer
from pinyin_lm.repair.proofing.second_opinion import with_leads
from pinyin_lm.repair.proofing.tables import Learned, confusions_for, in_table
from pinyin_lm.repair.proofing.verdict import WEIGHTS, Faults, Judged, Weights, features, log_odds
from pinyin_lm.repair.searcher import Knowledge
from pinyin_lm.rescoring.contests import Opinion

Pair = tuple[str, str]  # wrong, right
Example = tuple[Sequence[float], bool, float]  # features, whether the change is right, its weight

_STRETCH = 500  # sentences, that are read as one document
_UNSEEN_ERRORS = 3  # added to a character's own, so that one error is no rule
_PRIOR_WEIGHT = 5.0
_NO_HARM = 0.4  # the weight of a wrong change to a character that was wrong already


def fitted(pairs: Sequence[Pair], model: Model | None, cause: str, confusions: bool) -> Fit:
    """Each half of the pairs is judged with the confusions of the other, as new text would be."""
    aligned = [(wrong, right) for wrong, right in pairs if len(wrong) == len(right)]
    if not (learned := learn_confusions(aligned)):
        raise InputError("tuning needs pairs in which one Chinese character stands for another")
    knowledge, halves = Knowledge(model), (aligned[0::2], aligned[1::2])
    found = [
        example
        for half, other in (halves, halves[::-1])
        for example in examples(
            half,
            Reviewer(
                knowledge,
                confusions_for(cause, learn_confusions(other) if confusions else {}),
                PENALTY,
            ),
        )
    ]
    return Fit(cause, logistic_weights(found, WEIGHTS), learned if confusions else {})


def learn_confusions(pairs: Sequence[Pair]) -> Learned:
    errors = Counter(
        (a, b)
        for wrong, right in pairs
        for a, b in zip(wrong, right)
        if a != b and in_table(a) and in_table(b)
    )
    totals = Counter(meant for _, meant in errors.elements())
    learned: dict[str, dict[str, float]] = {}
    for (written, meant), count in sorted(errors.items()):
        learned.setdefault(written, {})[meant] = float(
            f"{count / (totals[meant] + _UNSEEN_ERRORS):.3g}"
        )
    return learned


def examples(
    pairs: Sequence[Pair], reviewer: Reviewer, opinion: Opinion | None = None
) -> Iterator[Example]:
    """From the wrong sentences, and from the right ones as a clean document."""
    for start in range(0, len(pairs), _STRETCH):
        wrong, right = map(APART.join, zip(*pairs[start : start + _STRETCH]))
        for text in (wrong, right):
            options = reviewer.options(text, 0, len(text), Depth.ALL if opinion else Depth.DECODED)
            faults = Faults().after(options, chinese_length(text))
            found = [(option, features(option, faults)) for option in options]
            if opinion:
                judged = [Judged(option, log_odds(WEIGHTS, values)) for option, values in found]
                found = with_leads(judged, text, opinion)
            for option, values in found:
                is_right = right.startswith(option.text, option.place)
                matters = is_right or text[option.place] == right[option.place]
                yield values, is_right, 1 if matters else _NO_HARM


def logistic_weights(
    found: Sequence[Example], prior: Weights, trust: float = _PRIOR_WEIGHT
) -> Weights:
    """By Newton's method. With few examples they stay near the prior."""
    if not found:
        return prior
    values, right, counts = (np.array(column, float) for column in zip(*found))
    weights: Array = np.array(prior)
    for _ in range(60):
        predicted = 0.5 + 0.5 * np.tanh(values @ weights / 2)
        slope = values.T @ (counts * (right - predicted)) - trust * (weights - prior)
        curvature = (values.T * counts * predicted * (1 - predicted)) @ values + trust * np.eye(
            len(prior)
        )
        step = np.linalg.solve(curvature, slope)
        weights = weights + step / max(2 * np.abs(step).max(), 1)
    return tuple(round(weight, 2) for weight in weights.tolist())
