"""The link between composers and a profile: `Memory` keeps it loaded, and stores each commit."""

from __future__ import annotations

import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from sqlite3 import Connection
from typing import NamedTuple
from weakref import WeakValueDictionary

from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.reading import Path
from pinyin_lm.ime import stock
from pinyin_lm.ime.lessons import Choice, uses_in
from pinyin_lm.ime.loaded import LoadedProfile
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.storage import edits, tables, undoing
from pinyin_lm.ime.storage.edits import Edit
from pinyin_lm.ime.storage.store import BusyError, Store
from pinyin_lm.model.model import Model
from pinyin_lm.text.symbols import MAX_WORD_LENGTH


class Lesson(NamedTuple):
    """What it takes to undo one commit."""

    time: int  # on the profile's clock
    rows_before: list[undoing.SavedRow]


class Memory:
    """Composers of one process share it. If the profile fails, typing goes on without it."""

    def __init__(self, store: Store, model: Model) -> None:
        store.patience = CANDIDATES.key_patience
        self._store = store
        self._lock = threading.RLock()
        self.model, self.lexicon = open_for_search(model)
        self._names = {number: name for name, number in stock.unit_numbers(self.lexicon).items()}
        self._tables = ["phrases", "habits", "words"]
        self.loaded = LoadedProfile(self.lexicon, store.read(tables.clock)[1])
        # After another process has removed a word, this is read while `loaded` still serves.
        self._next: LoadedProfile | None = None
        self.is_behind = False

    def load_forms(self) -> None:
        """From now on, since a composer writes traditional characters."""
        if "forms" not in self._tables:
            self._tables.append("forms")

    def refresh(self, seconds: float = math.inf) -> None:
        """Take in what any process has stored.

        What there is no time for waits for the next call.
        """
        deadline = time.perf_counter() + seconds
        with self._lock:
            with _warning(""):
                self._store.catch_up()
            self.is_behind = False
            with _warning(""):
                while self._store.read(self._read_page):
                    if time.perf_counter() > deadline:
                        self.is_behind = True
                        break

    def _read_page(self, database: Connection) -> bool:
        now, generation = tables.clock(database)
        if generation == self.loaded.generation:
            self._next = None
            return self.loaded.read_page(database, now, self._tables)
        if self._next is None or self._next.generation != generation:
            self._next = LoadedProfile(self.lexicon, generation)
        if self._next.read_page(database, now, self._tables):
            return True
        self.loaded, self._next = self._next, None
        return False

    def learn(self, choices: Sequence[Choice], keeps_forms: bool) -> Lesson | None:
        """Store one commit. If the profile is busy it is stored later, and cannot be undone."""
        changes = self._edits_of(choices, keeps_forms)

        def work(database: Connection) -> Lesson:
            rows = undoing.rows_before(database, changes)
            edits.apply(database, changes)
            return Lesson(tables.clock(database)[0], rows)

        with self._lock, _warning("; this choice is not remembered"):
            return self._store.write_or_defer(work, changes) if changes else None
        return None

    def unlearn(self, lesson: Lesson) -> None:
        """Unless something has been stored since, which may have built on it."""

        def work(database: Connection) -> Sequence[undoing.SavedRow]:
            if tables.clock(database)[0] != lesson.time:
                return []
            undoing.restore(database, lesson.rows_before)
            return lesson.rows_before

        with self._lock, _warning("; the erased choice is still remembered"):
            self._mirror(self._store.write(self._removal(work)))

    def forget(self, texts: set[str]) -> bool:
        """Returns whether the profile had any of them."""
        changes: list[Edit] = [("forget", text) for text in sorted(texts)]

        def rows_of_texts(database: Connection) -> list[undoing.SavedRow]:
            keys = (pair for text in texts for pair in tables.keys_of_text(database, text))
            return [undoing.SavedRow(table, key, None) for table, key in keys]

        def work(database: Connection) -> Sequence[undoing.SavedRow]:
            rows = rows_of_texts(database)
            edits.apply(database, changes)
            return rows

        with self._lock, _warning("; the word is not forgotten"):
            if rows := self._store.read(rows_of_texts):
                done = self._store.write_or_defer(self._removal(work), changes)
                self._mirror(done or _Removal(self.loaded.generation, self.loaded.generation, rows))
                self._store.empty_log()
                return True
        return False

    @staticmethod
    def _removal(
        work: Callable[[Connection], Sequence[undoing.SavedRow]],
    ) -> Callable[[Connection], _Removal]:
        def between_generations(database: Connection) -> _Removal:
            before = tables.clock(database)[1]
            rows = work(database)
            return _Removal(before, tables.clock(database)[1], rows)

        return between_generations

    def _mirror(self, removal: _Removal) -> None:
        """Make our own removal in memory too, so that the profile need not be read again."""
        for table, key, values in sorted(removal.rows, key=lambda row: row.table == "words"):
            if values:
                self.loaded.take(table, [values])
            else:
                self.loaded.drop(table, key)
        if self.loaded.generation == removal.generation_before:
            self.loaded.generation = removal.generation_after

    def _edits_of(self, choices: Sequence[Choice], keeps_forms: bool) -> list[Edit]:
        found: list[Edit] = []
        for before, (text, units, written), corrects in uses_in(choices):
            if len(text) == len(units) <= MAX_WORD_LENGTH:
                reading = " ".join(self._names[unit] for unit in units)
                found.append(("use", before[-MAX_WORD_LENGTH:], text, reading, corrects))
                if keeps_forms and corrects and len(written) == len(text) > 1:
                    found.append(("write", text, written))
        for _, keys, words, corrects in choices:
            written = "".join(word.written for word in words)
            if corrects and keys.isascii() and written.lower() == keys.lower():
                found.append(("spell", keys, written))
        return found


class _Removal(NamedTuple):
    generation_before: int
    generation_after: int
    rows: Sequence[undoing.SavedRow]  # as they are afterwards


_OPEN_MEMORIES: WeakValueDictionary[tuple[object, ...], Memory] = WeakValueDictionary()


def memory_of(folder: Path, model: Model) -> Memory:
    """The one that this process has open for that profile and that model's file, or a new one."""
    status = os.stat(model.path) if os.path.exists(model.path) else None
    model_key = (status.st_dev, status.st_ino, status.st_mtime_ns) if status else id(model)
    key = os.getpid(), os.path.abspath(os.path.expanduser(folder)), model_key
    memory = _OPEN_MEMORIES.get(key)
    if memory is None:
        memory = _OPEN_MEMORIES[key] = Memory(Store(folder), model)
    return memory


@contextmanager
def _warning(consequence: str) -> Iterator[None]:
    try:
        yield
    except BusyError:
        pass  # the next input tries again
    except InputError as error:
        warnings.warn(f"{error}{consequence}", InputWarning, stacklevel=3)
