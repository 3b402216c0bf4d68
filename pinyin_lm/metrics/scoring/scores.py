"""Scoring transcripts against their references: the public `score`, and the figures it returns."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from pinyin_lm.correction.terms import Terms, Words
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import Array
from pinyin_lm.metrics.bootstrap import Difference, interval, paired_test
from pinyin_lm.metrics.scoring.alignment import Aligner, Pair
from pinyin_lm.metrics.scoring.inputs import InputOptions, Inputs, describe, pairing_warnings
from pinyin_lm.metrics.scoring.listed_words import WordCounter, WordScore
from pinyin_lm.metrics.scoring.matching import Pairing, possible_pairings
from pinyin_lm.metrics.scoring.tokens import CHINESE, Counting, tokeniser
from pinyin_lm.metrics.scoring.transcripts import Source


class Part(NamedTuple):
    """The errors on one kind of token. An insertion is of the kind that was inserted."""

    cer: float | None
    tokens: int
    substitutions: int
    deletions: int
    insertions: int


class _Details(NamedTuple):
    """What a score was made from, kept for alignments and comparisons."""

    pairing: Pairing
    counting: Counting
    errors: Array  # of each utterance
    lengths: Array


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
    _details: _Details = field(repr=False, compare=False)
    words: WordScore | None = field(default=None, repr=False)  # if any were listed

    def summary(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        figures = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        if self.words:
            figures["words"] = self.words._asdict()
        return figures | {"chinese": self.chinese._asdict(), "latin": self.latin._asdict()}

    def inputs(self) -> tuple[str, str]:
        """How the reference and the hypothesis were read, in a line for each."""
        pairing = self._details.pairing
        return describe(pairing.reference, pairing), describe(pairing.hypothesis, pairing)

    def alignments(self) -> Iterator[tuple[str, list[Pair]]]:
        """Each utterance that has errors: its id, and pairs of tokens with None for a gap."""
        pairing = self._details.pairing
        utterances = Aligner(pairing, self._details.counting).utterances()
        for key, utterance in zip(pairing.ids, utterances):
            if utterance.edits:
                yield key, utterance.pairs()

    def against(self, other: Score) -> Difference:
        """This rate less the other's, by a paired bootstrap."""
        own, others = self._details, other._details
        if (
            own.pairing.reference_texts != others.pairing.reference_texts
            or len(own.errors) != len(others.errors)
            or own.counting != others.counting
        ):
            raise InputError("only scores on the same references, counted alike, can be compared")
        # With alternatives each system has its own reference lengths. Scaling the other's errors
        # to ours keeps its rate, and changes nothing where the lengths agree.
        other_errors = others.errors + other.cer / 100 * (own.lengths - others.lengths)
        return Difference(self.cer - other.cer, *paired_test(own.errors, other_errors, own.lengths))


def score(
    reference: Source,
    hypothesis: Source | None = None,
    *,
    count_spaces: bool = False,
    count_case: bool = False,
    count_width: bool = False,
    count_punctuation: bool = False,
    simplify: bool = False,
    numbers: bool = False,
    ignore_tags: bool = False,
    ignore: Iterable[str] = (),
    words: Words | None = None,
    format: str | None = None,
    field: str | None = None,
    encoding: str | None = None,
    reference_format: str | None = None,
    hypothesis_format: str | None = None,
    reference_field: str | None = None,
    hypothesis_field: str | None = None,
) -> Score:
    """The error rate of a hypothesis.

    The reference and the hypothesis are each a file's path, a list of lines, or a mapping from ids
    to lines. `format` and `field` apply to both, unless one has its own. With no
    hypothesis, the one file must hold both. The other keywords are the flags of `pinyin-lm score`.
    """
    options = InputOptions(
        format=format,
        field=field,
        encoding=encoding,
        reference_format=reference_format,
        hypothesis_format=hypothesis_format,
        reference_field=reference_field,
        hypothesis_field=hypothesis_field,
    )
    counting = Counting(
        spaces=count_spaces,
        case=count_case,
        width=count_width,
        punctuation=count_punctuation,
        script=not simplify,
        numerals=not numbers,
        ignores_tags=ignore_tags,
        ignored=(ignore,) if isinstance(ignore, str) else tuple(ignore),
    )
    hypotheses = [] if hypothesis is None else [hypothesis]
    return score_systems(reference, hypotheses, options, counting, words)[0]


def score_systems(
    reference: Source,
    hypotheses: Sequence[Source],
    options: InputOptions,
    counting: Counting,
    words: Words | None = None,
) -> list[Score]:
    """A score for each hypothesis. The reference is read once, so it may be a pipe."""
    inputs = Inputs.read(reference, hypotheses, options)
    listed = None if words is None else list(Terms(words))
    scores, messages = [], inputs.unused_options()
    for hypothesis in inputs.hypotheses:
        pairings = possible_pairings(inputs.reference, hypothesis)
        inputs.refuse_one_field_twice(pairings[0])
        scores.append(_unambiguous_score(pairings, counting, listed))
        messages += pairing_warnings(pairings[0], counting)
    for message in dict.fromkeys(messages):
        warnings.warn(message, InputWarning, stacklevel=3)
    return scores


def _unambiguous_score(
    pairings: list[Pairing], counting: Counting, words: list[str] | None
) -> Score:
    """Two readings are no trouble if they give one rate."""
    result = _score(pairings[0], counting, words)
    for with_ids in pairings[1:]:
        other = _score(with_ids, counting, None)
        if other.cer != result.cer:
            reading = with_ids.reference if with_ids.reference.ids else with_ids.hypothesis
            place, format = ("last", "trn") if reading.format == "trn" else ("first", "kaldi")
            flag = "--format"
            if with_ids.is_running_text:
                flag = f"--{'reference' if reading is with_ids.reference else 'hypothesis'}-format"
            raise InputError(
                f"{reading.name}: the {place} word of each line may be an id or part of the text, "
                f"which changes the result; say {flag} {format} or {flag} lines"
            )
    return result


def _score(pairing: Pairing, counting: Counting, words: list[str] | None) -> Score:
    word_counter = None if words is None else WordCounter(words, tokeniser(counting))
    error_counts, token_counts = [], []
    confusions: Counter[Pair] = Counter()
    reference_texts = []
    for utterance in Aligner(pairing, counting).utterances():
        if word_counter:
            word_counter.add(utterance)
        error_counts.append(len(utterance.edits))
        token_counts.append(len(utterance.tokens))
        reference_texts.append("".join(utterance.tokens))
        for edit in utterance.edits:
            confusions[edit.expected, edit.given] += 1
    tokens = sum(token_counts)
    if not tokens:
        raise InputError(f"{pairing.reference.name}: there are no tokens, and so no error rate")

    chinese_tokens = sum(len(CHINESE.findall(text)) for text in reference_texts)
    chinese = Counter({pair: count for pair, count in confusions.items() if _is_chinese(pair)})
    whole = _part(confusions, tokens)
    details = _Details(pairing, counting, np.array(error_counts), np.array(token_counts))
    return Score(
        cer=whole.cer or 0.0,
        interval=interval(details.errors, details.lengths),
        tokens=tokens,
        substitutions=whole.substitutions,
        deletions=whole.deletions,
        insertions=whole.insertions,
        sentences=len(error_counts),
        sentence_accuracy=100 * error_counts.count(0) / len(error_counts),
        chinese=_part(chinese, chinese_tokens),
        latin=_part(confusions - chinese, tokens - chinese_tokens),
        missing=tuple(pairing.missing),
        extra=tuple(pairing.extra),
        repeated=tuple(pairing.repeated),
        confusions=confusions,
        _details=details,
        words=word_counter.score() if word_counter else None,
    )


def _is_chinese(pair: Pair) -> bool:
    expected, given = pair
    return bool(CHINESE.match(expected or given or ""))


def _part(confusions: Counter[Pair], tokens: int) -> Part:
    errors = confusions.total()
    insertions = sum(count for (expected, _), count in confusions.items() if expected is None)
    deletions = sum(count for (_, given), count in confusions.items() if given is None)
    return Part(
        cer=100 * errors / tokens if tokens else None,
        tokens=tokens,
        substitutions=errors - insertions - deletions,
        deletions=deletions,
        insertions=insertions,
    )
