"""Transcripts in JSON: manifests with a record to a line, and recognisers' whole documents."""

from __future__ import annotations

import json
import re
from typing import Any

from pinyin_lm.errors import at
from pinyin_lm.metrics.scoring.formats.fields import (
    Record,
    from_records,
    is_id_name,
    is_text_name,
)
from pinyin_lm.metrics.scoring.transcripts import ReadOptions, Transcripts, running_text

# A trn line may begin with `{`, and a plain one with `[`.
_JSON_START = re.compile(r"""\s*(?:\{\s*["'}]|\[\s*(?:\{|"|\]\s*$))""")
_SPACE = re.compile(r"\s*")
# Where Whisper, whisper.cpp and Transformers keep the pieces of one recording.
_SEGMENT_LISTS = ("segments", "transcription", "chunks")


def is_json(text: str) -> bool:
    return bool(_JSON_START.match(text))


def read_json(text: str, name: str, options: ReadOptions) -> Transcripts:
    values = _top_level_values(text, name)
    if len(values) != 1:
        return from_records(_records(values, name), name, "JSON Lines", options)
    line, document = values[0]
    if isinstance(document, dict):
        if segments := _segments(document):
            return _one_recording(document, segments, name, options)
        document = _utterances_in(document, options)
    if not isinstance(document, list):
        raise at(name, line, "this JSON holds no records; give an object for each utterance")
    if all(isinstance(item, str) for item in document):
        document = [{"text": item} for item in document]
    return from_records(_records([(line, item) for item in document], name), name, "JSON", options)


def _top_level_values(text: str, name: str) -> list[tuple[int, Any]]:
    """The values that follow one another in the text, each with the number of its first line."""
    decoder = json.JSONDecoder()
    values: list[tuple[int, Any]] = []
    line, counted = 1, 0
    start = _after_spaces(text, 0)
    while start < len(text):
        line += text.count("\n", counted, start)
        counted = start
        try:
            value, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            # In JSON Lines a record that is cut short fails only on the next line.
            place = line if values else error.lineno
            raise at(name, place, f"not valid JSON ({error.msg}); correct it") from None
        except (ValueError, RecursionError):
            raise at(name, line, "the JSON is nested too deeply, or has a huge number") from None
        values.append((line, value))
        start = _after_spaces(text, end)
    return values


def _after_spaces(text: str, start: int) -> int:
    spaces = _SPACE.match(text, start)
    return spaces.end() if spaces else start


def _records(values: list[tuple[int, Any]], name: str) -> list[Record]:
    records = []
    for line, value in values:
        if not isinstance(value, dict):
            raise at(name, line, "not a JSON object; give an object for each utterance")
        # A cut of Lhotse keeps its utterances in a list.
        supervisions: Any = value.get("supervisions")
        utterances = supervisions if _is_list_of_objects(supervisions) else [value]
        records += [Record(line, utterance) for utterance in utterances]
    return records


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _segments(document: dict[str, Any]) -> list[dict[str, Any]]:
    lists = (document.get(key) for key in _SEGMENT_LISTS)
    return next((each for each in lists if each and _is_list_of_objects(each)), [])


def _one_recording(
    document: dict[str, Any], segments: list[dict[str, Any]], name: str, options: ReadOptions
) -> Transcripts:
    has_own_field = options.field in document and options.field not in segments[0]
    parts = [document] if has_own_field else segments
    pieces = from_records([Record(1, part) for part in parts], name, "JSON", options)
    if pieces.ids and not all(map(str.isdecimal, pieces.ids)):
        return pieces  # the segments have names, so they are utterances
    return running_text(name, "JSON of one recording", pieces.texts, pieces.text_field)


def _utterances_in(document: dict[str, Any], options: ReadOptions) -> list[Any] | None:
    """An object is one record, a mapping from ids, or a wrapper around a list of records."""
    lists = [value for value in document.values() if _is_list_of_objects(value)]
    has_text = options.field in document or any(
        is_text_name(key) and isinstance(value, (str, type(None)))
        for key, value in document.items()
    )
    if has_text or "supervisions" in document:
        return [document]
    if len(lists) == 1:
        return lists[0]
    if any(map(is_id_name, document)):
        return [document]
    if all(isinstance(value, dict) for value in document.values()):
        return [record | {"key": key} for key, record in document.items()]
    if all(isinstance(value, (str, type(None))) for value in document.values()):
        return [{"key": key, "text": text} for key, text in document.items()]
    return None
