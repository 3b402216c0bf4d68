"""How the user's own text is counted, and how much it counts beside the model."""

from __future__ import annotations

from typing import NamedTuple

CORRECTION = 2.0  # a word that the user had to look for counts as so many uses


class Mixture(NamedTuple):
    """Times are in commits, and priors in uses. docs/input-method.md has the formula."""

    half_life: float = 5000
    recent_half_life: float = 100
    lasting_weight: float = 0.2
    lasting_prior: float = 1000
    recent_weight: float = 0.2
    recent_prior: float = 50
    lift_exponent: float = 0.7
    known_share: float = 0.1
    new_share: float = 0.3
    pair_weight: float = 0.3
    pair_prior: float = 40
    opening_prior: float = 150  # far more words open a clause than follow any one word


MIXTURE = Mixture()


def faded(count: float, age: int, half_life: float) -> float:
    return count * 0.5 ** (max(age, 0) / half_life)
