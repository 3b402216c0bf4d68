"""Transcripts in CSV, TSV and workbooks, with a header or without one."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from pinyin_lm.errors import InputError, at
from pinyin_lm.files.reading import Path
from pinyin_lm.files.tables import Row, delimited_rows, workbook_sheets
from pinyin_lm.metrics.scoring.formats.fields import (
    Record,
    from_records,
    is_id_name,
    is_text_name,
)
from pinyin_lm.metrics.scoring.formats.ids import id_evidence, is_code, nearly_all
from pinyin_lm.metrics.scoring.tokens import CHINESE
from pinyin_lm.metrics.scoring.transcripts import IdEvidence, ReadOptions, Transcripts

_DELIMITERS = {"csv": ",;|，", "tsv": "\t", None: "\t,;|，"}
_MOST_TITLE_ROWS = 20
_LONGEST_COLUMN_NAME = 60
_TABLE_SUFFIX = re.compile(r"\.[ct]sv(?:\.\w{2,3})?$", re.I)
_TIME = re.compile(r"\d+\.\d+")


class Table(NamedTuple):
    format: str  # in words
    rows: list[Row]
    header: int | None  # its place among the rows


def find_table(lines: list[str], name: str, options: ReadOptions) -> Table | None:
    """The table that the lines hold, if they hold one or the options say that they do."""
    is_declared = options.format is not None or bool(_TABLE_SUFFIX.search(name))
    delimiters = [
        delimiter
        for delimiter in _DELIMITERS[options.format]
        if any(delimiter in line for line in lines[: 2 * _MOST_TITLE_ROWS])
    ]
    tables = [
        Table("TSV" if delimiter == "\t" else "CSV", _rows(lines, delimiter), None)
        for delimiter in delimiters
    ]
    for table in tables:
        if (header := _find_header(table.rows, options, is_declared)) is not None:
            return table._replace(header=header)
    if column := _single_column(lines, options, is_declared):
        return column
    for table in tables:
        if _is_table_without_names(table, options, is_declared):
            return table._replace(header=_unfamiliar_header(table.rows))
    return None


def read_workbook(path: Path, name: str, options: ReadOptions) -> Transcripts:
    sheets = {title: _trimmed(rows) for title, rows in workbook_sheets(path).items()}
    tables = [
        Table("workbook", rows, _find_header(rows, options, is_declared=True))
        for rows in sheets.values()
        if rows
    ]
    tables = [table for table in tables if table.header is not None] or [
        table._replace(header=_unfamiliar_header(table.rows)) for table in tables
    ]
    if len(tables) != 1:
        raise InputError(
            f"{name}: {len(tables)} sheets may hold transcripts; save the right one as CSV"
        )
    return read_table(tables[0], name, options)


def read_table(table: Table, name: str, options: ReadOptions) -> Transcripts:
    if table.header is None:
        header, body = [], table.rows
        width = max(len(cells) for _, cells in body)
    else:
        header = table.rows[table.header][1]
        body = table.rows[table.header + 1 :]
        width = len(header)
    columns = _column_names(header, width)
    if table.header is None and _begin_with_times(body):  # as Audacity writes its labels
        columns[:2] = "start", "end"
    by_number = {str(number): column for number, column in enumerate(columns, 1)}
    if options.field and options.field not in columns:
        options = options._replace(field=by_number.get(options.field, options.field))
    records = []
    for line, cells in body:
        if header and cells == header:  # files that were joined end to end
            continue
        if len(cells) > width:
            cause = f"{len(cells)} cells, where the header has {width}"
            raise at(name, line, f"{cause}; put text that holds the delimiter in quotation marks")
        padded = cells + [""] * (width - len(cells))
        records.append(Record(line, dict(zip(columns, padded))))
    transcripts = from_records(records, name, table.format, options)
    _check_short_rows(body, columns, transcripts)
    return transcripts


def _column_names(header: list[str], width: int) -> list[str]:
    """A column with no name of its own goes by its number."""
    names: list[str] = []
    for place in range(width):
        name = header[place] if place < len(header) else ""
        names.append(name if name and name not in names else str(place + 1))
    return names


def _check_short_rows(rows: list[Row], columns: list[str], transcripts: Transcripts) -> None:
    """A row that ends before its text is an empty transcript, unless the text has slipped left."""
    if transcripts.text_field not in columns:
        return
    text_place = columns.index(transcripts.text_field)
    whole_rows = [cells for _, cells in rows if len(cells) > text_place]
    for line, cells in rows:
        last = len(cells) - 1
        if not 0 <= last < text_place or not whole_rows or not CHINESE.search(cells[last]):
            continue
        if not any(CHINESE.search(other[last]) for other in whole_rows):
            raise at(transcripts.name, line, "a cell is missing before the text; add its delimiter")


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    """CSV is read by its rules where it keeps them. TSV often leaves quotation marks bare."""
    if delimiter != "\t":
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=delimiter, strict=True, skipinitialspace=True
        )
        rows, line = [], 1
        try:
            for cells in reader:
                rows.append((line, cells))
                line = reader.line_num + 1
            return _trimmed(rows)
        except csv.Error:
            pass
    return _trimmed(list(delimited_rows(lines, delimiter)))


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without empty rows, spaces around cells, and the empty cells that end a row."""
    kept = []
    for line, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


def _find_header(rows: list[Row], options: ReadOptions, is_declared: bool) -> int | None:
    """The first row that names a column of text. Rows above it are titles."""
    for place, (_, cells) in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if len(cells) < 2 or max(map(len, cells)) > _LONGEST_COLUMN_NAME:
            continue
        text_names = [cell for cell in cells if is_text_name(cell) or cell == options.field]
        has_id_name = any(map(is_id_name, cells))
        if has_id_name and (text_names or (place == 0 and is_declared)):
            return place
        if len(text_names) > 1:
            return place
        if is_code(cells[0]) or cells[0].isdecimal():
            if place + 1 < len(rows) and _have_one_shape(cells[0], rows[place + 1][1][0]):
                return None  # the data have begun, and a text such as 内容 is only a text
            continue
        have_its_width = [len(below) == len(cells) for _, below in rows[place + 1 :]]
        is_regular = 2 * sum(have_its_width) > len(have_its_width)
        if text_names and (is_declared or (is_regular and text_names[0].isascii())):
            return place
    return None


def _have_one_shape(word: str, other: str) -> bool:
    return re.sub(r"\d+", "0", word) == re.sub(r"\d+", "0", other)


def _single_column(lines: list[str], options: ReadOptions, is_declared: bool) -> Table | None:
    """A header above bare texts. Empty rows stay, since these are matched in order."""
    header = lines[0].strip(' "') if lines else ""
    is_header = header == options.field or is_text_name(header)
    if not is_header or not (is_declared or (header.isascii() and len(lines) > 1)):
        return None
    rows = [(line, [",".join(cells)]) for line, cells in delimited_rows(lines, ",")]
    return Table("one column", rows, 0)


def _is_table_without_names(table: Table, options: ReadOptions, is_declared: bool) -> bool:
    wide_rows = [cells for _, cells in table.rows if len(cells) > 1]
    narrow_rows = [cells for _, cells in table.rows if len(cells) == 1]
    if not wide_rows:
        return False
    if options.format:
        return True
    # A row of one cell can only be an id whose text is empty.
    if len(narrow_rows) > len(wide_rows) or any(" " in cells[0] for cells in narrow_rows):
        return False
    if table.format == "TSV":
        return options.field is not None or not _is_kaldi_with_tabs(wide_rows)
    ids = [cells[0] for _, cells in table.rows]
    if not is_declared and any(" " in key for key in ids):
        return False
    # `spk,01 你好` and `1,000 元` begin with one word that has a comma in it.
    if not is_declared and all(re.match(r"\d[!-~]* ", cells[1]) for cells in wide_rows):
        return False
    first_row = 0 if _unfamiliar_header(table.rows) is None else 1
    texts = [" ".join(cells[1:]) for _, cells in table.rows]
    evidence = id_evidence(ids[first_row:], texts[first_row:])
    if is_declared:
        return evidence >= IdEvidence.POSSIBLE
    return evidence is IdEvidence.CERTAIN and not any(map(_is_clause, ids))


def _is_clause(cell: str) -> bool:
    return bool(CHINESE.search(cell)) and not re.search(r"[_\d]$|\.\w+$", cell)


def _is_kaldi_with_tabs(rows: list[list[str]]) -> bool:
    """`id<TAB>text` is Kaldi's form. `text<TAB>id` and two columns of sentences are not."""
    if any(len(cells) > 2 or " " in cells[0] for cells in rows):
        return False
    if _unfamiliar_header([(0, cells) for cells in rows]) is not None:
        return False
    if not nearly_all([CHINESE.search(first) for first, _ in rows]):
        return True
    if not any(CHINESE.search(second) for _, second in rows):
        return False
    alike = [2 * len(set(first) & set(second)) >= len(set(first)) for first, second in rows]
    return 2 * sum(alike) <= len(alike)


def _unfamiliar_header(rows: list[Row]) -> int | None:
    """A header of names that we do not know shows by lacking the digits that every id has."""
    have_digits = [any(map(str.isdigit, cells[0])) for _, cells in rows]
    first = rows[0][1]
    if len(rows) < 2 or len(first) < 2 or have_digits[0] or not all(have_digits[1:]):
        return None
    is_one_script = all(map(str.isascii, first)) or all(map(CHINESE.search, first))
    return 0 if is_one_script else None


def _begin_with_times(rows: list[Row]) -> bool:
    return all(len(cells) > 2 and all(map(_TIME.fullmatch, cells[:2])) for _, cells in rows)
