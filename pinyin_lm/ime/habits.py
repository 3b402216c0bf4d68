"""The settings for mixing a user's own text with the model, and how old uses fade."""

from __future__ import annotations

from typing import NamedTuple


class Mixture(NamedTuple):
    """Times are in commits, and priors in uses. docs/input-method.md has the formula.

    All were chosen by hand, by watching eval/benchmarks/word_by_word.py with `--learn`.
    """

    half_life: float = 5000
    recent_half_life: float = 30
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
    correction_uses: float = 2.0  # what a word counts as, if the user had to look for it


MIXTURE = Mixture()


def faded(count: float, age: int, half_life: float) -> float:
    return count * 0.5 ** (max(age, 0) / half_life)
