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
        beam=3.0, reach=2.5, max_candidates=12, state_beam=3.0, max_states=8, look_ahead=4.0
    )
    # A candidate that the recogniser puts further behind is not matched against the lexicon.
    cutoff_in_reaches: float = 2.0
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


LATTICES = LatticeSettings()
CTC = CtcSettings()
TESSERACT = TesseractSettings()
