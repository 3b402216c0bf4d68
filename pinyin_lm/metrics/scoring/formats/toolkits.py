"""Line formats of particular tools: two that are read, and those that are refused by name."""

from __future__ import annotations

import ast
import re

from pinyin_lm.errors import InputError, at
from pinyin_lm.metrics.scoring.formats.fields import Record, from_records
from pinyin_lm.metrics.scoring.formats.lines import numbered_content
from pinyin_lm.metrics.scoring.transcripts import ReadOptions, Transcripts, running_text

_CLOCK = r"(?:\d+:)*\d+(?:[.,]\d+)?s?"
# What Whisper and its ports print while they work, and the lines of LRC lyrics.
_TIME_STAMP = re.compile(rf"\s*(?:\[\s*{_CLOCK}\s*--?>\s*{_CLOCK}\s*\]|(?:\[\d+:{_CLOCK}\])+)")
_NOT_SPEECH = re.compile(r"\s*(?:\[[a-z]+:[^\]]*\]\s*$|Detect(?:ing|ed) language)")
_ICEFALL_LINE = re.compile(r"(\S+):\s+(ref|hyp|timestamp_\w+)=(.*)")

_SECONDS = r"(\d+(?:\.\d*)?|\.\d+)"
_STM_LINE = re.compile(rf"\s*\S+\s+[!-~]+\s+\S+\s+{_SECONDS}\s+{_SECONDS}(?:\s|$)")
_CTM_LINE = re.compile(rf"\s*\S+\s+[!-~]+\s+{_SECONDS}\s+{_SECONDS}\s+\S+(?:\s+[!-~]+){{0,3}}\s*$")
_OTHER_FORMATS = {
    "a Praat TextGrid": re.compile(r'\s*File type = "ooTextFile'),
    "ASS or SSA subtitles": re.compile(r"\s*\[Script Info\]"),
    "XML or HTML": re.compile(r"\s*<(?:\?xml|!DOCTYPE|html|tt\s)", re.I),
    "RTTM": re.compile(r"\s*(?:SPEAKER|SPKR-INFO|LEXEME) \S+ \d+ "),
    "a log of fairseq": re.compile(r"(?:.*\n)*?H-\d+\t-?\d"),
}


def _most_match(pattern: re.Pattern[str], lines: list[str]) -> bool:
    content = numbered_content(lines)
    return 2 * sum(bool(pattern.match(line)) for _, line in content) > len(content)


def has_time_stamps(lines: list[str]) -> bool:
    return _most_match(_TIME_STAMP, [line for line in lines if not _NOT_SPEECH.match(line)])


def read_time_stamped(lines: list[str], name: str) -> Transcripts:
    texts = []
    for number, line in numbered_content(lines):
        if stamp := _TIME_STAMP.match(line):
            texts.append(line[stamp.end() :])
        elif not _NOT_SPEECH.match(line):
            raise at(name, number, "the line has no time stamp, as the others do; remove it")
    return running_text(name, "lines with time stamps", texts)


def is_icefall(lines: list[str]) -> bool:
    return _most_match(_ICEFALL_LINE, lines)


def read_icefall(lines: list[str], name: str, options: ReadOptions) -> Transcripts:
    """A `recogs-*.txt`, which has a line `id: ref=…` and a line `id: hyp=…` for each utterance."""
    records: dict[str, Record] = {}
    for number, line in numbered_content(lines):
        parts = _ICEFALL_LINE.match(line)
        if not parts:
            raise at(name, number, "the line has no ref= or hyp=, as the others do; remove it")
        key, field, value = parts.groups()
        if field in ("ref", "hyp"):
            record = records.setdefault(key, Record(number, {"id": key}))
            record.fields[field] = _icefall_words(value, name, number)
    return from_records(list(records.values()), name, "icefall's results", options)


def _icefall_words(value: str, name: str, number: int) -> str:
    if not value.startswith("["):
        return value
    try:
        return " ".join(ast.literal_eval(value))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        raise at(name, number, "the list of words is damaged; correct it") from None


def refuse_unread_formats(lines: list[str], name: str) -> None:
    """Read as plain lines, these would have their times and their markup scored as words."""
    start = "\n".join(lines[:50])
    for format, signature in _OTHER_FORMATS.items():
        if signature.match(start):
            raise InputError(
                f"{name}: this is {format}, which is not read; convert it to Kaldi text or SRT"
            )
    is_ctm = _most_match(_CTM_LINE, lines)
    if is_ctm or _most_match(_STM_LINE, lines):
        raise InputError(
            f"{name}: this is {'CTM' if is_ctm else 'STM'}, whose words are matched by time; "
            "score it with sclite, or convert it to Kaldi text. "
            "If the numbers are spoken words, say --format kaldi or --format lines"
        )
