"""Word lists of other programs: Rime's, libime's, jieba's and Sogou's, and our own export."""

from __future__ import annotations

import math
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError, InputWarning, excerpt
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.files.tables import delimited_rows
from pinyin_lm.pinyin.syllables import VOWELLESS
from pinyin_lm.pinyin.word_lists import rime, sogou
from pinyin_lm.pinyin.word_lists.entries import Entry, checked_entry, could_be_reading

FORMATS = ("tsv", "rime", "libime", "jieba")
IMPORT_FORMATS = (*FORMATS, "scel")
# An imported word starts well below one that was typed once, and its count moves it little.
_IMPORTED_WEIGHT = 0.05
_OWN_HEADER = "# pinyin-lm words: text, reading, weight"
_CSV_ROW = re.compile(r'[^\s,]+,(?:"?[ -~\u00e0-\u01dc]|$|拼音)')
_QUOTED_ROW = re.compile(r'"(?:[^"\t]|"")*"(?:\t.*)?')
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_GUARDED = tuple("=+-@'")
_LIBIME_FIELD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_LIBIME_ESCAPES = dict(zip("fnrtv", "\f\n\r\t\v"))
# One row with any of these makes libime 1.0 refuse the whole file.
_NOT_IN_LIBIME = {"bong", "cei", "din", "len", "wong"}

_Fields = tuple[str, str | None, float]
_Check = Callable[[str, str | None, float], Entry]


class BadRow(NamedTuple):
    line: int
    cause: str


def _check_format(format: str, known: tuple[str, ...]) -> None:
    if format not in known:
        raise InputError(f"the format must be one of {', '.join(known)}, not {format!r}")


def read_dictionary(
    path: Path, format: str | None, encoding: str | None, check: _Check = checked_entry
) -> tuple[list[Entry], list[BadRow]]:
    """The good rows and the bad ones. The format is told from the content unless it is named."""
    if format is not None:
        _check_format(format, IMPORT_FORMATS)
    if format == "scel" or (format is None and sogou.is_scel(path)):
        return _read_scel(path, check)
    name, lines = display_name(path), list(read_lines(path, encoding))
    if _is_quoted(lines[:2000]):
        lines = _with_tabs(lines, "\t")
    elif format is None and _is_csv(lines[:2000]):
        lines = _with_tabs(lines, ",")
    format = format or _format_of(lines[:2000], name)
    columns, first = rime.read_header(lines, name) if format == "rime" else ([], 0)
    entries, bad = [], []
    comments = True
    for number, line in enumerate(lines[first:], first + 1):
        if comments and line.startswith("#"):
            comments = line.rstrip() != rime.NO_COMMENT
        elif line.strip():
            try:
                if fields := _fields(line, format, columns):
                    entries.append(check(*fields))
            except InputError as error:
                bad.append(BadRow(number, str(error)))
    return entries, bad


def _read_scel(path: Path, check: _Check) -> tuple[list[Entry], list[BadRow]]:
    """A bad row's line is the word's place in the list."""
    entries, bad = [], []
    for number, (text, reading) in enumerate(sogou.scel_words(path), 1):
        try:
            entries.append(check(text, reading, _IMPORTED_WEIGHT))
        except InputError as error:
            bad.append(BadRow(number, f"{excerpt(text)}: {error}"))
    return entries, bad


def _is_quoted(lines: list[str]) -> bool:
    """Whether it has tabs between cells in quotation marks, as some programs always write them."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    return bool(filled) and all(_QUOTED_ROW.fullmatch(line) for line in filled)


def _is_csv(lines: list[str]) -> bool:
    filled = [line for line in lines if line.strip(" ,")]
    return bool(filled) and all(_CSV_ROW.match(line) and "\t" not in line for line in filled)


def _with_tabs(lines: list[str], delimiter: str) -> list[str]:
    """As a spreadsheet would have saved it with tabs, each row on its own line."""
    rows = dict(delimited_rows(lines, delimiter))
    return ["\t".join(rows.get(number, ())).rstrip("\t") for number in range(1, len(lines) + 1)]


def _format_of(lines: list[str], name: str) -> str:
    if lines[:1] == [_OWN_HEADER]:
        return "tsv"
    if rime.is_rime(lines, name):
        return "rime"
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    rows = [row for row in map(str.split, filled) if len(row) > 1]
    # jieba's second field is a count or a short tag. A reading has at least a letter per character.
    if 2 * sum(row[1][0].isalpha() and could_be_reading(*row[:2]) for row in rows) <= len(rows):
        return "jieba"
    with_tabs = sum("\t" in line and "'" not in line for line in filled)
    has_addends = any(row[-1].startswith("-") for row in rows)  # Rime's weights are never negative
    return "rime" if 2 * with_tabs > len(filled) and not has_addends else "libime"


def _fields(line: str, format: str, columns: list[str]) -> _Fields | None:
    """The word, reading and weight of a row, or None if it marks its word as deleted."""
    if format == "rime":
        return _rime_fields(dict(zip(columns, map(str.strip, line.split("\t")))))
    if format == "libime":
        return _libime_fields(line)
    if format == "jieba":
        return _jieba_fields(line)
    text, reading, weight = [*line.split("\t"), "", ""][:3]
    return text.removeprefix("'"), reading, min(_number(weight or "1", 0), 1e9)


def _rime_fields(row: dict[str, str]) -> _Fields | None:
    weight = row.get("weight") or "0"
    if uses := row.get("uses"):  # as in c=3 d=1.5 t=20, where c counts commits
        count = _number(uses.split()[0].removeprefix("c="), -math.inf)
    elif weight.endswith("%"):
        _number(weight[:-1], 0)
        count = 0  # it is a share of a count that only Rime's own vocabulary has
    else:
        count = _number(weight, 0)
    return None if count < 0 else (row.get("text", ""), row.get("code"), _from_count(count))


def _libime_fields(line: str) -> _Fields:
    text, *rest = (
        bare or re.sub(r"\\(.)", lambda found: _LIBIME_ESCAPES.get(found[1], found[1]), quoted)
        for quoted, bare in _LIBIME_FIELD.findall(line)
    )
    addend = _number(rest.pop(), -math.inf) if len(rest) > 1 and not rest[-1][:1].isalpha() else 0
    return text, " ".join(rest), _IMPORTED_WEIGHT * 10 ** min(max(addend, -3), 1)


def _jieba_fields(line: str) -> _Fields:
    text, *rest = line.split()
    count = _number(rest.pop(0), 0) if rest and not rest[0].isalpha() else None
    if len(rest) > 1 or not all(tag.isascii() and tag.isalpha() for tag in rest):
        raise InputError(f"expected a word, a count and a tag, but found {excerpt(line)}")
    if count == 0:
        raise InputError(
            f"to jieba, a count of 0 means that {excerpt(text)} is no word; remove the 0 to add it"
        )
    return text, None, _from_count(count or 0)


def _number(text: str, least: float) -> float:
    try:
        if math.isfinite(number := float(text)) and number >= least:
            return number
    except ValueError:
        pass
    raise InputError(f"{excerpt(text)} is not a valid weight")


def _from_count(count: float) -> float:
    return _IMPORTED_WEIGHT * (1 + min(math.log10(1 + count), 9))


def write_dictionary(path: Path, entries: Sequence[Entry], format: str) -> int:
    """Returns the number of rows. Only `tsv` keeps the weights exactly."""
    _check_format(format, FORMATS)
    head = {"rime": rime.header_lines(path), "tsv": [_OWN_HEADER]}.get(format, [])
    rows = list(_rows(entries, format))
    if head and any(row.startswith("#") for row in rows):
        head.append(rime.NO_COMMENT)
    data = "".join(line + "\n" for line in head + rows).encode()
    if path == "-":
        sys.stdout.buffer.write(data)
    else:
        with atomic_output(path) as file:
            file.write(data)
    return len(rows)


def _rows(entries: Sequence[Entry], format: str) -> Iterator[str]:
    if format == "libime":
        yield from _libime_lines(entries)
    elif format == "jieba":
        # A count would replace jieba's own, and ours are so small that it would cut the word up.
        yield from dict.fromkeys(entry.text for entry in entries)
    else:
        for text, reading, weight in entries:
            if format == "rime":
                yield f"{text}\t{' '.join(_with_vowels(reading))}\t{math.ceil(weight)}"
            else:
                guard = "'" * text.startswith(_GUARDED)
                yield f"{guard}{text}\t{reading}\t{weight:.6g}"


def _libime_lines(entries: Sequence[Entry]) -> Iterator[str]:
    for text, reading, _ in entries:
        syllables = _with_vowels(reading)
        if lacking := _NOT_IN_LIBIME.intersection(syllables):
            message = f"{excerpt(text)} is left out, since libime has no syllable {min(lacking)}"
            warnings.warn(message, InputWarning, stacklevel=2)
            continue
        escaped = re.sub(r'["\\]', r"\\\g<0>", text)
        yield " ".join(
            (
                text if escaped == text and text[0] != "#" else f'"{escaped}"',
                "'".join(syllables),
                "0",
            )
        )


def _with_vowels(reading: str) -> list[str]:
    """The syllables, with pypinyin's n and hng spelt en and heng, as input methods have them."""
    return [VOWELLESS.get(syllable, syllable) for syllable in reading.split()]
