"""Edits that found the profile busy. Each commit waits in a file of its own."""

from __future__ import annotations

import json
import os
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from sqlite3 import Connection

from pinyin_lm.errors import InputWarning
from pinyin_lm.files.output import atomic_output
from pinyin_lm.ime.storage.edits import Edit, apply


class Backlog:
    """A file is applied once, even if the process that applied it dies before removing it."""

    def __init__(self, profile_folder: str) -> None:
        self._folder = os.path.join(profile_folder, "waiting")

    def names(self) -> list[str]:
        """The oldest first."""
        try:
            return sorted(name for name in os.listdir(self._folder) if name.endswith(".json"))
        except FileNotFoundError:
            return []

    def add(self, edits: Sequence[Edit]) -> None:
        os.makedirs(self._folder, mode=0o700, exist_ok=True)
        path = os.path.join(self._folder, f"{time.time_ns():020}-{os.urandom(4).hex()}.json")
        with atomic_output(path) as file:
            os.chmod(file.name, 0o600)
            file.write(json.dumps(edits, ensure_ascii=False).encode())

    def absorb(self, database: Connection) -> list[str]:
        """Apply the files, within a write. Pass the result to `remove` once that is committed."""
        names = self.names()
        done = {name for (name,) in database.execute("SELECT name FROM absorbed")}
        database.executemany("DELETE FROM absorbed WHERE name = ?", zip(done.difference(names)))
        for name in names:
            if name not in done:
                self._apply(database, os.path.join(self._folder, name))
                database.execute("INSERT INTO absorbed VALUES (?)", (name,))
        return names

    def remove(self, names: list[str]) -> None:
        for name in names:
            with suppress(FileNotFoundError):
                os.unlink(os.path.join(self._folder, name))

    @staticmethod
    def _apply(database: Connection, path: str) -> None:
        try:
            with open(path, "rb") as file:
                apply(database, json.load(file))
        except (ValueError, TypeError, RecursionError):
            os.replace(path, f"{path}.damaged")
            message = f"{path} is damaged; it is kept as {path}.damaged, and its words are left out"
            warnings.warn(message, InputWarning, stacklevel=2)
