"""The settings for converting keys: how widely to search, and what each way of typing costs.

Scores and costs are base-10 logarithms. A number was chosen by hand unless its comment names the
script that fits it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder.settings import Mixing, PruningLimits


@dataclass(frozen=True)
class ConversionSettings:
    # Each of the four is read off the curve of errors against speed that
    # eval/benchmarks/converting.py draws, at the point where more time stops buying much.
    limits: PruningLimits = PruningLimits(
        beam=2.0, reach=2.5, max_candidates=16, state_beam=2.0, max_states=8
    )
    fast_limits: PruningLimits = PruningLimits(
        beam=1.25, reach=2.0, max_candidates=4, state_beam=1.25, max_states=4, character_model=False
    )
    # A large vocabulary crowds the beam with rare words, and its unigrams look ahead better.
    many_words: int = 250_000
    limits_for_many_words: PruningLimits = PruningLimits(
        beam=2.3, reach=2.0, max_candidates=20, state_beam=2.3, max_states=12, look_ahead=3.0
    )
    fast_limits_for_many_words: PruningLimits = fast_limits._replace(
        reach=1.5, max_candidates=6, max_states=5, look_ahead=2.6
    )
    # Syllables that are spelt out need less, where no rescorer wants the runners-up.
    # eval/tuning/converting.py fits the mixing. It also proposes widths, by counted work, and
    # these were then timed on the tuning set.
    plain_limits: PruningLimits = PruningLimits(
        beam=1.8, reach=1.4, max_candidates=24, state_beam=2.2, max_states=14, look_ahead=2.6
    )
    plain_fast_limits: PruningLimits = fast_limits._replace(
        beam=1.35, reach=0.6, max_candidates=6, state_beam=1.35, max_states=6, look_ahead=1.5
    )
    mixing: Mixing = Mixing(
        beside_unigram=0.04,
        beside_bigram=-0.16,
        beside_trigram=-0.06,
        word_cost=0.3,
        backoff_cost=0.1,
        rarity_bonus=0.1,
    )
    # Added to the beam in turn, until an N-best list is full. The last is as good as exact.
    wider_beams: tuple[float, ...] = (3.0, 8.0, 30.0)
    longest_widened: int = 200  # keys; a longer line has results enough within the beam
    # The chance that typing stops after a word that does not end its clause.
    open_end: float = 0.3
    # Of a rescorer of contests, beside the decoder's 1. eval/tuning/rescoring.py.
    contest_weight: float = 1.1


@dataclass(frozen=True)
class SpellingCosts:
    """For keys that do not spell a syllable exactly.

    eval/tuning/spellings.py compares values of the first 11. Slips are as cheap as they can be
    while they add at most 0.05 to the CER of clean typing.
    """

    initial: float = 0.5  # z for zai
    next_initial: float = 0.1  # the g of zg: whoever shortens one syllable of a word shortens more
    swapped_letters: float = 2.2  # zhogn for zhong
    neighbouring_key: float = 1.9  # zhpng for zhong
    swapped_across: float = 1.8  # for each of the two syllables: nhiao for nihao
    extra_letter: float = 3.1  # zhoong
    dropped_letter: float = 1.9  # zhng
    other_row: float = 1.2  # added where the wrong or extra key is not in the row of the right one
    short_run: float = 2.0  # added for a slip in three keys or fewer, which are likelier initials
    lone_guess: float = 2.0  # added for the one initial of a sentence that is otherwise spelt out
    fuzzy_sound: float = 1.0  # zong for zhong
    unfinished: float = 2.0  # zhon for zhong: rare, but for the last syllable while it is typed
    longer_syllable: float = 3.0  # xian for xiang: rarer still, since the keys are a syllable
    full_final: float = 1.5  # liou for liu
    erhua: float = 0.3  # r for 儿, about as common as er


class SlipCosts(NamedTuple):
    """Those of `SpellingCosts` that the splitter applies as it reads the keys."""

    neighbouring_key: float
    swapped_letters: float
    swapped_across: float
    extra_letter: float
    dropped_letter: float
    other_row: float
    short_run: float
    lone_guess: float


CONVERSION = ConversionSettings()
SPELLING_COSTS = SpellingCosts()


def slip_costs(in_full: bool) -> SlipCosts:
    """Unless syllables are spelt `in_full`, a key too few would fit far too many of them."""
    costs = SlipCosts._make(getattr(SPELLING_COSTS, name) for name in SlipCosts._fields)
    return costs if in_full else costs._replace(dropped_letter=math.inf, swapped_across=math.inf)


def has_many_words(lexicon: Lexicon) -> bool:
    return lexicon.ngrams.counts[0] > CONVERSION.many_words


def limits_for(lexicon: Lexicon, fast: bool = False, is_plain: bool = False) -> PruningLimits:
    """The usual limits of a search with this model."""
    if not has_many_words(lexicon):
        return CONVERSION.fast_limits if fast else CONVERSION.limits
    if is_plain:
        return CONVERSION.plain_fast_limits if fast else CONVERSION.plain_limits
    return CONVERSION.fast_limits_for_many_words if fast else CONVERSION.limits_for_many_words
