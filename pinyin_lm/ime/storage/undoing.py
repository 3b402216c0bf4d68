"""Taking back the last commit, as when its text is erased at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from sqlite3 import Connection
from typing import NamedTuple

from pinyin_lm.ime.storage import tables
from pinyin_lm.ime.storage.edits import Edit


class SavedRow(NamedTuple):
    table: str
    key: tuple[object, ...]  # in the order of `tables.KEYS`
    values: tuple[object, ...] | None  # None if there was no such row


def rows_before(database: Connection, edits: Iterable[Edit]) -> list[SavedRow]:
    """Each row that the edits of a commit would write, as it is now."""
    return [
        SavedRow(table, key, database.execute(f"SELECT * {_where(table)}", key).fetchone())
        for table, key in dict.fromkeys(pair for edit in edits for pair in _written_by(edit))
    ]


def restore(database: Connection, rows: Iterable[SavedRow]) -> None:
    """Other processes see a new generation, as after any removal."""
    for table, key, values in rows:
        database.execute(f"DELETE {_where(table)}", key)
        if values:
            database.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(values))})", values)
    database.execute("UPDATE clock SET generation = generation + 1")


def _written_by(edit: Edit) -> Iterator[tuple[str, tuple[object, ...]]]:
    match edit:
        case ("use", before, text, reading, _):
            yield "habits", (text, reading, before)
            yield "words", (text, reading)
        case ("write", text, _):
            yield "forms", (text,)
        case ("spell", keys, text):
            yield "phrases", (keys, text)


def _where(table: str) -> str:
    return f"FROM {table} WHERE " + " AND ".join(f"{column} = ?" for column in tables.KEYS[table])
