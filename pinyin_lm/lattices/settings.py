"""The settings for reading and decoding a recogniser's candidates.

A number was chosen by hand unless its comment names the script that fits it. The language model's
weight and the confidence curve are the defaults of `Calibration`.
"""

from __future__ import annotations

from dataclasses import dataclass

from pinyin_lm.decoder.settings import PruningLimits


@dataclass(frozen=True)
class LatticeSettings:
    # Wider than for pinyin, since a lattice has few candidates and a repair is worth more time.
    limits: PruningLimits = PruningLimits(
        beam=2.6, reach=2.5, max_candidates=12, state_beam=2.6, max_states=8, look_ahead=3.0
    )
    # With a calibration or a rescorer, whose users have chosen accuracy over speed.
    thorough_limits: PruningLimits = PruningLimits(
        beam=3.0, reach=3.1, max_candidates=12, state_beam=3.0, max_states=8, look_ahead=4.0
    )
    # A candidate that the recogniser puts further behind is not matched against the lexicon.
    cutoff_in_reaches: float = 1.6
    pair_in_reaches: float = 2.0  # the same, for two such candidates in one word
    widest_cutoff: float = 14  # base 10; no context can lift a candidate further
    # A character is sure, beside a variant of itself, if the recogniser finds it this many times
    # as likely. Below that the recogniser cannot tell them apart, and the context may.
    sure_odds: float = 2.0
    clear_leaning: int = 2  # characters of one script, for a lattice to be taken as in that script

    # Before any evidence on the scale of costs: the second candidate is typically this many nats
    # behind the first. That guess weighs as much as `guess_weight` doubtful positions.
    typical_second_gap: float = 4.5
    guess_weight: float = 6.0

    # With a rescorer of contests. A lattice has few close ones, so it can afford a wide margin.
    contest_margin_per_effort: float = 2.0
    contest_weight: float = 0.7  # beside the language model's 1; eval/tuning/rescoring.py

    # Laying out paragraphs, in characters.
    ragged_margin: float = 2.2  # how far short of the margin a wrapped line may end
    indent: float = 1.2  # a paragraph's is two; less than this is a loosely drawn box

    # Telling running text from a listing of candidates.
    text_cohesion: float = 0.4  # base 10: how much likelier neighbours are in text than by chance
    most_text_share: float = 0.25  # of a listing's passages, that may read as text by chance


@dataclass(frozen=True)
class CtcSettings:
    """For frames of probabilities. eval/tuning/pages.py fits the first two on rendered pages."""

    cost_scale: float = 1.4  # nats for each nat of the frames, which are underconfident
    losing_blank_weight: float = 0.03  # where a character won, the blank is rarer than frames say
    least_probability: float = 1e-6  # of a candidate; the search would drop a less likely one
    least_hidden_probability: float = 1e-3  # of a character, in a stretch that the blank won
    sum_tolerance: float = 0.05  # a frame's sum may be off by this, as after rounding to text


@dataclass(frozen=True)
class TesseractSettings:
    """Costs in nats for hOCR. eval/tuning/pages.py fits the first five on rendered pages.

    x_confs stops at 0, where most alternatives end up. So an alternative's rank and the word's
    confidence say more than its own figure does.
    """

    lead: float = 7.0  # of Tesseract's choice over its first alternative
    lead_when_sure: float = 10.0
    cost_weight: float = 0.05  # of the alternative's own figure
    any_character_cost: float = 3.0  # beyond the lead, in a doubtful word
    no_character_cost: float = -3.0
    doubtful_below: float = 80  # a word's confidence, in percent
    confidence_per_cost: float = 5.0  # Tesseract's own: x_confs is 100 - 5 × cost
    usual_confidence: float = 90.0  # for a word that has none: not doubtful, and not sure


@dataclass(frozen=True)
class SoundSettings:
    """For a speech recogniser's results. eval/tuning/speech.py tries other values for most of them.

    The costs of the arcs are fitted, and are the defaults of `ArcWeights`.
    """

    limits: PruningLimits = PruningLimits(
        beam=3.0, reach=2.5, max_candidates=10, state_beam=3.0, max_states=8
    )
    cutoff: float = (
        7.0  # base 10: an arc that costs this much more than its slot's cheapest is left out
    )
    fallback_cost: float = 6.0  # for a written character to pass outside any word
    careful_beam: float = 5.0
    bonus_weight: float = 0.5  # of the one-pass rescorer's bonuses, in the log posteriors
    least_posterior: float = 1e-7

    # How far a hypothesis is behind the best, in nats.
    rank_deficit: float = 6.0  # with no scores: times the square root of the rank's logarithm
    greatest_deficit: float = 1e4
    widest_slot: int = 50  # texts, the best first; the search's work grows with the square of it

    # These shape the features, so the weights must be refitted after a change to any of them.
    greatest_lead: float = 14.0
    usual_lead: float = 10.0  # the median, with the scores that the default weights were fitted to
    usual_rarity: float = 3.5  # the unigram cost of an ordinary character
    greatest_rarity: float = 7.0
    rarest_heard_reading: float = 2.0  # base 10; a rarer reading gives no homophones

    # How likely one syllable is to be heard for another, before a recogniser's own counts are
    # known.
    mishearing_rate: float = 0.1
    close: float = 0.2  # as z for zh
    near: float = 0.05  # as b for p
    prior_hearings: float = 50.0  # how many counts that is worth
    discount: float = 0.8  # off each count, since one mishearing is often chance
    rival_syllables: int = 10  # for each that was heard

    # The phrases that a user's references share, such as a device's commands.
    longest_phrase: int = 6
    least_phrase_count: int = 3
    most_phrases: int = 10_000
    phrase_weight: float = 0.1  # times a phrase's share of the references
    least_phrase_text: int = 5000  # characters; a phrase of a smaller sample is not that common

    # Fitting.
    prior_weight: float = 5.0  # how many slots in doubt the default weights count as
    most_fitted_slots: int = 50_000
    fitting_rounds: int = 6
    fitting_beam: float = 4.5  # wide, since a truth that is pruned teaches nothing
    damping: float = 0.7  # neighbouring slots move together, so a full step overshoots
    longest_step: float = 1.5  # nats
    sharpness_range: tuple[float, float] = (0.1, 1.5)


LATTICES = LatticeSettings()
SOUNDS = SoundSettings()
CTC = CtcSettings()
TESSERACT = TesseractSettings()
