"""What the one-pass rescorer adds to the search for typos: more suspects, and more evidence.

It reads the text once, and says of each character whether it is right, should be one of its
candidates, or has an `ErrorKind`. It then reads each likely change in its sentence, since a change
that leaves the place looking wrong is not the right one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from pinyin_lm.correction.glyphs import are_variants
from pinyin_lm.correction.logistic import log_odds_of, probability_of
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.documents.parser import APART, LINE_END
from pinyin_lm.proofreading.drafts import Lead, TextDrafter
from pinyin_lm.proofreading.kinds import SUBSTITUTIONS, Kind
from pinyin_lm.proofreading.typos.finder import Suspect, TypoFinder
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.proofreading.typos.spellings import GAP
from pinyin_lm.rescoring.drafts import Advice, Draft, ErrorKind, text_shares
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_LINE_ENDS = re.compile(f"[{APART}{LINE_END}]")


class NeuralEvidence(NamedTuple):
    """Log odds by the rescorer."""

    change: float  # of this very change
    wrong: float  # that something is wrong at its place
    wrong_beside: float  # or just before or after it
    still_wrong: float  # at its place, once it is made
    still_wrong_beside: float


class Reading:
    """The rescorer's probabilities for a text, by place. A draft starts at `offset`."""

    def __init__(self, draft: Draft, advice: Advice, offset: int) -> None:
        self.shares = {
            offset + position: text_shares(draft, advice, position) for position in advice.bonuses
        }

    def share(self, place: int, outcome: str | ErrorKind) -> float:
        return self.shares.get(place, {}).get(outcome, 0.0)

    def wrongness(self, start: int, end: int) -> float:
        """The greatest chance of an error among these places. What is written comes first."""
        read = (self.shares[place] for place in range(start, end) if place in self.shares)
        return max((1 - next(iter(shares.values())) for shares in read), default=0.0)

    def wrongness_at_and_beside(self, start: int, end: int) -> tuple[float, float]:
        """As log odds. A missing character shows at the one after it."""
        end = max(end, start + 1)
        beside = max(self.wrongness(start - 1, start), self.wrongness(end, end + 1))
        return log_odds_of(self.wrongness(start, end)), log_odds_of(beside)

    def share_of(self, suspect: Suspect) -> float:
        (start, end, new), kind = suspect.edit, suspect.evidence.kind
        if kind in SUBSTITUTIONS:
            shares = (self._substitution_share(*each) for each in enumerate(new, start))
            return math.prod(shares) ** (1 / len(new))
        if kind is Kind.MISSING:
            return self.share(start, ErrorKind.INSERT)
        if kind is Kind.SWAPPED:
            return max(self.share(place, ErrorKind.SWAP) for place in range(start, end - 1))
        copies = 2 if kind is Kind.DOUBLED else 1  # either may be taken for the extra one
        places = range(start, start + copies * (end - start))
        return sum(self.share(place, ErrorKind.DELETE) for place in places) / (end - start)

    def _substitution_share(self, place: int, new: str) -> float:
        unlisted = self.share(place, ErrorKind.REPLACE) / TYPOS.neural_fillers
        return self.share(place, new) or unlisted


class TypoReader:
    """Threads may share it."""

    def __init__(self, rescorer: OnePassRescorer, drafter: TextDrafter) -> None:
        self._rescorer = rescorer
        self._drafter = drafter

    def read(
        self, written: str, span: range, suspects: Sequence[Suspect], log_odds: Sequence[float]
    ) -> Reading:
        """The n-gram model's suspects are shown to it as candidates."""
        leads = [
            Lead(suspect.edit.start, suspect.edit.replacement, odds)
            for suspect, odds in zip(suspects, log_odds)
            if suspect.evidence.kind in SUBSTITUTIONS and suspect.edit.end <= span.stop
        ]
        draft = self._drafter.draft(written, leads, span.start, span.stop)
        (advice,) = self._rescorer.advise([draft])
        return Reading(draft, advice, span.start)

    def evidence(
        self, written: str, reading: Reading, suspects: Sequence[Suspect]
    ) -> list[NeuralEvidence]:
        rereadings = [self._changed(written, suspect.edit) for suspect in suspects]
        answers = self._rescorer.advise([draft for draft, _ in rereadings])
        found = []
        for suspect, (draft, offset), advice in zip(suspects, rereadings, answers):
            start, end, new = suspect.edit
            changed = Reading(draft, advice, offset)
            evidence = NeuralEvidence(
                log_odds_of(reading.share_of(suspect)),
                *reading.wrongness_at_and_beside(start, end),
                *changed.wrongness_at_and_beside(start, start + len(new)),
            )
            found.append(evidence)
        return found

    def _changed(self, written: str, edit: Edit) -> tuple[Draft, int]:
        """The change amid the text of its line, and the place at which that draft starts."""
        start, end, new = edit
        before = _LINE_ENDS.split(written[max(start - TYPOS.reread_context, 0) : start])[-1]
        after = _LINE_ENDS.split(written[end : end + TYPOS.reread_context])[0]
        text = before + new + after
        return self._drafter.draft(text, [], 0, len(text)), start - len(before)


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
    return is_likely or reading.share_of(suspect) >= TYPOS.least_neural_share
