"""Reading rows of cells from delimited text or from an xlsx workbook."""

from __future__ import annotations

import csv
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.archives import ZIP_MAGIC
from pinyin_lm.files.reading import Path, display_name

DELIMITERS = "\t,;|"
MAX_WORKBOOK_BYTES = 200_000_000  # unpacked
MAX_COLUMNS = 100
_MAX_ROWS = 1 << 20  # a spreadsheet's own limit

Row = tuple[int, list[str]]  # with its line number


def delimited_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """A quoted cell may hold the delimiter and line breaks. A stray quotation mark is just text."""
    at = 0
    while at < len(lines):
        cells, used = lines[at].split(delimiter), 1
        if '"' in lines[at]:
            reader = csv.reader(
                (line + "\n" for line in lines[at : at + 4]),
                delimiter=delimiter,
                strict=True,
                skipinitialspace=True,
            )
            with suppress(csv.Error):
                quoted = next(reader)
                # Two stray marks, some rows apart, would swallow the rows between them.
                if not any("\n" in cell and delimiter in cell for cell in quoted):
                    cells, used = quoted, reader.line_num
        yield at + 1, cells
        at += used


def is_workbook(path: Path) -> bool:
    """Whether a file is an xlsx workbook, whatever its name."""
    import zipfile

    with suppress(OSError, zipfile.BadZipFile, NotImplementedError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return (
                    file.read(4) == ZIP_MAGIC
                    and "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
                )
    return False


def workbook_sheets(path: Path) -> dict[str, list[Row]]:
    """The filled rows of each visible sheet. Formulas give their saved values."""
    import zipfile

    import openpyxl

    name = display_name(path)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= MAX_WORKBOOK_BYTES:
            with open(path, "rb") as file, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                book = openpyxl.load_workbook(
                    io.BytesIO(file.read()), read_only=True, data_only=True
                )
                return {
                    sheet.title: _sheet_rows(sheet)
                    for sheet in book.worksheets
                    if sheet.sheet_state == "visible"
                }
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{name}: the workbook is damaged ({type(error).__name__}); save it again"
        ) from None
    raise InputError(
        f"{name}: the workbook unpacks to over {MAX_WORKBOOK_BYTES // 10**6} MB; save it as CSV"
    )


def _sheet_rows(sheet: Any) -> list[Row]:
    rows = sheet.iter_rows(max_row=_MAX_ROWS, max_col=MAX_COLUMNS, values_only=True)
    return [
        (number, ["" if cell is None else str(cell) for cell in cells])
        for number, cells in enumerate(rows, 1)
        if cells.count(None) < len(cells)
    ]
