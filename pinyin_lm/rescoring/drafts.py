"""What the one-pass rescorer reads, and what it answers.

A first pass, by the n-gram decoder, gives a draft: a confusion network, which has the posterior
probabilities of the candidates at each position. The rescorer answers with a bonus for each
candidate. `searches.py` makes a draft from a search, and adds the bonuses to it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

# The first pass is overconfident, so its scores are multiplied by this before they become
# posteriors. Chosen by hand. Adapters are trained with it, and would be wrong under another value.
SHARPNESS = 0.7

# Each candidate's posterior probability. The first is the first pass's own choice.
Position = dict[str, float]


class Source(IntEnum):
    """Where the doubt of a draft comes from. The rescorer is told, as one of its inputs."""

    SOUND = 0  # pinyin, initials or speech
    SHAPE = 1  # print or handwriting
    TEXT = 2  # finished text: the first candidate is what was written, and any may be a typo


class ErrorKind(IntEnum):
    """What may be wrong at a position of finished text, beyond its listed candidates.

    The cause "typing" makes such changes. For the other causes, they only take probability away
    from the candidates.
    """

    REPLACE = 0  # by some character that is not a candidate
    DELETE = 1
    INSERT = 2  # a character is missing before it
    SWAP = 3  # with the next


class Draft(NamedTuple):
    """One line or paragraph after the first pass. `earlier` is the text before it."""

    source: Source
    positions: list[Position]
    earlier: str = ""

    @property
    def text(self) -> str:
        """What the first pass chose."""
        return "".join(next(iter(position)) for position in self.positions)


@dataclass
class Advice:
    """The rescorer's answer for one draft, by position. What it did not read is left out.

    A bonus is in nats, to be added to the logarithm of the candidate's posterior. `edits` is only
    for `Source.TEXT`: the log odds of each `ErrorKind`, against the character being right.
    """

    bonuses: dict[int, dict[str, float]] = field(default_factory=dict)
    edits: dict[int, tuple[float, ...]] = field(default_factory=dict)


def text_shares(draft: Draft, advice: Advice, place: int) -> dict[str | ErrorKind, float]:
    """At a position of finished text, the probability of each candidate and each `ErrorKind`."""
    position = draft.positions[place]
    written = next(iter(position.values()))
    log_odds: dict[str | ErrorKind, float] = {
        text: math.log(share / written) + advice.bonuses[place][text]
        for text, share in position.items()
    }
    log_odds.update(zip(ErrorKind, advice.edits[place]))
    largest = max(log_odds.values())
    weights = {outcome: math.exp(value - largest) for outcome, value in log_odds.items()}
    total = sum(weights.values())
    return {outcome: weight / total for outcome, weight in weights.items()}
