"""Character error rate, by edit distance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.metrics.bootstrap import interval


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
    _errors: Array = field(repr=False, compare=False)
    _lengths: Array = field(repr=False, compare=False)

    def summary(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        return {k: v for k, v in vars(self).items() if k != "confusions" and k[0] != "_"}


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
    kinds: Counter[str] = Counter()
    confusions: Counter[tuple[str, str]] = Counter()
    for number, (reference, answer) in enumerate(zip(references, answers)):
        for edit in Levenshtein.editops(reference, answer):
            errors[number] += 1
            kinds[edit.tag] += 1
            if edit.tag == "replace":
                confusions[reference[edit.src_pos], answer[edit.dest_pos]] += 1
    return ErrorRate(
        cer=float(100 * errors.sum() / lengths.sum()),
        interval=interval(errors, lengths),
        substitutions=kinds["replace"],
        deletions=kinds["delete"],
        insertions=kinds["insert"],
        characters=int(lengths.sum()),
        sentences=len(references),
        sentence_accuracy=float(100 * np.mean(errors == 0)),
        confusions=confusions,
        _errors=errors,
        _lengths=lengths,
    )
