"""Reading transcripts, and matching a system's with the references."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.text.utterances import begin_with_ids, split_id

Texts = Path | Sequence[str] | Mapping[str, str]

FORMATS = ("kaldi", "trn", "jsonl", "lines")
_TRN = re.compile(r"(.*)\(([^\s()]+)(?: +-?[\d.]+)?\)\s*")
_ID_FIELDS = (
    "key",
    "id",
    "utt",
    "utt_id",
    "utterance_id",
    "audio_filepath",
    "audio_path",
    "audio",
    "wav",
    "path",
    "file",
    "source",
)
_TEXT_FIELDS = (
    "text",
    "txt",
    "transcript",
    "transcription",
    "sentence",
    "target",
    "reference",
    "ref",
)
_ANSWER_FIELDS = ("pred_text", "hypothesis", "hyp", "prediction")
_CTM_OR_STM = re.compile(r"\S+ +\w +(\S+ +)?\d+\.\d+ +\d+\.\d+ ")
_SHOWN_IDS = 3


class Transcripts(NamedTuple):
    name: str
    texts: list[str]
    ids: list[str] | None


class Reading(NamedTuple):
    format: str | None = None
    field: str | None = None
    encoding: str | None = None


def read_transcripts(
    source: Texts, reading: Reading, reference: Transcripts | None = None
) -> Transcripts:
    """A system's, if the `reference` is given."""
    if isinstance(source, Mapping):
        return Transcripts(
            "the hypotheses" if reference else "the references", [*source.values()], [*source]
        )
    if not isinstance(source, (str, os.PathLike)):
        return Transcripts("the hypotheses" if reference else "the references", [*source], None)
    if reading.format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {reading.format!r}")
    name, lines = display_name(source), [*read_lines(source, reading.encoding)]
    format = reading.format or _told(lines, name, reference)
    if format == "lines":
        return Transcripts(name, lines, None)
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if format == "jsonl":
        fields = (
            (reading.field,) if reading.field else _ANSWER_FIELDS * bool(reference) + _TEXT_FIELDS
        )
        return _from_records(filled, name, fields)
    if format == "kaldi":
        pairs = [split_id(line) for _, line in filled]
    else:
        pairs = [
            _from_trn(line, name, number) for number, line in filled if not line.startswith(";;")
        ]
    return Transcripts(name, [text for _, text in pairs], [key for key, _ in pairs])


def _told(lines: list[str], name: str, reference: Transcripts | None) -> str:
    start = [line.strip() for line in lines[:200] if line.strip() and not line.startswith(";;")]
    if start and (re.match(r'\{\s*("|$)|\[\s*(\{|$)', start[0])):
        return "jsonl"
    if start and all(map(_CTM_OR_STM.match, start)):
        raise InputError(f"{name}: this has times, as CTM and STM do; give an utterance to a line")
    if 2 * sum(bool(found and found[2].isascii()) for found in map(_TRN.fullmatch, start)) > len(
        start
    ):
        return "trn"
    known = {*reference.ids} if reference and reference.ids else set()
    are_known = 2 * sum(split_id(line)[0] in known for line in start) > len(start)
    return "kaldi" if are_known or begin_with_ids(lines, fewest=1) else "lines"


def _from_trn(line: str, name: str, number: int) -> tuple[str, str]:
    if not (found := _TRN.fullmatch(line)):
        raise at(name, number, "the line does not end in (id), as the others do; add it")
    return found[2], found[1]


def _from_records(
    lines: Iterable[tuple[int, str]], name: str, fields: Sequence[str]
) -> Transcripts:
    """The first record shows which fields hold the id and the text."""
    texts, ids = [], []
    key = field = None
    for number, line in lines:
        record = _record(line, name, number)
        if field is None:
            field = next((each for each in fields if each in record), fields[-1])
            key = next(
                (
                    each
                    for each in _ID_FIELDS
                    if isinstance(record.get(each), (str, int)) and each != field
                ),
                None,
            )
        if not isinstance(record.get(field, 0), (str, type(None))):
            raise at(name, number, "there is no text; name its field with --field")
        if key and key not in record:
            raise at(name, number, f"there is no {excerpt(key)}, as the first line has")
        # Several utterances may be cut from one recording.
        offset = f"@{record['offset']}" if record.get("offset") else ""
        ids.append(_printable(f"{record.get(key)}{offset}"))
        texts.append(_printable(record[field] or ""))
    return Transcripts(name, texts, ids if key else None)


def _printable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _record(line: str, name: str, number: int) -> dict[Any, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise at(name, number, "not a JSON object; give one to a line, as `jq -c '.[]'` does")
    return record


class Matched(NamedTuple):
    ids: list[str]
    references: list[str]
    answers: list[str]
    missing: list[str]
    extra: list[str]
    repeated: list[str]


def matched(reference: Transcripts, answers: Transcripts) -> Matched:
    """A missing answer is an empty one. Of lines with one id, the first counts."""
    if not any(map(str.strip, answers.texts)) and answers.ids is None:
        answers = answers._replace(texts=[""] * len(reference.texts), ids=reference.ids)
        warnings.warn(f"{answers.name} is empty, so all is deleted", InputWarning, stacklevel=3)
    if reference.ids is None or answers.ids is None:
        return _in_order(reference, answers)
    (wanted, twice), (given, again) = _by_id(reference), _by_id(answers)
    if wanted and given and wanted.keys().isdisjoint(given):
        examples = f"{excerpt(reference.ids[0])} and {excerpt(answers.ids[0])}"
        raise InputError(
            f"{reference.name} and {answers.name} share no id: they begin with {examples}"
        )
    missing, extra = [k for k in wanted if k not in given], [k for k in given if k not in wanted]
    _warn(answers.name, missing, "missing, and counted as deleted")
    _warn(answers.name, extra, "not among the references, and left out")
    texts = [given.get(key, "") for key in wanted]
    return Matched(
        [*wanted], [*wanted.values()], texts, missing, extra, [*dict.fromkeys(twice + again)]
    )


def _by_id(transcripts: Transcripts) -> tuple[dict[str, str], list[str]]:
    texts: dict[str, str] = {}
    repeated = {}
    for key, text in zip(transcripts.ids or (), transcripts.texts):
        if key in texts:
            repeated[key] = True
        texts.setdefault(key, text)
    _warn(transcripts.name, [*repeated], "repeated, and taken from their first lines")
    return texts, [*repeated]


def _warn(name: str, ids: Sequence[str], fate: str) -> None:
    if ids:
        shown = ", ".join(map(excerpt, ids[:_SHOWN_IDS])) + ", …" * (len(ids) > _SHOWN_IDS)
        warnings.warn(f"{name}: ids {fate}: {len(ids):,} ({shown})", InputWarning, stacklevel=4)


def _in_order(reference: Transcripts, answers: Transcripts) -> Matched:
    one, other = reference.texts, answers.texts
    size = min(len(one), len(other))
    if any(map(str.strip, [*one[size:], *other[size:]])):
        raise InputError(
            f"{reference.name} has {len(one):,} lines and {answers.name} {len(other):,}, so they "
            "cannot be matched in order; give both ids, or leave an empty line for a missing one"
        )
    if reference.ids or answers.ids:
        bare = answers.name if reference.ids else reference.name
        warnings.warn(
            f"{bare} has no ids, so lines are matched in order", InputWarning, stacklevel=4
        )
    ids = reference.ids or [str(number) for number in range(1, size + 1)]
    return Matched(ids[:size], one[:size], other[:size], [], [], [])
