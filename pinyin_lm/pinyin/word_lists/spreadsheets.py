"""Lists that people keep in a spreadsheet: CSV with any usual delimiter, or a workbook's sheet.

The columns may stand in any order. A header row names them; without one, their content tells.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files import tables
from pinyin_lm.pinyin.word_lists import jieba, spelling
from pinyin_lm.pinyin.word_lists.rows import Listing, Row, content_lines, parse_count
from pinyin_lm.pinyin.word_lists.spelling import CHINESE
from pinyin_lm.text.forms import plain_forms

_DELIMITER_NAMES = {
    "\t": "tabs",
    ",": "commas",
    ";": "semicolons",
    "|": "bars",
    "，": "full-width commas",
    "；": "full-width semicolons",
}
_DELIMITER_HINT = re.compile(r'"?sep=([\t,;|])"?\s*')  # a first line that Excel understands
_ENDINGS = (".csv", ".tsv")

_COLUMN_NAMES = {
    "word": """word words text term phrase name hanzi chinese characters simplified entry 词 词语
        词条 词汇 词组 单词 汉字 中文 短语 术语 名称 姓名 文字 詞 詞語 詞條 詞彙 詞組 漢字 短語""",
    "reading": "pinyin py reading pronunciation code 拼音 读音 注音 全拼 编码 讀音 編碼",
    "keys": "keys shortcut abbreviation 缩写 简拼 快捷键 输入码 縮寫 簡拼",
    "count": "count frequency freq weight 词频 频率 频次 次数 权重 詞頻 頻率 次數 權重",
}
_ROLE_OF_NAME = {name: role for role, names in _COLUMN_NAMES.items() for name in names.split()}
_MAX_ROWS_ABOVE_HEADER = 20
_TITLE_WORDS = re.compile("[词詞][表库庫典]|[词詞][汇彙]|[名清][单單]|[列语語]表|导出|導出")
_TOTALS = {"total", "sum", "合计", "总计", "合計", "總計"}

_NUMBER = re.compile(r"[-+]?\d[\d.,\s]*(?:[eE][-+]?\d+)?%?")
_COMMA_GROUPS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_POINT_GROUPS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")


class _Columns(NamedTuple):
    """The index of each column that is read."""

    word: int
    reading: int | None
    keys: int | None
    frequency: int | None


def find_delimiter(lines: Sequence[str]) -> str | None:
    """The delimiter that the most rows have, or None if it is only punctuation in a plain list."""
    if lines and (hint := _DELIMITER_HINT.fullmatch(lines[0])):
        return hint[1]
    content = [line for _, line in content_lines(lines)]
    whole_text = "".join(content)
    rows_with = {
        delimiter: [line for line in content if delimiter in line]
        for delimiter in _DELIMITER_NAMES
        if delimiter in whole_text
    }
    for delimiter in sorted(rows_with, key=lambda each: -len(rows_with[each])):
        rows = [[cell.strip(' "') for cell in row.split(delimiter)] for row in rows_with[delimiter]]
        if delimiter == "\t" and 2 * len(rows) >= len(content):
            return delimiter
        if _are_cells(rows, len(content)):
            return delimiter
    return None


def _are_cells(rows: list[list[str]], line_count: int) -> bool:
    """Whether lines that were cut at a mark give a table's cells, and not the clauses of a text."""
    if _header_roles(rows[0]) or any(map(_has_reading, rows)):
        return True
    # A mark after a word and a space, as in QQ's rows, is part of a later field.
    with_values = sum(
        any(cell.isascii() for cell in cells) and any(map(CHINESE.fullmatch, cells))
        for cells in rows
    )
    return with_values > 0 and 2 * with_values >= line_count - 1


def _has_reading(cells: list[str]) -> bool:
    words = [cell for cell in cells[: tables.MAX_COLUMNS] if CHINESE.fullmatch(cell)]
    codes = [cell for cell in cells[: tables.MAX_COLUMNS] if _could_be_pinyin(cell)]
    return any(spelling.is_known_reading(word, code) for word in words for code in codes)


def _could_be_pinyin(cell: str) -> bool:
    return cell.lstrip("'")[:1].isalpha() and not CHINESE.search(cell)


def needs_table_reader(lines: Sequence[str], delimiter: str) -> bool:
    """Whether a delimited file is a spreadsheet's, and not a program's list with tabs."""
    if delimiter != "\t" or is_quoted(lines):
        return True
    return _split_heading(_cell_rows(lines, delimiter), delimiter).start > 0


def is_quoted(lines: Sequence[str]) -> bool:
    """Whether every row starts with a cell in quotation marks, as some programs write them."""
    content = [line for _, line in content_lines(lines)]
    return bool(content) and all(re.match(r'"(?:[^"\t]|"")*"(?:\t|\s*$)', line) for line in content)


def is_named_as_table(name: str) -> bool:
    return name.lower().endswith(_ENDINGS)


def with_tabs(lines: Sequence[str]) -> Sequence[str]:
    """A program's list that a spreadsheet has saved again, with its tabs put back."""
    delimiter = find_delimiter(lines)
    if delimiter is None or (delimiter == "\t" and not is_quoted(lines)):
        return lines
    restored = [""] * len(lines)
    for number, cells in tables.delimited_rows(list(lines), delimiter):
        if not _DELIMITER_HINT.fullmatch(lines[number - 1]):
            restored[number - 1] = "\t".join(cells).rstrip("\t")
    return restored


def parse(lines: Sequence[str], name: str) -> Listing:
    delimiter = find_delimiter(lines) or ","
    table = _parse_table(_cell_rows(lines, delimiter), delimiter)
    return table._replace(
        description=f"table with {_DELIMITER_NAMES[delimiter]}{table.description}"
    )


def parse_sheet(rows: list[tables.Row]) -> Listing:
    table = _parse_table(_filled(rows), delimiter=None)
    return table._replace(description=f"workbook sheet{table.description}")


def _cell_rows(lines: Sequence[str], delimiter: str) -> list[tables.Row]:
    rows = list(tables.delimited_rows(list(lines), delimiter))
    has_hint = bool(lines) and _DELIMITER_HINT.fullmatch(lines[0])
    return _filled(rows[1:] if has_hint else rows)


def _filled(rows: list[tables.Row]) -> list[tables.Row]:
    """The rows that are neither empty nor comments, with their cells trimmed."""
    trimmed = ((number, [plain_forms(cell).strip() for cell in cells]) for number, cells in rows)
    return [
        (number, cells)
        for number, cells in trimmed
        if any(cells) and (not cells[0].startswith("#") or _header_roles(cells))
    ]


class _Heading(NamedTuple):
    """What stands above a table's data."""

    start: int  # the index of the first row of data
    roles: dict[str, int]  # the columns that the header names; empty if there is no header


def _split_heading(rows: list[tables.Row], delimiter: str | None) -> _Heading:
    for index, (_, cells) in enumerate(rows[:_MAX_ROWS_ABOVE_HEADER]):
        if _has_reading(cells):
            break
        if roles := _header_roles(cells):
            return _Heading(index + 1, roles)
    if rows and all(len(_values(cells)) == 1 for _, cells in rows):
        first_cell = _values(rows[0][1])[0]
        return _Heading(int(_role_of(first_cell) == "word"), {})
    return _Heading(_count_titles(rows, delimiter), {})


def _values(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _role_of(cell: str) -> str | None:
    """The role that a column's name gives it. A remark in brackets after the name is ignored."""
    name = re.split(r"[(（/]", cell.lower())[0]
    return _ROLE_OF_NAME.get(re.sub(r"[\s#_*-]", "", name))


def _header_roles(cells: list[str]) -> dict[str, int]:
    """The index of each column that the row names, or nothing if the row is data."""
    roles: dict[str, int] = {}
    for index, cell in enumerate(cells):
        if role := _role_of(cell):
            roles.setdefault(role, index)
    values = _values(cells)
    has_data = any(_NUMBER.fullmatch(cell) or cell in jieba.TAGS for cell in values)
    if not roles or len(values) < 2 or has_data or _has_reading(cells):
        return {}
    return roles


def _count_titles(rows: list[tables.Row], delimiter: str | None) -> int:
    """How many of the first rows are titles. A lone cell there might also be a word."""
    first_full = next((i for i, (_, cells) in enumerate(rows) if len(_values(cells)) > 1), 0)
    if first_full > _MAX_ROWS_ABOVE_HEADER:
        return 0
    rest_are_full = all(len(_values(cells)) > 1 for _, cells in rows[first_full:])
    titles = 0
    for index, (number, cells) in enumerate(rows[:first_full]):
        text = _values(cells)[0]
        reads_as_title = " " in text or _TITLE_WORDS.search(text)
        has_gap_below = rows[index + 1][0] > number + 1
        lacks_delimiters = delimiter not in ("\t", None) and len(cells) == 1 and first_full == 1
        if reads_as_title or (rest_are_full and (has_gap_below or lacks_delimiters)):
            titles = index + 1
    return titles


def _parse_table(all_rows: list[tables.Row], delimiter: str | None) -> Listing:
    """The description is only what follows the kind of table: which lines were not data."""
    heading = _split_heading(all_rows, delimiter)
    rows = all_rows[heading.start :]
    remarks = ""
    if heading.start:
        last_line, last_cells = all_rows[heading.start - 1]
        remarks = f" under a {'header' if heading.roles else 'title'} on line {last_line}"
        # Tables that were joined end to end repeat their header.
        rows = [row for row in rows if not heading.roles or row[1] != last_cells]
    if len(rows) > 1 and _is_total(rows[-1][1]):
        remarks += f", less the total on line {rows.pop()[0]}"
    columns = _find_columns([cells for _, cells in rows], heading.roles)
    counts = [_cell(cells, columns.frequency) for _, cells in rows]
    # Spreadsheets write semicolons where the decimal mark is a comma, so 1.234 is a thousand there.
    points_group = delimiter == ";" and all(
        _POINT_GROUPS.fullmatch(count) for count in counts if "." in count
    )
    return Listing(remarks, [_parse_row(*row, columns, points_group) for row in rows])


def _is_total(cells: list[str]) -> bool:
    label, *sums = _values(cells)
    return label.lower() in _TOTALS and bool(sums) and all(map(_NUMBER.fullmatch, sums))


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _find_columns(rows: list[list[str]], roles: dict[str, int]) -> _Columns:
    """The columns that the header names, and the others by their content."""
    taken = set(roles.values())

    def hits(fits: Callable[[str, list[str]], object]) -> Counter[int]:
        return Counter(
            index
            for cells in rows
            for index, cell in enumerate(cells[: tables.MAX_COLUMNS])
            if cell and index not in taken and fits(cell, cells)
        )

    def best(scores: Counter[int]) -> int | None:
        return min(scores, key=lambda index: (-scores[index], index), default=None)

    word = roles.get("word")
    if word is None:
        # A column of remarks is Chinese too, so a word beside its own pinyin counts twice.
        chinese = hits(lambda cell, _: CHINESE.search(cell))
        if len(chinese) > 1:
            chinese += hits(_is_spelt_in)
        word = best(chinese) or 0
    taken.add(word)

    def is_reading(cell: str, cells: list[str]) -> bool:
        return _could_be_pinyin(cell) and spelling.is_reading(_cell(cells, word), cell)

    def is_abbreviation(cell: str, cells: list[str]) -> bool:
        return cell not in jieba.TAGS and spelling.is_abbreviation(_cell(cells, word), cell)

    def is_beside_letters(cell: str, cells: list[str]) -> bool:
        return _could_be_pinyin(cell) and not CHINESE.fullmatch(_cell(cells, word))

    reading = roles.get("reading")
    if reading is None:
        readings = hits(lambda cell, cells: cell not in jieba.TAGS and is_reading(cell, cells))
        if not readings and not roles:
            readings = hits(is_abbreviation) or hits(
                lambda cell, cells: cell not in jieba.TAGS and is_beside_letters(cell, cells)
            )
        reading = best(readings)

    count = roles.get("count")
    if count is None and not roles:
        numbers = hits(lambda cell, _: _NUMBER.fullmatch(cell))
        # Numbers before the word are most often the rows' own.
        count = best(Counter({index: n for index, n in numbers.items() if index > word}))
    return _Columns(word, reading, roles.get("keys"), count)


def _is_spelt_in(cell: str, cells: list[str]) -> bool:
    codes = filter(_could_be_pinyin, cells[: tables.MAX_COLUMNS])
    return any(spelling.is_known_reading(cell, code) for code in codes)


def _parse_row(number: int, cells: list[str], columns: _Columns, points_group: bool) -> Row:
    text = _cell(cells, columns.word)
    if not text:
        return Row(number, "", fault=f"column {columns.word + 1} has no word")
    try:
        weight = parse_count(_plain_number(_cell(cells, columns.frequency), points_group))
    except InputError as error:
        return Row(number, text, fault=str(error))
    reading = _cell(cells, columns.reading)
    keys = _cell(cells, columns.keys)
    return Row(number, text, reading or keys, weight, is_shortcut=not reading)


def _plain_number(cell: str, points_group: bool) -> str:
    """A number without its grouping of thousands, and with a point as its decimal mark."""
    number = unicodedata.normalize("NFKC", cell)
    if not _NUMBER.fullmatch(number):
        return cell
    number = "".join(number.split())
    if _COMMA_GROUPS.fullmatch(number):
        return number.replace(",", "")
    if _POINT_GROUPS.fullmatch(number) and (points_group or "," in number):
        number = number.replace(".", "")
    return number.replace(",", ".")
