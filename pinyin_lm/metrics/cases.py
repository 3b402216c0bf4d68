"""Reading test sets: pinyin, and the text that it should give."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from functools import partial
from typing import NamedTuple

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path, display_name, read_parts
from pinyin_lm.files.sampling import sample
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
    letters_of,
    syllables_in,
)
from pinyin_lm.metrics.case_lines import alternating_rows, is_only_pinyin, is_pinyin
from pinyin_lm.metrics.titles import is_all_syllables, without_ids, without_titles
from pinyin_lm.pinyin.converter import MAX_LINE_LENGTH
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.forms import without_gaps

FORMATS = ("table", "text")
_DELIMITER_NAMES = {"\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}
# Shares of a file's lines, chosen by hand. Plain text may quote a little pinyin, and a table may
# have titles and notes. A file between the two is refused.
_MOST_PINYIN_IN_TEXT = 0.02
_LEAST_TABLE_SHARE = 1 / 3
_LETTERS = re.compile("[A-Za-z]")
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
    layout: str = ""  # what the file was taken for

    @property
    def description(self) -> str:
        """A line that tells the user how the file was read."""
        return f"{self.name}: {self.layout}; {sentences(len(self.cases))}"

    def warn_of_tones(self, are_used: bool) -> None:
        has_tones = 2 * sum(bool(case.toned) for case in self.cases) > len(self.cases)
        if has_tones != are_used and not self.generated:
            unused = f"{self.name} has tones, which were not used; add --tones"
            useless = f"--tones has no effect: {self.name} has no tones"
            warnings.warn(unused if has_tones else useless, InputWarning, stacklevel=3)

    def typed(self, tones: bool) -> list[Case]:
        """The cases as they are converted."""
        if tones and self.generated:
            from pypinyin import Style, lazy_pinyin

            spell = partial(lazy_pinyin, style=Style.TONE3, neutral_tone_with_five=True)
            return [case._replace(pinyin=" ".join(spell(case.text))) for case in self.cases]
        return [c._replace(pinyin=c.toned) if tones and c.toned else c for c in self.cases]


def sentences(count: int) -> str:
    return f"{count:,} sentence{'' if count == 1 else 's'}"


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
    sets = []
    for title in tables:
        sheet = f"sheet {excerpt(title)}"
        place = f"{name}, {sheet}" if len(sheets) > 1 else name
        sets.append(_table(sheets[title], place, columns, sheet))
    return _joined(sets, name)


def parse_test_set(
    parts: dict[str, list[str]], name: str, columns: Columns | None, format: str | None = None
) -> TestSet:
    """The same, from the lines of a text file. Each file of an archive has its own layout.

    `format` is one of `FORMATS`, or None to decide from the content.
    """
    filled = {title: lines for title, lines in parts.items() if any(map(str.strip, lines))}
    sets = [
        _parsed(lines, title, columns, format) for title, lines in (filled or {name: []}).items()
    ]
    for each in sets:
        if each.generated != sets[0].generated:
            plain = each if each.generated else sets[0]
            raise InputError(f"{plain.name}: plain text among test sets; unpack the archive")
    return _joined(sets, name)


def _joined(sets: list[TestSet], name: str) -> TestSet:
    cases = [case for each in sets for case in each.cases]
    layouts = dict.fromkeys(each.layout for each in sets)
    return TestSet(name, cases, sets[0].generated, "; ".join(layouts))


def _parsed(lines: list[str], name: str, columns: Columns | None, format: str | None) -> TestSet:
    filled = [line for line in lines if line.strip(" \t,;")]
    if not filled:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    if format == "text":
        return plain_test_set(lines, name)
    if filled[0].lstrip().startswith('{"'):
        raise InputError(f"{name}: this is JSON; {FORM}")
    is_table = columns is not None or format == "table"
    if not is_table and (rows := alternating_rows(lines, name)):
        cases = cases_of(rows, name, (1, 2))
        return TestSet(name, cases, layout="lines of pinyin and of characters in turn")
    if not is_table and is_only_pinyin(filled):
        raise InputError(f"{name}: holds pinyin alone; name the file of its answers after it")
    sampled = sample(filled, ROWS_JUDGED)
    table_rows = {delimiter: _count_table_rows(sampled, delimiter) for delimiter in DELIMITERS}
    delimiter = max(table_rows, key=table_rows.__getitem__)
    has_few_rows = table_rows[delimiter] < _LEAST_TABLE_SHARE * len(sampled)
    if not is_table and has_few_rows and is_plain_text(sampled):
        _refuse_pinyin_in_text(lines, name)
        return plain_test_set(lines, name)
    rows = list(delimited_rows(lines, delimiter))
    return _table(rows, name, columns, f"a table with {_DELIMITER_NAMES[delimiter]}")


def _count_table_rows(lines: list[str], delimiter: str) -> int:
    """The most rows that agree on where the pinyin and its characters are."""
    return max(column_votes(list(delimited_rows(lines, delimiter))).values(), default=0)


def _refuse_pinyin_in_text(lines: list[str], name: str) -> None:
    """Reading the file as plain text would throw away the pinyin that some of its lines give."""
    numbers = [number for number, line in enumerate(lines, 1) if _gives_pinyin(line)]
    if len(numbers) > _MOST_PINYIN_IN_TEXT * sum(bool(line.strip()) for line in lines):
        cause = f"most lines are plain text, but {len(numbers):,} give pinyin, as this one does"
        raise at(name, numbers[0], f"{cause}; split the file, or say --format text")


def _gives_pinyin(line: str) -> bool:
    if not _LETTERS.search(line):
        return False
    if not CHINESE.search(line):
        return is_pinyin(line) and is_all_syllables(line) and syllables_in(line) > 1
    return any(
        _count_table_rows([line], delimiter) for delimiter in DELIMITERS if delimiter in line
    )


def plain_test_set(lines: list[str], name: str) -> TestSet:
    layout = "plain text, so pypinyin supplies its pinyin"
    return TestSet(name, generated_cases(lines), generated=True, layout=layout)


def _table(rows: list[Row], name: str, columns: Columns | None, kind: str) -> TestSet:
    rows = _filled_rows(rows, name)
    chosen = columns or (choose_columns(rows, name) if rows else (1, 2))
    layout = f"{kind}, pinyin in column {chosen[0]} and characters in column {chosen[1]}"
    return TestSet(name, cases_of(rows, name, chosen, are_given=bool(columns)), layout=layout)


def _filled_rows(rows: list[Row], name: str) -> list[Row]:
    rows = [(number, row) for number, row in rows if not _EMPTY_OR_RULE.fullmatch("".join(row))]
    for number, row in rows:
        if sum(map(len, row)) > MAX_LINE_LENGTH:
            raise at(name, number, f"longer than {MAX_LINE_LENGTH:,} characters; split it")
    return rows


def generated_cases(lines: list[str]) -> list[Case]:
    """Each run of Chinese characters, with pypinyin's reading of it."""
    from pypinyin import lazy_pinyin

    return [
        Case(number, " ".join(lazy_pinyin(run)), run)
        for number, line in enumerate(lines, 1)
        for whole in chinese_runs(without_gaps(clean_cell(line)))
        for run in (whole[at : at + LONGEST_RUN] for at in range(0, len(whole), LONGEST_RUN))
    ]


def cases_of(rows: list[Row], name: str, chosen: Columns, are_given: bool = True) -> list[Case]:
    """Every row must fit the `chosen` columns. Unless they `are_given`, it has no other text."""
    rows = _filled_rows(rows, name)
    if chosen[0] == chosen[1] or min(chosen) < 1:
        raise InputError("--columns takes two different columns, counted from 1, pinyin first")
    rows = without_titles(rows, name, chosen)
    if not rows:
        raise InputError(f"{name}: the test set is empty; {FORM}")
    width = Counter(_filled_width(row) for _, row in rows).most_common(1)[0][0]
    spoken, written = [], []
    for number, row in rows:
        pinyin, text = cells_of(row, chosen)
        has_both = CHINESE.search(text) and _LETTERS.search(letters_of(pinyin))
        if not pinyin or not text or (CHINESE.search(pinyin) and not has_both):
            lack = f"pinyin in column {chosen[0]}" if text else f"characters in column {chosen[1]}"
            raise at(name, number, f"no {lack} of {excerpt(' | '.join(row))}; {FORM}")
        if (
            not are_given
            and _filled_width(row) > width == max(chosen)
            and CHINESE.search(row[width])
        ):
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
