"""N-best lists as a table with tabs: id, rank, score and text, or some of those under a header."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pinyin_lm.errors import at
from pinyin_lm.speech.formats import rows
from pinyin_lm.speech.formats.rows import Row, parse_rank, parse_score

_REMEDY = "give id<TAB>rank<TAB>score<TAB>text, or name the columns in a header"
_TEXT_NAME = re.compile("|".join(rows.TEXT_NAMES))


class _Columns(NamedTuple):
    """The number of each, from 0."""

    width: int
    id: int
    text: int
    rank: int | None = None
    score: int | None = None
    score_kind: str | None = None


def read_table(lines: Iterable[tuple[int, str]], name: str) -> Iterator[Row]:
    columns = None
    for number, line in lines:
        cells = list(map(str.strip, line.split("\t")))
        if '"' in line:
            cells = list(map(_unquoted, cells))
        # Files that were joined repeat their header.
        if _TEXT_NAME.search(line.lower()) and (header := _named_columns(cells)):
            columns = header
            continue
        columns = columns or _usual_columns(cells, name, number)
        yield _row(cells, columns, name, number)


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def _named_columns(cells: list[str]) -> _Columns | None:
    titles = [cell.lower().lstrip("# ") for cell in cells]

    def column_of(names: tuple[str, ...]) -> int | None:
        return next((titles.index(name) for name in names if name in titles), None)

    key, text, score = map(column_of, (rows.ID_NAMES, rows.TEXT_NAMES, rows.SCORE_NAMES))
    if key is None or text is None:
        return None
    kind = None if score is None else rows.KIND_OF_NAME.get(titles[score])
    return _Columns(len(cells), key, text, column_of(rows.RANK_NAMES), score, kind)


def _usual_columns(cells: list[str], name: str, number: int) -> _Columns:
    """With three, a first row's 0 or 1 is a rank, and any other number a score."""
    while len(cells) > 4 and not cells[-1]:
        cells = cells[:-1]
    if len(cells) == 4:
        return _Columns(4, id=0, rank=1, score=2, text=3)
    if len(cells) == 3 and cells[1] in ("0", "1"):
        return _Columns(3, id=0, rank=1, text=2)
    if len(cells) == 3:
        return _Columns(3, id=0, score=1, text=2)
    if len(cells) == 2 and not _is_sentence(cells[0]):
        return _Columns(2, id=0, text=1)
    if len(cells) == 2:
        raise at(name, number, "these are two texts; `correct` takes text with no N-best list")
    raise at(name, number, f"there are {len(cells)} columns; {_REMEDY}")


def _is_sentence(cell: str) -> bool:
    return not any(character.isascii() for character in cell)


def _row(cells: list[str], columns: _Columns, name: str, number: int) -> Row:
    if len(cells) == columns.width - 1 == columns.text:
        cells = [*cells, ""]  # an editor has trimmed the tab before an empty hypothesis
    if len(cells) < columns.width or any(cells[columns.width :]) or not cells[columns.id]:
        raise at(
            name, number, f"expected {columns.width} columns with tabs, as above; correct the row"
        )
    return Row(
        name,
        number,
        id=cells[columns.id],
        text=cells[columns.text],
        rank=None if columns.rank is None else parse_rank(cells[columns.rank], name, number),
        score=None if columns.score is None else parse_score(cells[columns.score], name, number),
        score_kind=columns.score_kind,
    )
