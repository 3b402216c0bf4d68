"""What the one-pass rescorer makes of a text, and of each likely change once that is made.

A change that leaves its place looking wrong is not the right one. So it is worth a second pass,
over a few characters on each side.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pinyin_lm.correction.logistic import log_odds_of
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.documents.parser import APART, LINE_END
from pinyin_lm.proofreading.drafts import Lead, TextDrafter
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.rescoring.drafts import Advice, Draft, ErrorKind, text_shares
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_LINE_ENDS = re.compile(f"[{APART}{LINE_END}]")


class Wrongness(NamedTuple):
    """The log odds of some error."""

    here: float
    beside: float  # just before or after


class Reading:
    """The probability of each outcome, by place in the text. What is written comes first.

    The draft starts at the place `offset`.
    """

    def __init__(self, draft: Draft, advice: Advice, offset: int) -> None:
        self.shares = {
            offset + position: text_shares(draft, advice, position)
            for position in sorted(advice.bonuses)
        }

    def share(self, place: int, outcome: str | ErrorKind) -> float:
        return self.shares.get(place, {}).get(outcome, 0.0)

    def error_log_odds(self, places: Iterable[int]) -> float:
        """Of the likeliest error at any of them."""
        read = (self.shares[place] for place in places if place in self.shares)
        return log_odds_of(max((1 - next(iter(shares.values())) for shares in read), default=0))

    def wrongness(self, start: int, end: int) -> Wrongness:
        """A missing character shows at the one after it."""
        end = max(end, start + 1)
        here = self.error_log_odds(range(start, end))
        return Wrongness(here, beside=self.error_log_odds((start - 1, end)))


class TextReader:
    """Threads may share it."""

    def __init__(self, rescorer: OnePassRescorer, drafter: TextDrafter) -> None:
        self._rescorer = rescorer
        self._drafter = drafter

    def read(self, text: str, span: range, leads: Iterable[Lead]) -> Reading:
        """`leads` are the n-gram model's suspects, which it is shown as candidates."""
        draft = self._drafter.draft(text, leads, span.start, span.stop)
        (advice,) = self._rescorer.advise([draft])
        return Reading(draft, advice, span.start)

    def wrongness_after(self, text: str, edits: Sequence[Edit]) -> list[Wrongness]:
        """At the place of each edit, once it alone is made."""
        drafts = []
        spans = []
        for start, end, new in edits:
            context = context_of(text, start, end)
            changed = text[context.start : start] + new + text[end : context.stop]
            drafts.append(self._drafter.draft(changed, [], 0, len(changed)))
            spans.append((start - context.start, start - context.start + len(new)))
        answers = self._rescorer.advise(drafts)
        return [
            Reading(draft, advice, offset=0).wrongness(*span)
            for draft, advice, span in zip(drafts, answers, spans)
        ]


def context_of(text: str, start: int, end: int) -> range:
    """These places and a few on each side, within their line."""
    reach = PROOFREADING.reread_context
    before = _LINE_ENDS.split(text[max(start - reach, 0) : start])[-1]
    after = _LINE_ENDS.split(text[end : end + reach])[0]
    return range(start - len(before), end + len(after))
