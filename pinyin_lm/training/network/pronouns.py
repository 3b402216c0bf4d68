"""Learning which of 他, 她 and 它 follows what the clauses before have mentioned."""

from __future__ import annotations

import math

import numpy as np

from pinyin_lm.files.arrays import CHUNK, chunks
from pinyin_lm.files.container import Section, Sections
from pinyin_lm.training.network._cues import CUE_DECAY, CueFitter
from pinyin_lm.training.network.paragraphs import Paragraphs, reading_order
from pinyin_lm.training.network.tables import Network
from pinyin_lm.training.settings import CHARACTER_MODEL

_PRONOUNS = "他她它"
_ABSENT = 0xFFFE
_PASSES = 2
_STEP = 1 / 64  # nats


def pronoun_sections(network: Network, text: Paragraphs) -> Sections:
    """Nothing, if the text has no choice of pronouns or no clauses that belong together."""
    pronouns = [int(network.symbols[ord(character)]) or _ABSENT for character in _PRONOUNS]
    if not network.has_memory or pronouns.count(_ABSENT) > 1:
        return {}
    is_pronoun = np.isin(np.arange(1 << 16), pronouns)
    parts = enumerate(chunks(text.symbols))
    places = np.concatenate([n * CHUNK + np.flatnonzero(is_pronoun[part]) for n, part in parts])
    owners = np.searchsorted(text.bounds, places, "right") - 1
    order = reading_order(text.weights[owners], _PASSES)
    places = places[order]
    starts = text.bounds[owners[order]]
    fitter = CueFitter(text.symbols, pronouns)
    for with_cues in (False, True):
        fitter.learn(places, starts, with_cues)
    counts = np.array([np.sum(text.symbols[places] == symbol) + 1 for symbol in pronouns])
    figures = np.array(
        [*counts / counts.sum(), CHARACTER_MODEL.pronoun_weight * _STEP / math.log(10), CUE_DECAY],
        "<f4",
    )
    return {
        "network.pronouns": Section.of(np.array(pronouns, "<u4").tobytes() + figures.tobytes()),
        "network.cues": Section.of(
            np.rint(fitter.cues / _STEP).clip(-127, 127).astype(np.int8).tobytes()
        ),
    }
