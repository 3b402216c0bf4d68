"""How well a hypothesis has a user's listed words, and its error rate on the rest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.metrics.scoring.alignment import Utterance
from pinyin_lm.metrics.scoring.tokens import Tokeniser


class WordScore(NamedTuple):
    """Rates are in percent, and None where there is nothing to count.

    A word is right if all of it is, in its place. `cer` is the error rate within the reference's
    listed words, and `other_cer` that of everything else.
    """

    recall: float | None
    precision: float | None
    cer: float | None
    other_cer: float | None
    expected: int  # occurrences in the references
    given: int  # and in the hypotheses
    right: int


class WordCounter:
    def __init__(self, words: Iterable[str], tokenise: Tokeniser) -> None:
        self._words = {tuple(tokenise(word)) for word in words} - {()}
        self._lengths: dict[str, set[int]] = {}
        for word in self._words:
            self._lengths.setdefault(word[0], set()).add(len(word))
        self._expected = self._given = self._right = self._right_given = 0
        self._tokens = self._errors = self._other_tokens = self._other_errors = 0

    def add(self, utterance: Utterance) -> None:
        pairs = utterance.pairs()
        expected = list(self._spans([token for token, _ in pairs]))
        given = list(self._spans([token for _, token in pairs]))
        is_wrong = [ours != theirs for ours, theirs in pairs]
        self._expected += len(expected)
        self._given += len(given)
        self._right += sum(not any(is_wrong[span]) for span in expected)
        self._right_given += sum(not any(is_wrong[span]) for span in given)
        tokens = sum(token is not None for span in expected for token, _ in pairs[span])
        errors = sum(sum(is_wrong[span]) for span in expected)
        self._tokens += tokens
        self._errors += errors
        self._other_tokens += len(utterance.tokens) - tokens
        self._other_errors += len(utterance.edits) - errors

    def score(self) -> WordScore:
        return WordScore(
            recall=_percent(self._right, self._expected),
            precision=_percent(self._right_given, self._given),
            cer=_percent(self._errors, self._tokens),
            other_cer=_percent(self._other_errors, self._other_tokens),
            expected=self._expected,
            given=self._given,
            right=self._right,
        )

    def _spans(self, side: Sequence[str | None]) -> Iterator[slice]:
        """Of one side of an alignment: from left to right, the longest word at each place."""
        places = [place for place, token in enumerate(side) if token is not None]
        tokens = tuple(token for token in side if token is not None)
        start = 0
        while start < len(tokens):
            ends = (start + length for length in self._lengths.get(tokens[start], ()))
            end = max(
                (end for end in ends if end <= len(tokens) and tokens[start:end] in self._words),
                default=0,
            )
            if end:
                yield slice(places[start], places[end - 1] + 1)
            start = end or start + 1


def _percent(count: int, total: int) -> float | None:
    return 100 * count / total if total else None
