"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.metrics.columns import (
    CHINESE,
    FORM,
    LONGEST_RUN,
    MOST_TITLE_ROWS,
    ROWS_JUDGED,
    Columns,
    choose_columns,
    clean_cell,
    column_votes,
    is_plain_text,
    is_title,
)
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.files import Path, display_name, read_lines
from pinyin_lm.text.symbols import HAN
from pinyin_lm.text.tables import (
    DELIMITERS,
    Row,
    delimited_rows,
    is_workbook,
    workbook_sheets,
)

_SPACE_BESIDE_CHINESE = re.compile(f"(?<=[{HAN}]) | (?=[{HAN}])")
_TONE_DIGIT = re.compile(r"(?<=[^\W\d_]|:)[0-6](?!\d)")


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
    tables = [title for title, rows in sheets.items() if column_votes(rows)] or list(sheets)[:1]
    if not tables:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    names = {
        title: f"{name}, sheet {excerpt(title)}" if len(sheets) > 1 else name for title in tables
    }
    return TestSet(
        name, [case for title in tables for case in _cases(sheets[title], names[title], columns)]
    )


def parse_test_set(lines: list[str], name: str, columns: Columns | None = None) -> TestSet:
    """The same, from the lines of a text file."""
    start = [line for line in lines if line.strip(" \t,;")][:ROWS_JUDGED]
    if not start:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    support = {
        d: max(column_votes(list(delimited_rows(start, d))).values(), default=0) for d in DELIMITERS
    }
    delimiter = max(support, key=support.__getitem__)
    if columns is None and 3 * support[delimiter] < len(start) and is_plain_text(start):
        return TestSet(name, generated_cases(lines), generated=True)
    return TestSet(name, _cases(list(delimited_rows(lines, delimiter)), name, columns))


def generated_cases(lines: list[str]) -> list[Case]:
    """Each run of Chinese characters, with pypinyin's reading of it."""
    from pypinyin import lazy_pinyin

    return [
        Case(number, " ".join(lazy_pinyin(run)), run)
        for number, line in enumerate(lines, 1)
        for whole in chinese_runs(_SPACE_BESIDE_CHINESE.sub("", clean_cell(line)))
        for run in (whole[at : at + LONGEST_RUN] for at in range(0, len(whole), LONGEST_RUN))
    ]


def _cases(rows: list[Row], name: str, columns: Columns | None) -> list[Case]:
    rows = [(number, row) for number, row in rows if "".join(row).strip()]
    spoken, written = columns or choose_columns(rows, name)
    width = Counter(_filled_width(row) for _, row in rows).most_common(1)[0][0]
    cases: list[Case] = []
    for place, (number, row) in enumerate(rows):
        if sum(map(len, row)) > MAX_LINE_LENGTH:
            raise at(name, number, f"longer than {MAX_LINE_LENGTH:,} characters; split it")
        pinyin, text = (clean_cell(row[n - 1]) if n <= len(row) else "" for n in (spoken, written))
        if not cases and place < MOST_TITLE_ROWS and is_title(row, pinyin, text):
            continue
        if not pinyin or not text or (CHINESE.search(pinyin) and not CHINESE.search(text)):
            lack = f"no pinyin in column {spoken}" if text else f"no characters in column {written}"
            raise at(name, number, f"{lack} of {excerpt(' | '.join(row))}; {FORM}")
        if (
            _filled_width(row) > width == max(spoken, written)
            and CHINESE.search(row[width])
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
        raise InputError(f"{name}: the test set is empty; {FORM}")
    return cases


def _filled_width(row: list[str]) -> int:
    return max(number for number, cell in enumerate(row, 1) if cell.strip())
