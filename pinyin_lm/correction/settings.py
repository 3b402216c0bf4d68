"""The settings that lattices, proofreading and pages share.

All were chosen by hand, for the reasons given. Costs are base-10 logarithms.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class CorrectionSettings:
    # The model prices the end of a clause, but not which mark ends it. A common mark costs nothing.
    paired_mark_cost: float = 1.5
    symbol_cost: float = 3.0
    missing_character_cost: float = 9.0  # below the rarest character that the default model has
    # The weight of the model's scores for names: it knows which are common, not which is meant.
    name_trust: float = 1.5
    # A user's terms share this probability, so that a long list cannot crowd out ordinary words.
    all_terms_probability: float = 0.05
    most_term_probability: float = 1e-3  # that of a very common word
    rarest_reading_cost: float = 3.0  # also that of a reading that only longer words have
    # With the cause "both". Typists and speech recognisers are the commoner source of text.
    sound_share: float = 0.8
    shape_share: float = 0.2
    doubtful_below: float = 0.9  # the confidence under which a report marks a character
    least_alternative: float = 0.001  # a less likely alternative is not listed
    # How many examples the default weights count as, when `tune` fits a user's own.
    prior_weight: float = 5.0


CORRECTION = CorrectionSettings()
