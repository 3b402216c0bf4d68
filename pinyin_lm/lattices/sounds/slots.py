"""Aligning the hypotheses of an N-best list into a confusion network: a row of slots."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.text.symbols import HAN

_TOKEN = re.compile(r"<[!-;=?-~]+>|\[[A-Za-z_]+\]|[A-Za-z0-9']+|.", re.DOTALL)
_GAP = re.compile(rf"\s+(?=[{HAN}])|(?<=[{HAN}])\s+")


class Hypothesis(NamedTuple):
    """One result of a recogniser.

    Its score is a natural logarithm, or None if it has only a rank.
    """

    text: str
    score: float | None = None


class Slot(NamedTuple):
    """One place of an utterance.

    `deficits` has what the hypotheses write there, which may be nothing. Beside each is how many
    nats the best hypothesis that writes it is behind the best of all. The best one's own comes
    first.
    """

    deficits: dict[str, float]
    lead: float | None  # of the first over any other; None where there is only one hypothesis

    @property
    def first(self) -> str:
        return next(iter(self.deficits))


def tokens_of(text: str) -> list[str]:
    """A tag such as <unk>, a Latin word or a number is one token, as is any other character."""
    return _TOKEN.findall(text)


def without_word_gaps(text: str) -> str:
    """A recogniser's spaces between Chinese words say nothing about the speech."""
    return _GAP.sub("", " ".join(text.split()))


def best_first(hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
    """By their scores, or as they are if any has none."""
    if any(hypothesis.score is None for hypothesis in hypotheses):
        return list(hypotheses)
    return sorted(hypotheses, key=lambda hypothesis: -(hypothesis.score or 0))


def slots_of(hypotheses: Sequence[Hypothesis]) -> list[Slot]:
    """Each hypothesis is aligned with the first. They must be in order, the best first."""
    best = tokens_of(hypotheses[0].text)
    # An insertion's key is the place of the token after it, and a negative count up to that.
    found: dict[tuple[int, int], dict[str, float]] = {
        (place, 0): {token: 0.0} for place, token in enumerate(best)
    }
    deficits = _deficits(hypotheses)
    for hypothesis, deficit in zip(hypotheses[1:], deficits[1:]):
        for key, text in _differences(best, tokens_of(hypothesis.text)):
            slot = found.setdefault(key, {"": 0.0})
            if len(slot) < SOUNDS.widest_slot:
                slot.setdefault(text, deficit)
    furthest = deficits[-1] if len(hypotheses) > 1 else None
    return [
        Slot(slot, min(list(slot.values())[1:], default=furthest))
        for _, slot in sorted(found.items())
    ]


def _deficits(hypotheses: Sequence[Hypothesis]) -> list[float]:
    scores = [hypothesis.score for hypothesis in hypotheses if hypothesis.score is not None]
    if len(scores) < len(hypotheses):
        return [
            SOUNDS.rank_deficit * math.log(rank) ** 0.5 for rank in range(1, len(hypotheses) + 1)
        ]
    return [min(max(scores[0] - score, 0), SOUNDS.greatest_deficit) for score in scores]


def _differences(best: list[str], other: list[str]) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, start, end, other_start, other_end in Levenshtein.opcodes(best, other).as_list():
        if kind == "replace":
            for place, token in zip(range(start, end), other[other_start:other_end]):
                yield (place, 0), token
        elif kind == "delete":
            for place in range(start, end):
                yield (place, 0), ""
        elif kind == "insert":
            for count, token in enumerate(other[other_start:other_end], other_start - other_end):
                yield (start, count), token


def slots_of_lattice(lattice: ScoredLattice) -> list[Slot]:
    """A position of a lattice is a slot already. Its costs are taken to be in nats."""
    slots = []
    for position in lattice.table.positions():
        ranked = sorted(position, key=lambda pair: pair[1])[: SOUNDS.widest_slot]
        deficits: dict[str, float] = {}
        for text, cost in ranked:
            deficits.setdefault(text, min(cost - ranked[0][1], SOUNDS.greatest_deficit))
        slots.append(Slot(deficits, min(list(deficits.values())[1:], default=SOUNDS.greatest_lead)))
    return slots
