"""What a user has taught the composer."""

from __future__ import annotations

import sqlite3

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import Path
from pinyin_lm.ime.storage import edits, tables
from pinyin_lm.ime.storage.store import Store
from pinyin_lm.pinyin.word_lists.entries import Entry, checked_entry
from pinyin_lm.pinyin.word_lists.formats import BadRow, read_dictionary, write_dictionary

_LONGEST_PHRASE, _MOST_PHRASE_KEYS = 2000, 64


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

        def work(database: sqlite3.Connection) -> list[Entry]:
            now = tables.clock(database)[0]
            rows = map(tables.as_word, database.execute("SELECT * FROM words"))
            return [Entry(row.text, row.reading, row.weight_at(now)) for row in rows]

        self._store.catch_up()
        entries = self._store.read(work)
        return sorted(entries, key=lambda entry: (-entry.weight, entry.text, entry.reading))

    def add(self, text: str, reading: str | None = None) -> Entry:
        """Teach a word, which then comes first. Without a reading, pypinyin's is used."""
        entry = checked_entry(text, reading, 1.0)
        self._edit(("use", "", entry.text, entry.reading, True), ("write", entry.text, entry.text))
        return entry

    def phrases(self) -> list[tuple[str, str]]:
        """Every phrase as (keys, text): those that were added, and Latin words that were picked."""
        query = "SELECT * FROM phrases ORDER BY keys, text"
        self._store.catch_up()
        rows = self._store.read(lambda database: [*map(tables.as_phrase, database.execute(query))])
        return [(row.keys, row.text) for row in rows]

    def add_phrase(self, keys: str, text: str) -> None:
        """Make any text the first candidate for exactly these keys."""
        if (
            not (keys.isascii() and keys.isprintable() and 0 < len(keys) <= _MOST_PHRASE_KEYS)
            or " " in keys
        ):
            raise InputError(
                f"{excerpt(keys)} cannot be typed; "
                f"give 1 to {_MOST_PHRASE_KEYS} ASCII keys, with no space"
            )
        if not 0 < len(text) <= _LONGEST_PHRASE or any(c < " " and c not in "\t\n" for c in text):
            raise InputError(
                f"a phrase has 1 to {_LONGEST_PHRASE:,} characters, and no control codes"
            )
        self._edit(("define", keys, text.encode(errors="replace").decode()))

    def forget(self, text: str, reading: str | None = None) -> int:
        """Remove a word, in one reading or in all, or a phrase. Returns how many entries went."""
        spelt = None if reading is None else checked_entry(text, reading, 1.0).reading
        text = text.encode(errors="replace").decode()
        removed = self._store.write(lambda database: edits.forget(database, text, spelt))
        self.close()  # empties the log, which still holds the word
        return removed

    def import_words(
        self, path: Path, *, format: str | None = None, encoding: str | None = None
    ) -> tuple[int, list[BadRow]]:
        """Add a Rime, libime, jieba or Sogou dictionary.

        Returns the rows taken, and (line, cause) for the rest.
        """
        entries, bad = read_dictionary(path, format, encoding)

        def work(database: sqlite3.Connection) -> None:
            now = edits.tick(database)
            database.executemany(
                "INSERT INTO words VALUES (?, ?, ?, ?, 0) ON CONFLICT (text, reading) "
                "DO UPDATE SET weight = max(weight, excluded.weight), used = excluded.used",
                ((*entry, now) for entry in entries),
            )
            database.executemany(
                "REPLACE INTO forms VALUES (?, ?, ?)",
                ((entry.text, entry.text, now) for entry in entries),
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

    def _edit(self, *changes: edits.Edit) -> None:
        self._store.write(lambda database: edits.apply(database, changes))
