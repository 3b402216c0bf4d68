"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.pinyin.syllables import split_tone
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.files import Path, display_name, read_lines
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN
from pinyin_lm.text.tables import (
    DELIMITERS,
    MAX_COLUMNS,
    Row,
    delimited_rows,
    is_workbook,
    workbook_sheets,
)

_CHINESE = re.compile(f"[{HAN}]")
_SPACE_BESIDE_CHINESE = re.compile(f"(?<=[{HAN}]) | (?=[{HAN}])")
_SYLLABLE = re.compile(
    "(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouv]{1,3}(?:(?:ng|n|r)(?![aeiouv]))?|\\bng?\\b"
)
_TONE_DIGIT = re.compile(r"(?<=[^\W\d_]|:)[0-6](?!\d)")
_PINYIN_HEADS = re.compile(
    "pinyin|拼音|^py$|^input$|^输入$|^keys$|syllables|reading|读音|注音", re.IGNORECASE
)
_TEXT_HEADS = re.compile(
    "^(hanzi|text|chinese|characters?|sentence|reference|truth|target|transcript(ion)?|"
    "answer|output|"
    "汉字|漢字|中文|文本|文字|句子|原文|答案|参考|标注|输出)",
    re.IGNORECASE,
)
_ROWS_JUDGED, _MOST_TITLE_ROWS, _LONGEST_RUN = 300, 20, 1000
_FORM = "each row needs pinyin and its characters, with a tab or a comma between them"

Columns = tuple[int, int]  # of the pinyin and of the characters, from 1


class Case(NamedTuple):
    """One line of a test set."""

    line: int
    pinyin: str
    text: str


class TestSet(NamedTuple):
    """The cases of one file."""

    name: str
    cases: list[Case]
    generated: bool = False  # the file is plain text, and pypinyin supplied the pinyin


def read_test_set(
    path: Path, encoding: str | None = None, columns: Columns | None = None
) -> TestSet:
    """A table of pinyin and characters, or plain Chinese text, each of whose clauses is a case."""
    name = display_name(path)
    if not is_workbook(path):
        return parse_test_set(list(read_lines(path, encoding)), name, columns)
    sheets = {title: rows for title, rows in workbook_sheets(path).items() if rows}
    tables = [title for title, rows in sheets.items() if _votes(rows)] or list(sheets)[:1]
    if not tables:
        raise InputError(f"{name}: the test set is empty; {_FORM}")
    names = {
        title: f"{name}, sheet {excerpt(title)}" if len(sheets) > 1 else name for title in tables
    }
    return TestSet(
        name, [case for title in tables for case in _cases(sheets[title], names[title], columns)]
    )


def parse_test_set(lines: list[str], name: str, columns: Columns | None = None) -> TestSet:
    """The same, from the lines of a text file."""
    start = [line for line in lines if line.strip(" \t,;")][:_ROWS_JUDGED]
    if not start:
        raise InputError(f"{name}: the test set is empty; {_FORM}")
    support = {
        d: max(_votes(list(delimited_rows(start, d))).values(), default=0) for d in DELIMITERS
    }
    delimiter = max(support, key=support.__getitem__)
    if columns is None and 3 * support[delimiter] < len(start) and _is_plain_text(start):
        return TestSet(name, generated_cases(lines), generated=True)
    return TestSet(name, _cases(list(delimited_rows(lines, delimiter)), name, columns))


def _is_plain_text(lines: list[str]) -> bool:
    """Whether most lines with Chinese lack the syllables that its pinyin would take."""
    votes = 0
    for line in map(_clean, lines):
        if characters := len(_CHINESE.findall(line)):
            votes += -1 if _syllables(line, whole=False) >= 0.7 * characters else 1
    with_tabs = sum("\t" in line.strip() for line in lines)
    only_pinyin = sum(_syllables(_clean(line)) > 1 for line in lines)
    return votes > 0 and 2 * max(with_tabs, only_pinyin) < len(lines)


def generated_cases(lines: list[str]) -> list[Case]:
    """Each run of Chinese characters, with pypinyin's reading of it."""
    from pypinyin import lazy_pinyin

    return [
        Case(number, " ".join(lazy_pinyin(run)), run)
        for number, line in enumerate(lines, 1)
        for whole in chinese_runs(_SPACE_BESIDE_CHINESE.sub("", _clean(line)))
        for run in (whole[at : at + _LONGEST_RUN] for at in range(0, len(whole), _LONGEST_RUN))
    ]


def _clean(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", plain_forms(cell)).split())


def _syllables(cell: str, whole: bool = True) -> int:
    """About how many syllables a cell has; if `whole`, 0 unless it is mostly pinyin."""
    cell = cell[:_LONGEST_RUN]
    letters = split_tone(cell.lower().replace("u:", "v"))[0]
    found = _SYLLABLE.findall(letters)
    others = len(re.findall("[a-z_/]|[0-9]{3}", letters)) + 3 * len(_CHINESE.findall(cell))
    return len(found) if not whole or sum(map(len, found)) >= 0.7 * others else 0


def _votes(rows: list[Row]) -> Counter[Columns]:
    """For each two columns, the rows where the first has about a syllable for each character of the
    second.
    """
    votes: Counter[Columns] = Counter()
    for _, row in rows[:_ROWS_JUDGED]:
        cells = {
            n: _clean(cell[: 10 * _LONGEST_RUN])
            for n, cell in enumerate(row[:MAX_COLUMNS], 1)
            if cell
        }
        spoken = {n: count for n, cell in cells.items() if (count := _syllables(cell))}
        written = {n: count for n, cell in cells.items() if (count := len(_CHINESE.findall(cell)))}
        votes.update(
            (p, h)
            for p, said in spoken.items()
            for h, size in written.items()
            if p != h and (abs(said - size) <= 1 + size // 3 or len(cells[p]) > _LONGEST_RUN)
        )
    return votes


def _named_columns(row: list[str]) -> Columns | None:
    """The columns that a header names."""
    heads = [_clean(cell[:100]) for cell in row]
    spoken = [n for n, head in enumerate(heads, 1) if len(head) < 30 and _PINYIN_HEADS.search(head)]
    written = [
        n
        for n, head in enumerate(heads, 1)
        if len(head) < 30 and _TEXT_HEADS.search(head) and n not in spoken
    ]
    return (spoken[0], written[0]) if len(spoken) == len(written) == 1 else None


def _choose_columns(rows: list[Row], name: str) -> Columns:
    ranked = _votes(rows).most_common()
    likely = [pair for pair, count in ranked if count >= 0.8 * ranked[0][1]]
    if len(likely) == 1:
        return likely[0]
    for _, row in rows[:_MOST_TITLE_ROWS]:
        if (named := _named_columns(row)) and (named in likely or not likely):
            return named
    if likely:
        choices = " or ".join(f"--columns {p},{h}" for p, h in sorted(likely)[:4])
        raise InputError(
            f"{name}: several columns could hold the pinyin and its characters; say {choices}"
        )
    number, row = rows[0]
    if len(row) == 2 and _CHINESE.search(row[1]) and not re.search(f"[{HAN}]|[0-9]{{3}}", row[0]):
        return 1, 2  # abbreviated, or in another scheme
    raise at(
        name, number, f"found no pinyin beside characters in {excerpt(' | '.join(row))}; {_FORM}"
    )


def _cases(rows: list[Row], name: str, columns: Columns | None) -> list[Case]:
    rows = [(number, row) for number, row in rows if "".join(row).strip()]
    spoken, written = columns or _choose_columns(rows, name)
    width = Counter(_filled_width(row) for _, row in rows).most_common(1)[0][0]
    cases: list[Case] = []
    for place, (number, row) in enumerate(rows):
        if sum(map(len, row)) > MAX_LINE_LENGTH:
            raise at(name, number, f"longer than {MAX_LINE_LENGTH:,} characters; split it")
        pinyin, text = (_clean(row[n - 1]) if n <= len(row) else "" for n in (spoken, written))
        if not cases and place < _MOST_TITLE_ROWS and _is_title(row, pinyin, text):
            continue
        if not pinyin or not text or (_CHINESE.search(pinyin) and not _CHINESE.search(text)):
            lack = f"no pinyin in column {spoken}" if text else f"no characters in column {written}"
            raise at(name, number, f"{lack} of {excerpt(' | '.join(row))}; {_FORM}")
        if (
            _filled_width(row) > width == max(spoken, written)
            and _CHINESE.search(row[width])
            and columns is None
        ):
            raise at(
                name,
                number,
                "more cells than the other rows have; quote the "
                f"cell, or say --columns {spoken},{written}",
            )
        if not any(map(str.isdigit, text)):
            pinyin = _TONE_DIGIT.sub(" ", pinyin)
        cases.append(Case(number, " ".join(pinyin.split()), _SPACE_BESIDE_CHINESE.sub("", text)))
    if not cases:
        raise InputError(f"{name}: the test set is empty; {_FORM}")
    return cases


def _filled_width(row: list[str]) -> int:
    return max(number for number, cell in enumerate(row, 1) if cell.strip())


def _is_title(row: list[str], pinyin: str, text: str) -> bool:
    """A row above the data.

    One that is plainly pinyin is data, and gets a message if it lacks its text.
    """
    if _named_columns(row) and not (_syllables(pinyin) and " " in pinyin and _CHINESE.search(text)):
        return True
    if _CHINESE.search(text):
        letters = re.search("[a-z]", split_tone(pinyin.lower())[0])
        return not letters or bool(_CHINESE.search(pinyin) and _syllables(pinyin, whole=False) <= 1)
    words = pinyin.split()
    return not (
        len(words) > 1
        and all(
            len(word) <= 7 and _SYLLABLE.fullmatch(split_tone(word.lower())[0].rstrip("012345"))
            for word in words
        )
    )
