"""Choosing the text and the id among the fields of records. Tables and JSON share this."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.metrics.scoring.formats.ids import are_distinct
from pinyin_lm.metrics.scoring.tokens import CHINESE
from pinyin_lm.metrics.scoring.transcripts import (
    IdEvidence,
    ReadOptions,
    Transcripts,
    running_text,
)


def _names(text: str) -> list[str]:
    return text.split()


# The names that toolkits and people use, best first, in the form that `_plain_name` gives.
_ID_NAMES = _names("""
    key id utt uttid utteranceid segmentid audioid audiofilepath audiopath audiofile audio wav
    wavpath wavfilename path filepath filename file source name utterance clip index idx no
    编号 音频编号 文件名 音频 音频文件 音频名 音频名称 文件 路径 序号 編號 檔名 序號
""")
_TEXT_NAMES = _names("""
    text txt transcript transcription sentence wrd words content normalizedtext
    文本 文字 内容 句子 转写 转写文本 转写内容 內容
""")
_REFERENCE_NAMES = _names("""
    reference ref reftext referencetext truth groundtruth gt gold
    参考 参考文本 标注 标注文本 标准答案 正确文本 參考 標註
""")
_HYPOTHESIS_NAMES = _names("""
    predtext hypothesis hyp hyptext hypo prediction pred predicted predictedtext asr asrtext
    识别结果 识别文本 预测 预测文本 识别 辨識結果
""")
_NAMES_BY_ROLE = {
    "reference": [*_REFERENCE_NAMES, *_TEXT_NAMES, "target", "label", "原文"],
    "hypothesis": [*_HYPOTHESIS_NAMES, *_TEXT_NAMES, "result", "output", "结果", "target"],
}
_ALL_TEXT_NAMES = {*_NAMES_BY_ROLE["reference"], *_NAMES_BY_ROLE["hypothesis"]}
_START_NAMES = _names("start starttime begin begintime from 开始 开始时间")
_END_NAMES = _names("end endtime stop to 结束 结束时间")
_LISTED_FIELDS = 12


class Record(NamedTuple):
    line: int
    fields: dict[str, Any]


def _plain_name(name: str) -> str:
    return re.sub(r"[\s_.:：-]", "", name).lower()


def is_id_name(name: str) -> bool:
    return _plain_name(name) in _ID_NAMES


def is_text_name(name: str) -> bool:
    return _plain_name(name) in _ALL_TEXT_NAMES


def is_hypothesis_name(name: str) -> bool:
    return _plain_name(name) in _HYPOTHESIS_NAMES


def _named(fields: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Those of the fields that have one of the wanted names, in the order of `wanted`."""
    by_plain_name = {_plain_name(field): field for field in reversed(fields)}
    return [by_plain_name[name] for name in wanted if name in by_plain_name]


def from_records(
    records: Sequence[Record], name: str, format: str, options: ReadOptions
) -> Transcripts:
    if not records:
        return Transcripts(name, format, [], [], text_field=options.field)
    fields = list(dict.fromkeys(field for record in records for field in record.fields))
    text_field = _text_field(records, fields, name, options)
    texts = [_text(record, text_field, name, options) for record in records]
    other_fields = [field for field in fields if field != text_field]
    id_columns = _id_columns(records, other_fields, name)
    if _are_timed_segments(records, fields, id_columns):
        return running_text(name, format, texts, text_field)
    rivals = [field for field in other_fields if _holds_transcripts(records, field, texts)]
    reading = Transcripts(name, format, texts, text_field=text_field, rival_fields=rivals)
    if not id_columns:
        return replace(reading, id_evidence=IdEvidence.NONE)
    return replace(reading, ids=id_columns[0], other_ids=id_columns[1:])


def _text_field(
    records: Sequence[Record], fields: list[str], name: str, options: ReadOptions
) -> str:
    listed = ", ".join(excerpt(field, 20) for field in fields[:_LISTED_FIELDS])
    remedy = f"name one of {listed} with --{options.role}-field"
    if options.field is not None:
        if options.field in fields:
            return options.field
        if alike := _named(fields, [_plain_name(options.field)]):
            return alike[0]
        raise InputError(f"{name}: there is no field {excerpt(options.field)}; {remedy}")
    if known := _named(fields, _NAMES_BY_ROLE[options.role]):
        return known[0]
    chinese = [
        field
        for field in fields
        if not is_id_name(field) and any(map(CHINESE.search, _strings(records, field)))
    ]
    if len(chinese) == 2 and chinese[0] == fields[0] and _are_chinese_ids(records, fields[0]):
        del chinese[0]
    if len(chinese) == 1:
        return chinese[0]
    if not chinese and len(fields) == 2:
        return fields[1]
    raise InputError(
        f"{name}: cannot tell which field holds the text; {remedy}, or give another --format"
    )


def _are_chinese_ids(records: Sequence[Record], field: str) -> bool:
    """Names such as 录音1.wav, which are told from sentences by their digits or their suffix."""
    return all(re.search(r"[\d_]|\.\w+$", value) for value in _strings(records, field))


def _strings(records: Sequence[Record], field: str) -> list[str]:
    values = (record.fields.get(field) for record in records)
    return [value for value in values if isinstance(value, str)]


def _text(record: Record, field: str, name: str, options: ReadOptions) -> str:
    if field not in record.fields:
        raise at(name, record.line, f"there is no {excerpt(field)}, as other records have; add it")
    value = record.fields[field]
    if value is None:
        return ""
    if isinstance(value, str):
        return _printable(value)
    # A list may be the words of one text, or an N-best list. Only its name can tell.
    is_word_list = isinstance(value, list) and all(isinstance(word, str) for word in value)
    if is_word_list and (len(value) <= 1 or _plain_name(field) in ("words", "tokens")):
        return _printable(" ".join(value))
    remedy = f"name a field of text with --{options.role}-field"
    raise at(name, record.line, f"the field {excerpt(field)} is not a text; {remedy}")


def _printable(text: str) -> str:
    """JSON can escape half of a surrogate pair, which no output can hold."""
    return text.encode(errors="replace").decode()


def _id_value(value: Any) -> str:
    if isinstance(value, dict):  # the `audio` of Hugging Face's data sets
        value = value.get("path")
    return _printable(str(value)).strip() if isinstance(value, (str, int, float)) else ""


def _id_columns(records: Sequence[Record], fields: list[str], name: str) -> list[list[str]]:
    """The columns that could identify the records, the likeliest first."""
    named = _named(fields, _ID_NAMES)
    # With no usual name to go by, the first field is the id, unless it holds times or sentences.
    unnamed = [
        field
        for field in fields
        if field not in named and not is_text_name(field) and _may_hold_ids(records, field)
    ]
    starts = _named(fields, ["offset", *_START_NAMES])
    distinct: list[list[str]] = []
    repeating: list[list[str]] = []
    for field in [*named, *unnamed]:
        ids = [_id_value(record.fields.get(field)) for record in records]
        if not all(ids):
            if any(ids) and field in named and not distinct:
                line = records[ids.index("")].line
                raise at(name, line, f"there is no {excerpt(field)}, as other records have; add it")
            continue
        # Several utterances may be cut from one recording.
        if starts and (starts[0] == "offset" or len(set(ids)) < len(ids)):
            ids = [_with_start(key, each.fields.get(starts[0])) for key, each in zip(ids, records)]
        if are_distinct(ids):
            distinct.append(ids)
        elif field in named:
            repeating.append(ids)
    return distinct or repeating


def _may_hold_ids(records: Sequence[Record], field: str) -> bool:
    if _plain_name(field) in ("duration", "offset", "score", *_START_NAMES, *_END_NAMES):
        return False
    values = [_id_value(record.fields.get(field)) for record in records]
    if any(re.fullmatch(r"-?\d*\.\d+", value) for value in values):
        return False
    if any(map(CHINESE.search, values)):
        return _are_chinese_ids(records, field)
    is_first = field == next(iter(records[0].fields), None)
    return is_first or not any(map(str.isdecimal, values))


def _with_start(key: str, start: Any) -> str:
    seconds = _seconds(start)
    return f"{key}@{seconds:.10g}" if seconds else key


def _seconds(value: Any) -> float | None:
    """A time, from a number or from hours:minutes:seconds."""
    seconds = 0.0
    try:
        for part in str(value).replace(",", ".").split(":"):
            seconds = 60 * seconds + float(part)
    except ValueError:
        return None
    return seconds


def _are_timed_segments(
    records: Sequence[Record], fields: list[str], id_columns: list[list[str]]
) -> bool:
    """Whether these are the pieces of one recording, with no id but a running number."""
    start_fields = _named(fields, _START_NAMES)
    if not start_fields or not _named(fields, _END_NAMES):
        return False
    if not all(key.isdecimal() for ids in id_columns for key in ids):
        return False
    times = [_seconds(record.fields.get(start_fields[0])) for record in records]
    starts = [time for time in times if time is not None]
    if len(starts) < len(records):
        return False
    return not id_columns or all(earlier < later for earlier, later in pairwise(starts))


def _holds_transcripts(records: Sequence[Record], field: str, texts: list[str]) -> bool:
    """Whether a field has Chinese text of about the length of `texts`."""
    values = _strings(records, field)
    if is_id_name(field) or len(set(values)) < len(set(texts)) / 2:
        return False
    own_length = len(CHINESE.findall("".join(values)))
    if not own_length:
        return is_text_name(field)
    length = len(CHINESE.findall("".join(texts)))
    return length / 2 <= own_length <= 2 * length
