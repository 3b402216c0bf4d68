"""Scoring transcripts against their references."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.metrics.bootstrap import interval, paired_test
from pinyin_lm.metrics.scoring._alignment import edits
from pinyin_lm.metrics.scoring.tokens import CHINESE, Counting, tokeniser
from pinyin_lm.metrics.scoring.transcripts import (
    Matched,
    Reading,
    Texts,
    Transcripts,
    matched,
    read_transcripts,
)

Pair = tuple[str | None, str | None]  # a reference's token and an answer's; None for no token


class Part(NamedTuple):
    """The errors on one kind of token. An insertion is of the kind that was inserted."""

    cer: float | None
    tokens: int
    substitutions: int
    deletions: int
    insertions: int


class Difference(NamedTuple):
    """One rate less another, on the same references."""

    cer: float
    interval: tuple[float, float]
    p_value: float


@dataclass(frozen=True)
class Score:
    """Rates are in percent. `latin` is all that is not Chinese: words, numbers and symbols."""

    cer: float
    interval: tuple[float, float]
    tokens: int
    substitutions: int
    deletions: int
    insertions: int
    sentences: int
    sentence_accuracy: float
    chinese: Part
    latin: Part
    missing: tuple[str, ...]
    extra: tuple[str, ...]
    repeated: tuple[str, ...]
    confusions: Counter[Pair] = field(repr=False)
    _lines: Matched = field(repr=False, compare=False)
    _counting: Counting = field(repr=False, compare=False)
    _errors: Array = field(repr=False, compare=False)
    _lengths: Array = field(repr=False, compare=False)

    def summary(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        shown = {k: v for k, v in vars(self).items() if k != "confusions" and k[0] != "_"}
        return shown | {"chinese": self.chinese._asdict(), "latin": self.latin._asdict()}

    def against(self, other: Score) -> Difference:
        """This rate less the other's, by a paired bootstrap."""
        if self._lines.references != other._lines.references or self._counting != other._counting:
            raise InputError("only scores on the same references, counted alike, can be compared")
        return Difference(
            self.cer - other.cer, *paired_test(self._errors, other._errors, self._lengths)
        )

    def _aligned(self) -> Iterator[tuple[str, list[Pair]]]:
        """The lines that have errors, by id."""
        tokens = tokeniser(self._counting)
        for number in np.flatnonzero(self._errors).tolist():
            said, done = tokens(self._lines.references[number]), 0
            pairs: list[Pair] = []
            for place, old, new in edits(said, tokens(self._lines.answers[number])):
                pairs += [*zip(said[done:place], said[done:place]), (old, new)]
                done = place + (old is not None)
            yield self._lines.ids[number], [*pairs, *zip(said[done:], said[done:])]


def score(
    reference: Texts,
    hypothesis: Texts,
    *,
    count_spaces: bool = False,
    count_case: bool = False,
    count_width: bool = False,
    count_punctuation: bool = False,
    simplify: bool = False,
    format: str | None = None,
    field: str | None = None,
    encoding: str | None = None,
) -> Score:
    """Each is a file's path, a list of lines, or a mapping from ids to lines."""
    reading = Reading(format, field, encoding)
    counting = Counting(count_spaces, count_case, count_width, count_punctuation, not simplify)
    return score_of(read_transcripts(reference, reading), hypothesis, reading, counting)


def score_of(
    reference: Transcripts, hypothesis: Texts, reading: Reading, counting: Counting
) -> Score:
    lines = matched(reference, read_transcripts(hypothesis, reading, reference))
    tokens, errors, lengths, found = tokeniser(counting), [], [], []
    chinese = 0
    for text, answer in zip(lines.references, lines.answers):
        said = tokens(text)
        own = edits(said, tokens(answer)) if answer != text else []
        errors.append(len(own))
        lengths.append(len(said))
        found.append(own)
        chinese += len(CHINESE.findall("".join(said)))
    if not sum(lengths):
        raise InputError(f"{reference.name}: there are no tokens, and so no error rate")
    confusions = Counter(edit[1:] for edit in chain(*found))
    whole, arrays = (
        _part(confusions, sum(lengths), (False, True)),
        (np.array(errors), np.array(lengths)),
    )
    return Score(
        whole.cer or 0.0,
        interval(*arrays),
        whole.tokens,
        whole.substitutions,
        whole.deletions,
        whole.insertions,
        len(errors),
        100 * errors.count(0) / len(errors),
        _part(confusions, chinese, (True,)),
        _part(confusions, whole.tokens - chinese, (False,)),
        tuple(lines.missing),
        tuple(lines.extra),
        tuple(lines.repeated),
        confusions,
        lines,
        counting,
        arrays[0],
        arrays[1],
    )


def _part(confusions: Counter[Pair], tokens: int, are_chinese: Sequence[bool]) -> Part:
    kinds = [0, 0, 0]
    for (old, new), count in confusions.items():
        if bool(CHINESE.match(old or new or "")) in are_chinese:
            kinds[2 if old is None else 1 if new is None else 0] += count
    return Part(100 * sum(kinds) / tokens if tokens else None, tokens, *kinds)
