"""The settings of neural rescoring that can change without training a new adapter."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RescoringSettings:
    # Added to the first pass's beam, since the truth must be in the lattice for the rescorer to
    # find it. By hand: with these it is there for all but about one character in 250.
    extra_pinyin_beam: float = 1.5
    extra_lattice_beam: float = 1.0
    # At effort 1, a window is read if the first pass expects this many errors in it. By hand: it
    # skips about a quarter of the text, which holds about 2% of the errors.
    least_doubt: float = 0.3
    # Of the adapter's bonuses, which are trained to need no other. eval/tuning/rescoring.py.
    bonus_weight: float = 1.0
    # By hand: more tokens in one run of the network gain no speed, and cost memory.
    run_tokens: int = 320
    group_positions: int = 6000  # drafted together, so that windows of one length can share a run
    most_effort: float = 10


RESCORING = RescoringSettings()
