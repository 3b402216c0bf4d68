"""From the evidence for each option to suggestions with confidences.

An option's log odds of being right are a weighted sum of its evidence and of the document's error
rate. Where options overlap, the likeliest becomes the suggestion and the rest its alternatives.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from pinyin_lm.correction.calibration import ConfidenceWeights
from pinyin_lm.correction.characters import Alternatives
from pinyin_lm.correction.logistic import probability_of, weighted_sum
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.kinds import Kind, kind_of
from pinyin_lm.proofreading.options import Option
from pinyin_lm.proofreading.settings import PROOFREADING

_GREATEST_LOG_ODDS = 50  # so that an exponential cannot overflow

Found = TypeVar("Found")


class ScoredOption(NamedTuple):
    option: Option
    log_odds: float  # of its being right, in nats


class Suggestion(NamedTuple):
    """A replacement for the text from `start` to `end`. The alternatives include the original."""

    start: int
    end: int
    text: str
    kind: Kind
    confidence: float
    alternatives: Alternatives

    @property
    def edit(self) -> Edit:
        return Edit(self.start, self.end, self.text)


class DocumentErrorRate:
    """A running estimate over a document's latest blocks. A clean one is corrected less boldly."""

    def __init__(self) -> None:
        self._errors = 0.0
        self._characters = 0.0

    def add(self, errors: float, characters: int) -> None:
        """`characters` leaves out Latin words, lest English make a document look clean."""
        remembered = math.exp(-characters / PROOFREADING.error_rate_memory)
        self._errors = remembered * self._errors + errors
        self._characters = remembered * self._characters + characters

    @property
    def log_ratio(self) -> float:
        """The logarithm of the rate over the usual one. It starts at 0."""
        usual = PROOFREADING.usual_error_rate
        rate = (self._errors + 1) / (self._characters + 1 / usual)
        bounded = min(max(rate, PROOFREADING.least_error_rate), PROOFREADING.greatest_error_rate)
        return math.log(bounded / usual)


class Request(NamedTuple):
    """One stretch of a document to search. The text beyond `span` is context."""

    text: str
    span: range
    with_alternatives: bool
    threshold: float  # a search need not find what could hardly reach it


class Priors(NamedTuple):
    """What the document says of how likely an error is, apart from the words around it."""

    error_rate: DocumentErrorRate  # so far; the search adds each stretch to it
    recognisers_doubt: Callable[[int], float]  # the log odds to add at a Chinese character's place


class Search(Protocol[Found]):
    """`CharacterSearch`, `SentenceSearch`, or `TypoSearch` for the cause "typing"."""

    def find(self, request: Request) -> Found:
        """The slow half, which needs no other stretch, so that a worker can do it."""

    def suggestions(self, request: Request, found: Found, priors: Priors) -> list[Suggestion]:
        """One for each suspect, however unlikely, in order. Their characters are simplified."""


def count_plain_errors(options: Iterable[Option]) -> int:
    return sum(
        option.is_decoded and option.evidence.excess > PROOFREADING.plain_excess
        for option in options
    )


def features_of(option: Option, log_error_ratio: float) -> tuple[float, ...]:
    """In the order of `ConfidenceWeights`. `log_error_ratio` is from `DocumentErrorRate`."""
    return (*option.evidence, log_error_ratio, 1)


def scored(option: Option, weights: ConfidenceWeights, log_error_ratio: float) -> ScoredOption:
    return ScoredOption(option, weighted_sum(weights, features_of(option, log_error_ratio)))


def recogniser_shift(confidence: float | None) -> float:
    """The log odds to add, since a line that its recogniser doubted is likelier to be wrong."""
    if confidence is None:
        return 0
    shift = math.log((1 - confidence + 1e-9) / PROOFREADING.usual_recogniser_doubt)
    shift *= PROOFREADING.recogniser_weight
    bound = PROOFREADING.greatest_recogniser_shift
    return min(max(shift, -bound), bound)


def best_suggestions(
    options: Sequence[ScoredOption], text: str, only_decoded: bool
) -> list[Suggestion]:
    """The likeliest change at each place of `text`, in order of place."""
    odds_by_place: dict[int, dict[str, float]] = {}
    for option, log_odds in options:
        if len(option.text) == 1:
            odds = math.exp(min(log_odds, _GREATEST_LOG_ODDS))
            odds_by_place.setdefault(option.place, {})[option.text] = odds

    found: dict[int, Suggestion] = {}
    for option, log_odds in sorted(options, key=lambda each: -each.log_odds):
        places = range(option.place, option.place + len(option.text))
        if (only_decoded and not option.is_decoded) or not found.keys().isdisjoint(places):
            continue
        confidence = probability_of(log_odds)
        for place, new in zip(places, option.text):
            others = {text[place]: 1, **odds_by_place.get(place, {})}
            others.pop(new, None)
            kind = kind_of(text, Edit(place, place + 1, new))
            alternatives = sharing(1 - confidence, others)
            found[place] = Suggestion(place, place + 1, new, kind, confidence, alternatives)
    return sorted(found.values())


def sharing(probability: float, odds: dict[str, float]) -> Alternatives:
    """The probability, divided among some texts in proportion to their odds."""
    unit = probability / sum(odds.values())
    shares = [(text, unit * own) for text, own in odds.items()]
    return tuple(sorted(shares, key=lambda pair: -pair[1]))
