"""Finished text as a draft for the one-pass rescorer.

Each Chinese character is its own first candidate. After it come the changes that the n-gram model
has evidence for, and the characters that are most often mistaken for it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.correction.calibration import ConfidenceWeights
from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.documents.parser import APART, CHINESE, LINE_END, WRAP
from pinyin_lm.proofreading.options import Option
from pinyin_lm.proofreading.suggestions import scored
from pinyin_lm.rescoring.drafts import Draft, Position, Source

_LAYOUT = {APART: "\n", LINE_END: "\n", WRAP: ""}


@dataclass(frozen=True)
class TextDraftSettings:
    """Chosen by hand. The adapter learns what these shares mean, so a change needs a new one."""

    penalty: float = -0.6  # a reward for each change in the first pass, so that it offers many
    confusions: int = 24  # for each character
    largest_cost: float = 4.5  # of a confusion
    frequency_power: float = 0.6  # a common character is likelier to have been meant
    error_rate: float = 0.002  # what all of a character's confusions share
    least_share: float = 1e-6
    # An option's share is exp(slope · log odds + intercept), beside 1 for what was written.
    slope: float = 0.6
    intercept: float = 1.0
    largest_log_odds: float = 5.0


TEXT_DRAFTS = TextDraftSettings()


class Lead(NamedTuple):
    """As many other characters from `place` on, with their log odds by the n-gram model."""

    place: int
    text: str
    log_odds: float


def leads_of(options: Iterable[Option]) -> list[Lead]:
    """Always by the default weights and the usual error rate, as in the adapter's training."""
    judged = (scored(option, ConfidenceWeights(), log_error_ratio=0) for option in options)
    return [Lead(option.place, option.text, log_odds) for option, log_odds in judged]


class TextDrafter:
    """`word_cost` gives a character's base-10 cost as a unigram. Threads may share this."""

    def __init__(self, confusions: Confusions, word_cost: Callable[[str], float]) -> None:
        self._confusions = confusions
        self._word_cost = word_cost
        self._positions: dict[str, Position] = {}

    def draft(self, text: str, leads: Iterable[Lead], begin: int, end: int) -> Draft:
        """It has a position for each character from `begin` to `end`, in simplified form."""
        positions = [self._position_of(character) for character in text[begin:end]]
        for lead in leads:
            log_odds = min(lead.log_odds, TEXT_DRAFTS.largest_log_odds)
            share = math.exp(TEXT_DRAFTS.slope * log_odds + TEXT_DRAFTS.intercept)
            for place, new in enumerate(lead.text, lead.place - begin):
                position = positions[place]
                if new != next(iter(position)):
                    least = position.get(new, TEXT_DRAFTS.least_share)
                    positions[place] = position | {new: max(share, least)}
        return Draft(Source.TEXT, positions)

    def _position_of(self, character: str) -> Position:
        if character not in self._positions:
            self._positions[character] = self._with_confusions(character)
        return self._positions[character]

    def _with_confusions(self, character: str) -> Position:
        if character in _LAYOUT:
            return {_LAYOUT[character]: 1.0}
        if not CHINESE.match(character):
            return {character: 1.0}
        written = script_of(character)[0]
        weights = {
            meant: 10 ** -(cost + TEXT_DRAFTS.frequency_power * self._word_cost(meant))
            for meant, cost in self._confusions.below(written, TEXT_DRAFTS.largest_cost).items()
            if meant != written
        }
        kept = sorted(weights, key=weights.__getitem__, reverse=True)[: TEXT_DRAFTS.confusions]
        scale = TEXT_DRAFTS.error_rate / (sum(weights.values()) or 1)
        shares = {meant: max(scale * weights[meant], TEXT_DRAFTS.least_share) for meant in kept}
        return {written: 1.0, **shares}
