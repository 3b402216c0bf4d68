"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from functools import partial
from typing import NamedTuple

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path, display_name, read_parts
from pinyin_lm.files.tables import DELIMITERS, Row, delimited_rows, is_workbook, workbook_sheets
from pinyin_lm.metrics.case_columns import (
    CHINESE,
    FORM,
    LONGEST_RUN,
    ROWS_JUDGED,
    Columns,
    cells_of,
    choose_columns,
    clean_cell,
    column_votes,
    is_plain_text,
)
from pinyin_lm.metrics.case_lines import alternating_rows, is_only_pinyin
from pinyin_lm.metrics.titles import without_ids, without_titles
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.forms import without_gaps

_EMPTY_OR_RULE = re.compile(r"[\s:=-]*")
_TONE_DIGIT = re.compile(r"(?<=[^\W\d_]|:)[0-6](?!\d)")
_TONE_MARK = re.compile("[āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ]")


class Case(NamedTuple):
    """One line of a test set."""

    line: int
    pinyin: str  # with no tone digits
    text: str
    toned: str = ""  # the pinyin as it was written, if it has tones


class TestSet(NamedTuple):
    """The cases of one file."""

    name: str
    cases: list[Case]
    generated: bool = False  # the file is plain text, and pypinyin supplied the pinyin

    def warn_of_tones(self, are_used: bool) -> None:
        has_tones = 2 * sum(bool(case.toned) for case in self.cases) > len(self.cases)
        if has_tones != are_used and not self.generated:
            lack = "has tones, which were not used; add --tones" if has_tones else "has no tones"
            warnings.warn(f"{self.name} {lack}", InputWarning, stacklevel=3)

    def typed(self, tones: bool) -> list[Case]:
        """The cases as they are converted."""
        if tones and self.generated:
            from pypinyin import Style, lazy_pinyin

            spell = partial(lazy_pinyin, style=Style.TONE3, neutral_tone_with_five=True)
            return [case._replace(pinyin=" ".join(spell(case.text))) for case in self.cases]
        return [c._replace(pinyin=c.toned) if tones and c.toned else c for c in self.cases]


def read_test_set(
    path: Path, encoding: str | None = None, columns: Columns | None = None
) -> TestSet:
    """A table of pinyin and characters, or plain Chinese text, each of whose clauses is a case."""
    name = display_name(path)
    if not is_workbook(path):
        return parse_test_set(read_parts(path, encoding), name, columns)
    sheets = {title: rows for title, rows in workbook_sheets(path).items() if rows}
    tables = [title for title, rows in sheets.items() if column_votes(rows)] or list(sheets)[:1]
    if not tables:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    names = {
        title: f"{name}, sheet {excerpt(title)}" if len(sheets) > 1 else name for title in tables
    }
    return TestSet(
        name, [case for title in tables for case in cases_of(sheets[title], names[title], columns)]
    )


def parse_test_set(parts: dict[str, list[str]], name: str, columns: Columns | None) -> TestSet:
    """The same, from the lines of a text file. Each file of an archive has its own layout."""
    filled = {title: lines for title, lines in parts.items() if any(map(str.strip, lines))}
    sets = [_parsed(lines, title, columns) for title, lines in (filled or {name: []}).items()]
    for each in sets:
        if each.generated != sets[0].generated:
            plain = each if each.generated else sets[0]
            raise InputError(f"{plain.name}: plain text among test sets; unpack the archive")
    return TestSet(name, [case for each in sets for case in each.cases], sets[0].generated)


def _parsed(lines: list[str], name: str, columns: Columns | None) -> TestSet:
    start = [line for line in lines if line.strip(" \t,;")][:ROWS_JUDGED]
    if not start:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    if start[0].lstrip().startswith('{"'):
        raise InputError(f"{name}: this is JSON; {FORM}")
    if columns is None and (rows := alternating_rows(lines, name)):
        return TestSet(name, cases_of(rows, name, (1, 2)))
    if columns is None and is_only_pinyin(start):
        raise InputError(f"{name}: holds pinyin alone; name the file of its answers after it")
    support = {
        d: max(column_votes(list(delimited_rows(start, d))).values(), default=0) for d in DELIMITERS
    }
    delimiter = max(support, key=support.__getitem__)
    if columns is None and 3 * support[delimiter] < len(start) and is_plain_text(start):
        return TestSet(name, generated_cases(lines), generated=True)
    return TestSet(name, cases_of(list(delimited_rows(lines, delimiter)), name, columns))


def generated_cases(lines: list[str]) -> list[Case]:
    """Each run of Chinese characters, with pypinyin's reading of it."""
    from pypinyin import lazy_pinyin

    return [
        Case(number, " ".join(lazy_pinyin(run)), run)
        for number, line in enumerate(lines, 1)
        for whole in chinese_runs(without_gaps(clean_cell(line)))
        for run in (whole[at : at + LONGEST_RUN] for at in range(0, len(whole), LONGEST_RUN))
    ]


def cases_of(rows: list[Row], name: str, columns: Columns | None) -> list[Case]:
    rows = [(number, row) for number, row in rows if not _EMPTY_OR_RULE.fullmatch("".join(row))]
    for number, row in rows:
        if sum(map(len, row)) > MAX_LINE_LENGTH:
            raise at(name, number, f"longer than {MAX_LINE_LENGTH:,} characters; split it")
    if columns and (columns[0] == columns[1] or min(columns) < 1):
        raise InputError("--columns takes two different columns, counted from 1, pinyin first")
    chosen = columns or (choose_columns(rows, name) if rows else (1, 2))
    rows = without_titles(rows, name, chosen)
    if not rows:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    width = Counter(_filled_width(row) for _, row in rows).most_common(1)[0][0]
    spoken, written = [], []
    for number, row in rows:
        pinyin, text = cells_of(row, chosen)
        if not pinyin or not text or (CHINESE.search(pinyin) and not CHINESE.search(text)):
            lack = f"pinyin in column {chosen[0]}" if text else f"characters in column {chosen[1]}"
            raise at(name, number, f"no {lack} of {excerpt(' | '.join(row))}; {FORM}")
        if not columns and _filled_width(row) > width == max(chosen) and CHINESE.search(row[width]):
            remedy = f"quote the cell, or say --columns {chosen[0]},{chosen[1]}"
            raise at(name, number, f"more cells than the other rows have; {remedy}")
        spoken.append(pinyin)
        written.append(text)
    pairs = zip(without_ids(spoken, written), without_ids(written, spoken))
    return [_case(number, *pair) for (number, _), pair in zip(rows, pairs)]


def _case(number: int, pinyin: str, text: str) -> Case:
    # Pinyin is written with Latin stops, which are no error where the text has Chinese ones.
    for narrow, wide in zip(",.!?;", "，。！？；"):
        if wide in text and narrow not in text:
            pinyin = pinyin.replace(narrow, wide)
    toned = pinyin if _TONE_MARK.search(pinyin) else ""
    if (
        not any(map(str.isdigit, text))
        and (plain := _TONE_DIGIT.sub(" ", pinyin).strip()) != pinyin
    ):
        # A 6 is a third tone that is spoken as a second.
        pinyin, toned = plain or pinyin, _TONE_DIGIT.sub(lambda n: n[0].replace("6", "3"), pinyin)
    return Case(number, " ".join(pinyin.split()), without_gaps(text), toned)


def _filled_width(row: list[str]) -> int:
    return max(number for number, cell in enumerate(row, 1) if cell.strip())
