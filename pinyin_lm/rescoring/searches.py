"""Between a finished search and the one-pass rescorer: a draft goes out, and bonuses come back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pinyin_lm.decoder._bonuses import add_bonuses
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder._search import Search
from pinyin_lm.rescoring.drafts import SHARPNESS, Advice, Position
from pinyin_lm.rescoring.settings import RESCORING

# Limits on a draft, chosen by hand: wider ones cost time, and the truth is seldom beyond them.
LEAST_POSTERIOR = 2e-6
MOST_CANDIDATES = 32  # at one position

NATS_PER_SCORE = math.log(10) * SHARPNESS  # what one base-10 unit of a search is in a draft
FORBIDDEN = -50.0  # the base-10 bonus of a candidate that the rescorer was not shown

# An arc's number, and the code point that a word writes on it or 0: as the decoder reports them.
Label = tuple[int, int]


class Placement(NamedTuple):
    """What a label writes, and the positions of the draft for which it stands."""

    text: str
    positions: range


class PlacedLabels(NamedTuple):
    """The positions of a draft, and where each label of its search stands in them."""

    positions: list[Position]
    placements: dict[Label, Placement]


def place_labels(
    search: Search, best: Sequence[str], placement_of: Callable[[Label], Placement]
) -> PlacedLabels:
    """Sum the posteriors of a search by position. `best` is its best path's text at each."""
    shares, _ = arc_posteriors(search, LEAST_POSTERIOR, SHARPNESS)
    placements = {label: placement_of(label) for label in shares}
    positions = [{text: 0.0} for text in best]
    for label, (text, places) in placements.items():
        for place in places:
            position = positions[place]
            position[text] = position.get(text, 0.0) + shares[label]
    return PlacedLabels([_likeliest(position) for position in positions], placements)


def _likeliest(position: Position) -> Position:
    """The first candidate, and then the likeliest of the others."""
    first, *others = position
    others.sort(key=position.__getitem__, reverse=True)
    kept = [first, *others[: MOST_CANDIDATES - 1]]
    return {text: max(position[text], LEAST_POSTERIOR) for text in kept}


def apply_advice(search: Search, placed: PlacedLabels, advice: Advice, weight: float = 1) -> None:
    """Add the rescorer's bonuses, times `weight`, to the search that `placed` was made from."""
    if not advice.bonuses:
        return
    bonuses: dict[Label, float] = {}
    for label, (text, places) in placed.placements.items():
        if all(text in placed.positions[place] for place in places):
            nats = sum(advice.bonuses[place][text] for place in places if place in advice.bonuses)
            bonuses[label] = weight * RESCORING.bonus_weight * nats / NATS_PER_SCORE
    add_bonuses(search, bonuses, FORBIDDEN)


def is_forbidden(score: float, best_score: float) -> bool:
    """Whether a path of a rescored search has a candidate that the rescorer was not shown."""
    return score < best_score + FORBIDDEN / 2
