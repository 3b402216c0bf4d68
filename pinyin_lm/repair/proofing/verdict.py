"""How likely a change is to be right, by a logistic model of its evidence."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

from pinyin_lm.repair.proofing.review import Option

# For the fields of `Evidence`, for how faulty the document is, and a constant. In nats.
Weights = tuple[float, ...]
WEIGHTS: Weights = (0.27, 0.67, -1.43, 0.48, 0.55, -1.13, -1.31, 1.19, 1.36, 0.07)
# With a rescorer: for the log odds above, its lead, being decoded, the cost, and a constant.
CAREFUL_WEIGHTS: Weights = (0.73, 1.06, 2.69, -0.95, -3.85)

_PLAIN_EXCESS = 3.0  # of a suspect that is almost surely an error
_USUAL_RATE, _LEAST_RATE, _MOST_RATE = 0.003, 0.0005, 0.008  # of those, for each character
_USUAL_DOUBT, _MOST_SHIFT = 0.07, 2.0  # of a recogniser; in nats


class Faults:
    """How faulty a document has been lately. A clean one earns the benefit of the doubt."""

    def __init__(self) -> None:
        self._errors = self._characters = 0.0

    def after(self, options: Iterable[Option], characters: int, memory: int = 20_000) -> float:
        """The logarithm of its rate of plain errors, over the usual rate.

        `characters` counts only Chinese, so that English cannot make a document look clean.
        """
        kept = math.exp(-characters / memory)
        plain = sum(each.is_decoded and each.evidence.excess > _PLAIN_EXCESS for each in options)
        self._errors, self._characters = (
            kept * self._errors + plain,
            kept * self._characters + characters,
        )
        rate = (self._errors + 1) / (self._characters + 1 / _USUAL_RATE)
        return math.log(min(max(rate, _LEAST_RATE), _MOST_RATE) / _USUAL_RATE)


class Judged(NamedTuple):
    option: Option
    log_odds: float


class Verdict(NamedTuple):
    """For one character. The alternatives include the original."""

    place: int
    text: str
    confidence: float
    alternatives: tuple[tuple[str, float], ...]


def features(option: Option, faults: float) -> tuple[float, ...]:
    return (*option.evidence, faults, 1)


def log_odds(weights: Weights, values: Sequence[float]) -> float:
    return sum(map(mul, weights, values))


def shift_for(sureness: float | None) -> float:
    """A line that its recogniser doubted is likelier to have an error."""
    if sureness is None:
        return 0
    return min(max(math.log((1 - sureness + 1e-9) / _USUAL_DOUBT) / 2, -_MOST_SHIFT), _MOST_SHIFT)


def verdicts(judged: Sequence[Judged], original: str, any_option: bool) -> list[Verdict]:
    """The likeliest change at each place, in order. Unless `any_option`, a decoded one."""
    by_place: dict[int, dict[str, float]] = {}
    for option, odds in judged:
        if len(option.text) == 1:
            by_place.setdefault(option.place, {})[option.text] = math.exp(min(odds, 50))
    found: dict[int, Verdict] = {}
    for option, odds in sorted(judged, key=lambda each: -each.log_odds):
        places = range(option.place, option.place + len(option.text))
        if (option.is_decoded or any_option) and found.keys().isdisjoint(places):
            confidence = 0.5 + 0.5 * math.tanh(odds / 2)
            for place, text in zip(places, option.text):
                others = {original[place]: 1, **by_place.get(place, {})}
                others.pop(text, None)
                share = (1 - confidence) / sum(others.values())
                ranked = sorted(
                    ((t, share * n) for t, n in others.items()), key=lambda pair: -pair[1]
                )
                found[place] = Verdict(place, text, confidence, tuple(ranked))
    return sorted(found.values())
