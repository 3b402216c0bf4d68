"""The settings of the export for Rime. Scores are in nats. eval/tuning/rime.py compares values."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RimeSettings:
    # A word's weight mixes its frequency with the model's unigram, which is for backing off to.
    frequency_share: float = 0.5
    # Rime has no back-off, so this share of a word's back-off weight goes into its own weight.
    backoff_share: float = 0.7

    # A key also matches where its first word is the tail of a longer one, or its last the head.
    # Its value falls by these shares of the logarithm of how seldom it is the word itself.
    tail_discount: float = 0.2
    head_discount: float = 0.2
    value_step: float = 0.5  # keys with equal values share their last nodes
    short_key_scale: float = 0.65  # for keys of two characters, which match wrongly most often
    word_bonus: float = 0.9  # for each word, since most values are lower than the n-grams say

    # Which keys are kept.
    least_ambiguity: float = 0.05
    context_ambiguity: float = 1.0  # a key also tells the word before from its homophones
    triple_worth: float = 0.6

    # Rime gives a word that was just used a probability of 1 in 400. Ours are raised by so much,
    # and the grammar takes that back from every word, so what Rime learns counts for less.
    lead_over_learned: float = 3.0
    max_homophones: int = 8


RIME = RimeSettings()
DEFAULT_SIZE = 50_000_000
LEAST_SIZE = 10_000
