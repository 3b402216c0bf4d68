"""The character error rate of two lists of strings, exactly as they are.

`scoring/` does the same for files of transcripts, with the same aligner, after normalising them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.metrics.bootstrap import Difference, interval, paired_test
from pinyin_lm.metrics.scoring._alignment import edits


@dataclass(frozen=True)
class ErrorRate:
    """How answers differ from their references. Rates are in percent."""

    cer: float
    interval: tuple[float, float]
    substitutions: int
    deletions: int
    insertions: int
    characters: int
    sentences: int
    sentence_accuracy: float
    confusions: Counter[tuple[str, str]] = field(repr=False)  # (reference, answer)
    _errors: Array = field(repr=False, compare=False)  # of each sentence
    _lengths: Array = field(repr=False, compare=False)

    def summary(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def against(self, other: ErrorRate) -> Difference:
        """This rate less the other's, by a paired bootstrap. They must share their references."""
        if not np.array_equal(self._lengths, other._lengths):
            raise InputError("only error rates on the same references can be compared")
        interval_of_difference, p_value = paired_test(self._errors, other._errors, self._lengths)
        return Difference(self.cer - other.cer, interval_of_difference, p_value)


def error_rate(references: Sequence[str], answers: Sequence[str]) -> ErrorRate:
    """Compare each answer with its reference, character by character."""
    if isinstance(references, str) or isinstance(answers, str):
        raise TypeError("error_rate takes two lists of strings; put one sentence in a list")
    if len(references) != len(answers):
        raise InputError(f"{len(references)} references but {len(answers)} answers")
    lengths = np.array([len(reference) for reference in references], np.int64)
    if not lengths.sum():
        raise InputError("the references are empty, so there is no error rate")
    errors = np.zeros(len(references), np.int64)
    insertions = deletions = 0
    confusions: Counter[tuple[str, str]] = Counter()
    for number, (reference, answer) in enumerate(zip(references, answers)):
        for _, _, expected, given in edits(reference, answer):
            errors[number] += 1
            if expected is None:
                insertions += 1
            elif given is None:
                deletions += 1
            else:
                confusions[expected, given] += 1
    return ErrorRate(
        cer=float(100 * errors.sum() / lengths.sum()),
        interval=interval(errors, lengths),
        substitutions=confusions.total(),
        deletions=deletions,
        insertions=insertions,
        characters=int(lengths.sum()),
        sentences=len(references),
        sentence_accuracy=float(100 * np.mean(errors == 0)),
        confusions=confusions,
        _errors=errors,
        _lengths=lengths,
    )
