"""What the one-pass rescorer adds to the search for typos: more suspects, and more evidence.

It says of each character whether it is right, should be one of its candidates, or has an
`ErrorKind`. This turns those outcomes into changes, and back.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from pinyin_lm.correction.glyphs import are_variants
from pinyin_lm.correction.logistic import log_odds_of, probability_of
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.drafts import Lead
from pinyin_lm.proofreading.kinds import SUBSTITUTIONS, Kind
from pinyin_lm.proofreading.reading import Reading, TextReader
from pinyin_lm.proofreading.typos.finder import Suspect, TypoFinder
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.proofreading.typos.spellings import GAP
from pinyin_lm.rescoring.drafts import ErrorKind


class NeuralEvidence(NamedTuple):
    """Log odds by the rescorer."""

    change: float  # of this very change
    wrong: float  # that something is wrong at its place
    wrong_beside: float  # or just before or after it
    still_wrong: float  # at its place, once it is made
    still_wrong_beside: float


def typo_leads(suspects: Sequence[Suspect], log_odds: Sequence[float], span: range) -> list[Lead]:
    """Only a change that keeps the length can be a candidate of a draft."""
    return [
        Lead(suspect.edit.start, suspect.edit.replacement, odds)
        for suspect, odds in zip(suspects, log_odds)
        if suspect.evidence.kind in SUBSTITUTIONS and suspect.edit.end <= span.stop
    ]


def neural_evidence(
    reader: TextReader, written: str, reading: Reading, suspects: Sequence[Suspect]
) -> list[NeuralEvidence]:
    afterwards = reader.wrongness_after(written, [suspect.edit for suspect in suspects])
    return [
        NeuralEvidence(
            log_odds_of(_share_of(reading, suspect)),
            *reading.wrongness(suspect.edit.start, suspect.edit.end),
            *after,
        )
        for suspect, after in zip(suspects, afterwards)
    ]


def _share_of(reading: Reading, suspect: Suspect) -> float:
    (start, end, new), kind = suspect.edit, suspect.evidence.kind
    if kind in SUBSTITUTIONS:
        shares = (
            reading.share(place, character)
            or reading.share(place, ErrorKind.REPLACE) / TYPOS.neural_fillers
            for place, character in enumerate(new, start)
        )
        return math.prod(shares) ** (1 / len(new))
    if kind is Kind.MISSING:
        return reading.share(start, ErrorKind.INSERT)
    if kind is Kind.SWAPPED:
        return max(reading.share(place, ErrorKind.SWAP) for place in range(start, end - 1))
    copies = 2 if kind is Kind.DOUBLED else 1  # either may be taken for the extra one
    places = range(start, start + copies * (end - start))
    return sum(reading.share(place, ErrorKind.DELETE) for place in places) / (end - start)


def neural_edits(reading: Reading, finder: TypoFinder) -> list[Edit]:
    """The changes that the rescorer finds possible. Two in a row may also be one wrong word."""
    edits = list(_edits_of_one_place(reading, finder))
    replacements: dict[int, list[str]] = {}
    for start, end, new in edits:
        if end - start == len(new) == 1:
            replacements.setdefault(start, []).append(new)
    for place, firsts in replacements.items():
        words = map("".join, product(firsts, replacements.get(place + 1, ())))
        edits += (Edit(place, place + 2, word) for word in words if finder.is_word(word))
    return edits


def _edits_of_one_place(reading: Reading, finder: TypoFinder) -> Iterator[Edit]:
    """Where the rescorer names no character, the character model does."""
    text = finder.text
    for place, shares in reading.shares.items():
        _, *others = shares.items()
        for outcome, share in others:
            if share < TYPOS.least_neural_share:
                continue
            if isinstance(outcome, str):
                if not are_variants(outcome, text[place]):
                    yield Edit(place, place + 1, outcome)
            elif outcome is ErrorKind.DELETE:
                yield Edit(place, place + 1, "")
            elif outcome is ErrorKind.SWAP:
                if len(pair := text[place : place + 2]) == 2 and GAP not in pair:
                    yield Edit(place, place + 2, pair[::-1])
            elif share >= TYPOS.least_neural_share * TYPOS.neural_fillers:
                end = place + (outcome is ErrorKind.REPLACE)
                yield from finder.fillers(place, end, TYPOS.neural_fillers)


def is_worth_rereading(reading: Reading, suspect: Suspect, log_odds: float) -> bool:
    """`log_odds` are the n-gram model's."""
    is_likely = probability_of(log_odds) >= TYPOS.least_confidence
    return is_likely or _share_of(reading, suspect) >= TYPOS.least_neural_share
