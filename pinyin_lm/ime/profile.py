"""`Profile`, the public class that lists, edits, imports and exports a user's words."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable

from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import Path
from pinyin_lm.ime.storage import edits, tables
from pinyin_lm.ime.storage.store import Store
from pinyin_lm.pinyin.word_lists.entries import Entry, Shortcut, checked_entry, checked_shortcut
from pinyin_lm.pinyin.word_lists.reading import all_bad_rows, read_word_lists
from pinyin_lm.pinyin.word_lists.rows import BadRow
from pinyin_lm.pinyin.word_lists.writing import write_dictionary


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
        """Teach a word, which then comes first. Without a reading, pypinyin's is used.

        It may have letters, as T恤 does.
        """
        entry = checked_entry(text, reading, 1.0, with_letters=True)
        self._edit(("use", "", entry.text, entry.reading, True), ("write", entry.text, entry.text))
        return entry

    def phrases(self, *, imported_only: bool = False) -> list[tuple[str, str]]:
        """Every phrase as (keys, text): those added or imported, and Latin words once picked."""
        required_bits = tables.PHRASE_IMPORTED if imported_only else 0

        def work(database: sqlite3.Connection) -> list[tables.Phrase]:
            query = "SELECT * FROM phrases WHERE fixed & :bits = :bits ORDER BY keys, text"
            return list(map(tables.as_phrase, database.execute(query, {"bits": required_bits})))

        self._store.catch_up()
        return [(phrase.keys, phrase.text) for phrase in self._store.read(work)]

    def add_phrase(self, keys: str, text: str) -> None:
        """Make any text the first candidate for exactly these keys."""
        phrase = checked_shortcut(keys, text)
        self._edit(("define", phrase.keys, phrase.text))

    def forget(self, text: str, reading: str | None = None) -> int:
        """Remove a word, in one reading or in all, or a phrase. Returns how many entries went."""
        spelt = None if reading is None else checked_entry(text, reading, 1.0, True).reading
        text = text.encode(errors="replace").decode()
        removed = self._store.write(lambda database: edits.forget(database, text, spelt))
        self.close()  # empties the log, which still holds the word
        return removed

    def import_words(
        self,
        path: Path,
        *,
        format: str | None = None,
        encoding: str | None = None,
        announce: Callable[[str], object] | None = None,
    ) -> tuple[int, list[BadRow]]:
        """Add the words and phrases of another program's list, a spreadsheet or an export.

        Returns the number of rows taken, and (line, cause) for the rest. `announce` is given a
        line for each list in the file, which names its format and counts what it gave.
        """
        word_lists = read_word_lists(path, format, encoding)
        words = [word for word_list in word_lists for word in word_list.words]
        phrases = [phrase for word_list in word_lists for phrase in word_list.phrases]

        def work(database: sqlite3.Connection) -> None:
            edits.import_words(database, words)
            edits.import_phrases(database, phrases)

        self._store.write(work)
        if announce:
            for word_list in word_lists:
                announce(word_list.summary())
        return sum(word_list.rows_taken for word_list in word_lists), all_bad_rows(word_lists)

    def export_words(self, path: Path, *, format: str = "tsv") -> int:
        """Write the words that the format can hold, and return their number.

        Our own format holds the phrases too. `-` is standard output.
        """
        entries = self.words()
        if path != "-":
            check_writable(path, self._store.path)
        query = "SELECT * FROM phrases ORDER BY used DESC"
        rows = self._store.read(
            lambda database: list(map(tables.as_phrase, database.execute(query)))
        )
        phrases = [Shortcut(row.keys, row.text, bool(row.fixed)) for row in rows]
        return write_dictionary(path, entries, format, phrases)

    def _edit(self, *changes: edits.Edit) -> None:
        self._store.write(lambda database: edits.apply(database, changes))
