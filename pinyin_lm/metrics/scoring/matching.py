"""Pairing a system's transcripts with the references.

One file cannot always show whether its first words are ids, so `possible_pairings` decides with
both files in view. Where two readings remain, `scores` tries both.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.metrics.scoring.formats.ids import are_distinct
from pinyin_lm.metrics.scoring.transcripts import IdEvidence, Transcripts

_SHOWN_IDS = 3
_AUDIO_SUFFIX = re.compile(r"\.[A-Za-z][A-Za-z\d]{1,3}(?=@[\d.]+$|$)|:$")


@dataclass(frozen=True)
class Pairing:
    """The texts to compare. In running text the two lists differ in length."""

    reference: Transcripts
    hypothesis: Transcripts
    method: str  # in words, as in "matched by id"
    ids: list[str]
    reference_texts: list[str]
    hypothesis_texts: list[str]
    is_running_text: bool = False
    missing: list[str] = field(default_factory=list)
    extra: list[str] = field(default_factory=list)
    repeated: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def possible_pairings(reference: Transcripts, hypothesis: Transcripts) -> list[Pairing]:
    """One pairing, or two if the files can be read both without ids and with them."""
    plain = _without_doubtful_ids(reference), _without_doubtful_ids(hypothesis)
    evidence = max(reference.id_evidence, hypothesis.id_evidence)
    if reference.ids is None or hypothesis.ids is None or not hypothesis.texts:
        return _pairings_without_shared_ids(reference, hypothesis)
    if not _share_most_ids(reference, hypothesis):
        return [_pair(*plain)]
    if evidence is IdEvidence.CERTAIN:
        return [_pair(reference, hypothesis)]

    are_reordered = _are_reordered(reference.ids, hypothesis.ids)
    can_go_in_order = _have_as_many_lines(*plain)
    if reference.id_evidence is IdEvidence.POSSIBLE:
        if are_distinct(reference.ids) and (are_reordered or not can_go_in_order):
            return [_pair(reference, hypothesis)]
        is_ambiguous = hypothesis.id_evidence is IdEvidence.POSSIBLE
    else:
        is_ambiguous = are_reordered and any(reference.texts)
    if is_ambiguous:
        return [_pair(*plain), _pair(reference, hypothesis)]
    return [_pair(*plain)]


def _pairings_without_shared_ids(reference: Transcripts, hypothesis: Transcripts) -> list[Pairing]:
    plain = _without_doubtful_ids(reference), _without_doubtful_ids(hypothesis)
    # Against an empty file or subtitles, nothing can show what the first words are.
    has_no_witness = not hypothesis.texts or reference.is_running_text or hypothesis.is_running_text
    if has_no_witness and IdEvidence.POSSIBLE in (reference.id_evidence, hypothesis.id_evidence):
        return [_pair(*plain), _pair(reference, hypothesis)]
    return [_pair(*plain)]


def _without_doubtful_ids(reading: Transcripts) -> Transcripts:
    if reading.as_plain_lines and reading.id_evidence is not IdEvidence.CERTAIN:
        return reading.as_plain_lines
    return reading


def _share_most_ids(reference: Transcripts, hypothesis: Transcripts) -> bool:
    reference_ids, hypothesis_ids, _ = _best_ids(reference, hypothesis)
    expected = set(reference_ids)
    given = set(hypothesis_ids)
    shared = len(expected & given)
    both_stand_apart = min(reference.id_evidence, hypothesis.id_evidence) >= IdEvidence.POSSIBLE
    fewer = min(len(expected), len(given))
    return 2 * shared > fewer or (both_stand_apart and shared > 0)


def _are_reordered(reference_ids: list[str], hypothesis_ids: list[str]) -> bool:
    """A recogniser may get first words wrong, but it does not move them to other lines."""
    in_reference = set(reference_ids)
    moved = sum(
        given != expected and given in in_reference
        for expected, given in zip(reference_ids, hypothesis_ids)
    )
    shared = sum(given in in_reference for given in hypothesis_ids)
    are_same_ids = Counter(reference_ids) == Counter(hypothesis_ids)
    return moved > 0 and (are_same_ids or 2 * moved > shared)


def _best_ids(reference: Transcripts, hypothesis: Transcripts) -> tuple[list[str], list[str], str]:
    """The columns of ids that the files share most of, and how they match.

    One tool may name an utterance by the path of its recording, and another by the bare name.
    """
    columns = list(
        product(
            [reference.ids or [], *reference.other_ids],
            [hypothesis.ids or [], *hypothesis.other_ids],
        )
    )
    choices = [(expected, given, "matched by id") for expected, given in columns]
    if set(choices[0][1]) <= set(choices[0][0]) and not _are_row_numbers(choices[0][0]):
        return choices[0]
    for expected, given in columns:
        choices.append((_file_names(expected), _file_names(given), "matched by file name"))

    def merit(choice: tuple[list[str], list[str], str]) -> tuple[bool, int]:
        shared = len(set(choice[0]) & set(choice[1]))
        # Each file numbers its own rows, so names that match are better than numbers that do.
        return shared > 0 and not _are_row_numbers(choice[0]), shared

    return max(choices, key=merit)


def _are_row_numbers(ids: list[str]) -> bool:
    return all(map(str.isdecimal, ids))


def _file_names(ids: list[str]) -> list[str]:
    """Without folders and suffixes, unless that would make different ids the same."""
    names = [_AUDIO_SUFFIX.sub("", re.split(r"[/\\]", key)[-1]) for key in ids]
    return names if len(set(names)) == len(set(ids)) else ids


def _pair(reference: Transcripts, hypothesis: Transcripts) -> Pairing:
    if reference.is_running_text or hypothesis.is_running_text:
        return _as_running_text(reference, hypothesis)
    if not hypothesis.ids and not any(map(str.strip, hypothesis.texts)):
        return _with_empty_hypothesis(reference, hypothesis)
    if reference.ids is None or hypothesis.ids is None:
        return _in_order(reference, hypothesis)
    return _by_id(reference, hypothesis)


def _labels(reference: Transcripts) -> list[str]:
    numbers = range(1, len(reference.texts) + 1)
    return reference.ids or reference.labels or [str(number) for number in numbers]


def _as_running_text(reference: Transcripts, hypothesis: Transcripts) -> Pairing:
    warnings = [
        f"{each.name}: the ids are not used, and the utterances are joined in the file's order"
        for each in (reference, hypothesis)
        if each.ids and len(each.ids) > 1
    ]
    return Pairing(
        reference,
        hypothesis,
        "scored as one text",
        _labels(reference),
        reference.texts,
        hypothesis.texts,
        is_running_text=True,
        warnings=warnings,
    )


def _with_empty_hypothesis(reference: Transcripts, hypothesis: Transcripts) -> Pairing:
    empty = replace(hypothesis, texts=[""] * len(reference.texts), ids=reference.ids, other_ids=[])
    pairing = _in_order(reference, empty) if reference.ids is None else _by_id(reference, empty)
    warning = f"{hypothesis.name} is empty, so all is deleted"
    return replace(pairing, hypothesis=hypothesis, warnings=[warning, *pairing.warnings])


def _have_as_many_lines(reference: Transcripts, hypothesis: Transcripts) -> bool:
    """Empty lines at the end of a file do not count."""
    count = min(len(reference.texts), len(hypothesis.texts))
    return not any(map(str.strip, [*reference.texts[count:], *hypothesis.texts[count:]]))


def _in_order(reference: Transcripts, hypothesis: Transcripts) -> Pairing:
    if not _have_as_many_lines(reference, hypothesis):
        raise InputError(
            f"{reference.name} has {len(reference.texts):,} lines and {hypothesis.name} "
            f"{len(hypothesis.texts):,}, so they cannot be matched in order; leave an empty line "
            "for a missing one, or say --format kaldi if lines begin with ids, "
            "or --format text if each file is one text"
        )
    warnings = []
    if reference.ids or hypothesis.ids:
        bare = hypothesis if reference.ids else reference
        warnings.append(f"{bare.name} has no ids, so lines are matched in order")
    count = min(len(reference.texts), len(hypothesis.texts))
    return Pairing(
        reference,
        hypothesis,
        "matched in order",
        _labels(reference)[:count],
        reference.texts[:count],
        hypothesis.texts[:count],
        warnings=warnings,
    )


def _by_id(reference: Transcripts, hypothesis: Transcripts) -> Pairing:
    """A missing hypothesis is an empty one. Of utterances with one id, the first counts."""
    reference_ids, hypothesis_ids, method = _best_ids(reference, hypothesis)
    expected = _first_texts(reference_ids, reference.texts)
    given = _first_texts(hypothesis_ids, hypothesis.texts)
    if expected and given and expected.keys().isdisjoint(given):
        raise InputError(
            f"{reference.name} and {hypothesis.name} share no id: they begin with "
            f"{excerpt(reference_ids[0])} and {excerpt(hypothesis_ids[0])}; "
            "give both the same ids, or say --format lines if these are words"
        )
    missing = [key for key in expected if key not in given]
    extra = [key for key in given if key not in expected]
    reference_repeats = _repeats(reference_ids)
    hypothesis_repeats = _repeats(hypothesis_ids)
    repeats_fate = "repeated, and taken from their first lines"
    warnings = [
        *_warning(reference.name, reference_repeats, repeats_fate),
        *_warning(hypothesis.name, hypothesis_repeats, repeats_fate),
        *_warning(hypothesis.name, missing, "missing, and counted as deleted"),
        *_warning(hypothesis.name, extra, "not among the references, and left out"),
    ]
    return Pairing(
        reference,
        hypothesis,
        method,
        list(expected),
        list(expected.values()),
        [given.get(key, "") for key in expected],
        missing=missing,
        extra=extra,
        repeated=list(dict.fromkeys(reference_repeats + hypothesis_repeats)),
        warnings=warnings,
    )


def _first_texts(ids: list[str], texts: list[str]) -> dict[str, str]:
    first: dict[str, str] = {}
    for key, text in zip(ids, texts):
        first.setdefault(key, text)
    return first


def _repeats(ids: list[str]) -> list[str]:
    return [key for key, count in Counter(ids).items() if count > 1]


def _warning(name: str, ids: Sequence[str], fate: str) -> list[str]:
    if not ids:
        return []
    shown = [excerpt(key) for key in ids[:_SHOWN_IDS]]
    if len(ids) > _SHOWN_IDS:
        shown.append("…")
    return [f"{name}: ids {fate}: {len(ids):,} ({', '.join(shown)})"]
