"""Deciding the format of a file of transcripts, from all of its content, and reading it."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace

from pinyin_lm.documents.cues import read_cues, subtitle_format
from pinyin_lm.errors import InputError, at
from pinyin_lm.files.reading import display_name, read_lines
from pinyin_lm.files.tables import is_workbook
from pinyin_lm.metrics.scoring.formats import json_files, tabular, toolkits
from pinyin_lm.metrics.scoring.formats.lines import read_kaldi, read_trn, read_unmarked
from pinyin_lm.metrics.scoring.transcripts import (
    ReadOptions,
    Source,
    Transcripts,
    plain_lines,
    running_text,
)

FORMATS = ("kaldi", "trn", "lines", "text", "csv", "tsv", "json", "jsonl", "srt", "vtt")
_CUE_TIMES = re.compile(r"\s*\d+:\d[\d:.,]*\s*-->\s*\d+:\d")


def read_transcripts(source: Source, options: ReadOptions) -> Transcripts:
    if options.format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {options.format!r}")
    if not isinstance(source, (str, os.PathLike)):
        name = "the references" if options.role == "reference" else "the hypotheses"
        if isinstance(source, Mapping):
            return Transcripts(name, "a mapping", list(source.values()), list(map(str, source)))
        return plain_lines(name, list(source))
    name = display_name(source)
    if is_workbook(source):
        return tabular.read_workbook(source, name, options)
    lines = list(read_lines(source, options.encoding))
    if options.format is None:
        return _read_detected(lines, name, options)
    return _read_declared(lines, name, options)


def _read_detected(lines: list[str], name: str, options: ReadOptions) -> Transcripts:
    """The formats that a file declares most clearly are tried first."""
    text = "\n".join(lines)
    if subtitle_format(text):
        return _read_subtitles(text, name)
    if json_files.is_json(text):
        return json_files.read_json(text, name, options)
    if toolkits.has_time_stamps(lines):
        return toolkits.read_time_stamped(lines, name)
    if toolkits.is_icefall(lines):
        return toolkits.read_icefall(lines, name, options)
    _refuse_damaged_formats(lines, name)
    table = tabular.find_table(lines, name, options)
    if table is None or (table.header is None and options.field is None):
        toolkits.refuse_unread_formats(lines, name)
    if table is not None:
        return tabular.read_table(table, name, options)
    return read_unmarked(lines, name)


def _refuse_damaged_formats(lines: list[str], name: str) -> None:
    """Subtitles or JSON below some other text, such as a title or a program's log."""
    for number, line in enumerate(lines, 1):
        if "-->" in line and _CUE_TIMES.match(line):
            cause = "these are a cue's times, but the file does not begin as subtitles do"
        elif line.startswith('{"') and line.rstrip().endswith("}"):
            cause = "this is JSON, but the file does not begin as JSON does"
        else:
            continue
        raise at(name, number, f"{cause}; remove what stands above, or say --format lines")


def _read_declared(lines: list[str], name: str, options: ReadOptions) -> Transcripts:
    if options.format == "kaldi":
        return read_kaldi(lines, name)
    if options.format == "trn":
        return read_trn(lines, name)
    if options.format == "lines":
        return plain_lines(name, lines)
    if options.format == "text":
        return running_text(name, "running text", [line for line in lines if line.strip()])
    if options.format in ("srt", "vtt"):
        return _read_subtitles("\n".join(lines), name)
    if options.format in ("json", "jsonl"):
        return json_files.read_json("\n".join(lines), name, options)
    table = tabular.find_table(lines, name, options)
    if table is None:
        raise InputError(f"{name}: there are no columns to read; give another --format")
    return tabular.read_table(table, name, options)


def _read_subtitles(text: str, name: str) -> Transcripts:
    cues = sorted(read_cues(text, name), key=lambda cue: cue.start)
    format = "WebVTT" if subtitle_format(text) == "vtt" else "SRT"
    reading = running_text(name, format, [cue.plain_text for cue in cues])
    return replace(reading, labels=[_clock(cue.start) for cue in cues])


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(seconds, 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
