"""What a user has taught the composer."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import Path
from pinyin_lm.ime.store import DamagedProfileError, Store
from pinyin_lm.pinyin.word_lists.entries import Entry, checked_entry
from pinyin_lm.pinyin.word_lists.formats import BadRow, read_dictionary, write_dictionary

HALF_LIFE = 5000  # commits, after which a use counts half
_MAX_WEIGHT = 1e9


class Row(NamedTuple):
    """`used` and `preferred` are times on the profile's clock, which counts commits."""

    text: str
    reading: str
    weight: float
    used: int
    preferred: int  # when it was last chosen over the first candidate, or 0

    def weight_at(self, now: int) -> float:
        return self.weight * 0.5 ** (max(now - self.used, 0) / HALF_LIFE)


class Changes(NamedTuple):
    """The rows used since some time. If the generation differs, these are all the rows."""

    now: int
    generation: int
    rows: list[Row]


def default_folder() -> str:
    """Where the commands and the IBus engine keep the user's profile."""
    from platformdirs import user_data_dir

    return user_data_dir("pinyin-lm", appauthor=False, roaming=True)


class Profile:
    """The words in a profile folder, by default the user's own. Processes may share it."""

    def __init__(self, folder: Path | None = None) -> None:
        self._store = Store(default_folder() if folder is None else folder)

    def close(self) -> None:
        """Release the file. A later call opens it again."""
        self._store.close()

    def words(self) -> list[Entry]:
        """Every word as (text, reading, weight), the most used first."""
        now, _, rows = self._changes(0, -1)
        entries = (Entry(row.text, row.reading, row.weight_at(now)) for row in rows)
        return sorted(entries, key=lambda entry: (-entry.weight, entry.text, entry.reading))

    def add(self, text: str, reading: str | None = None) -> Entry:
        """Teach a word, which then comes first. Without a reading, pypinyin's is used."""
        entry = checked_entry(text, reading, 1.0)
        self._record([(entry.text, entry.reading, True)])
        return entry

    def forget(self, text: str, reading: str | None = None) -> int:
        """Remove a word, in one reading or in all, and return how many entries went."""
        spelt = None if reading is None else checked_entry(text, reading, 1.0).reading

        def work(database: sqlite3.Connection) -> int:
            query = "DELETE FROM words WHERE text = ? AND reading = coalesce(?, reading)"
            removed = database.execute(
                query, (text.encode(errors="replace").decode(), spelt)
            ).rowcount
            database.execute("UPDATE clock SET generation = generation + ?", (removed,))
            return removed

        removed = self._store.write(work)
        self.close()  # empties the log, which still holds the word
        return removed

    def import_words(
        self, path: Path, *, format: str | None = None, encoding: str | None = None
    ) -> tuple[int, list[BadRow]]:
        """Add a Rime, libime or jieba dictionary.

        Returns the rows taken, and (line, cause) for the rest.
        """
        entries, bad = read_dictionary(path, format, encoding)

        def work(database: sqlite3.Connection) -> None:
            now = _tick(database)
            database.executemany(
                "INSERT INTO words VALUES (?, ?, ?, ?, 0) ON CONFLICT (text, reading) "
                "DO UPDATE SET weight = max(weight, excluded.weight), used = excluded.used",
                ((*entry, now) for entry in entries),
            )

        self._store.write(work)
        return len(entries), bad

    def export_words(self, path: Path, *, format: str = "tsv") -> int:
        """Write the words that the format can hold, and return their number.

        `-` is standard output.
        """
        entries = self.words()
        if path != "-":
            check_writable(path, self._store.path)
        return write_dictionary(path, entries, format)

    def _record(self, uses: Iterable[tuple[str, str, bool]]) -> None:
        """One commit: each word, its reading, and whether the user had to look for it."""
        uses = list(uses)

        def work(database: sqlite3.Connection) -> None:
            now = _tick(database)
            for text, reading, preferred in uses:
                found = database.execute(
                    "SELECT * FROM words WHERE text = ? AND reading = ?", (text, reading)
                )
                old = next(map(_checked, found.fetchall()), Row(text, reading, 0.0, now, 0))
                row = (
                    text,
                    reading,
                    min(old.weight_at(now) + 1, _MAX_WEIGHT),
                    now,
                    now if preferred else old.preferred,
                )
                database.execute("REPLACE INTO words VALUES (?, ?, ?, ?, ?)", row)

        self._store.write(work)

    def _changes(self, since: int, generation: int) -> Changes:
        def work(database: sqlite3.Connection) -> Changes:
            now, current = _clock(database)
            after = since if current == generation else -1
            rows = database.execute("SELECT * FROM words WHERE used > ?", (after,))
            return Changes(now, current, [*map(_checked, rows)])

        return self._store.read(work)


def _clock(database: sqlite3.Connection) -> tuple[int, int]:
    match database.execute("SELECT now, generation FROM clock").fetchall():
        case [(int(now), int(generation))] if 0 <= now < 2**62:
            return now, generation
    raise DamagedProfileError("its clock is missing")


def _tick(database: sqlite3.Connection) -> int:
    now = _clock(database)[0] + 1
    database.execute("UPDATE clock SET now = ?", (now,))
    return now


def _checked(values: tuple[object, ...]) -> Row:
    match values:
        case (str(text), str(reading), float(weight), int(used), int(preferred)) if (
            0 <= weight <= _MAX_WEIGHT
        ):
            return Row(text, reading, weight, used, preferred)
    raise DamagedProfileError("a word cannot be read")
