"""The features of an arc through a speech recogniser's results, and their default weights."""

from __future__ import annotations

from typing import NamedTuple


class ArcWeights(NamedTuple):
    """An arc's features, or their weights. Their product is the arc's cost, in base 10."""

    # For what some hypothesis wrote.
    deficit: float = 0  # how many nats that hypothesis is behind the best
    rival: float = 0  # it is not the best
    deletion: float = 0
    insertion: float = 0  # also for a homophone
    rarity: float = 0  # a recogniser has a language model of its own, which this discounts
    # For any homophone of it.
    homophone: float = 0
    source_deficit: float = 0
    source_rarity: float = 0
    reading: float = 0  # how rarely the written character is read so
    lead: float = 0  # of the best hypothesis over those that differ here
    alone: float = 0  # there is no other hypothesis
    spellings: float = 0  # the logarithm of how many characters the list has for this syllable
    other_tone: float = 0
    # For a syllable that only sounds like it.
    other_syllable: float = 0
    mishearing: float = 0  # -log10 P(heard | spoken)


# eval/tuning/speech.py fits these two.
DEFAULT_WEIGHTS = ArcWeights(
    deficit=0.8445,
    rival=-0.5254,
    deletion=1.9624,
    insertion=-0.7937,
    rarity=-0.9856,
    homophone=0.6215,
    source_deficit=0.5216,
    source_rarity=-0.8612,
    reading=1.6506,
    lead=0.3594,
    alone=0.7086,
    spellings=-0.7165,
    other_tone=1.7524,
    other_syllable=-0.1528,
    mishearing=1.3831,
)
DEFAULT_SHARPNESS = 0.405
