"""A profile's SQLite file: opening it safely, and surviving its damage."""

from __future__ import annotations

import os
import sqlite3
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import Any, TypeVar

from pinyin_lm.errors import InputError, InputWarning, from_os
from pinyin_lm.files.reading import Path
from pinyin_lm.ime.storage import tables
from pinyin_lm.ime.storage.backlog import Backlog
from pinyin_lm.ime.storage.edits import Edit
from pinyin_lm.ime.storage.tables import DamagedProfileError

FILE_NAME = "profile.sqlite3"
# Seconds to wait for another process's lock, chosen by hand: in a command, and to empty the log.
_PATIENCE = 10.0
_LOG_PATIENCE = 1.0

Answer = TypeVar("Answer")


class BusyError(InputError):
    """Another process held the profile for longer than the store's patience."""


class Store:
    """One connection. Each piece of work is one transaction, which waits `patience` seconds."""

    def __init__(self, folder: Path) -> None:
        self.path = os.path.join(os.path.expanduser(folder), FILE_NAME)
        self.patience = _PATIENCE
        self._backlog = Backlog(os.path.dirname(self.path))
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, int] | None = None
        self.read(lambda _: None)

    def close(self) -> None:
        """Empty the log and let go of the file. The next piece of work opens it again."""
        self.empty_log()
        self._disconnect()

    def empty_log(self) -> None:
        """It still holds what was deleted.

        SQLite itself empties it only when the last connection closes, and an input method keeps
        one open all day.
        """
        if self._connection and self._connection.total_changes and not self._is_replaced():
            with suppress(sqlite3.Error):
                _set_patience(self._connection, min(self.patience, _LOG_PATIENCE))
                self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").close()

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def __del__(self) -> None:
        self._disconnect()

    def read(self, work: Callable[[sqlite3.Connection], Answer]) -> Answer:
        """Work on one snapshot."""
        return self._run(work, "BEGIN")

    def write(self, work: Callable[[sqlite3.Connection], Answer]) -> Answer:
        """Work that is on disk, whole, when this returns."""
        absorbed: list[str] = []

        def after_backlog(database: sqlite3.Connection) -> Answer:
            absorbed[:] = self._backlog.absorb(database)
            return work(database)

        answer = self._run(after_backlog, "BEGIN IMMEDIATE")
        with suppress(OSError):
            self._backlog.remove(absorbed)
        return answer

    def write_or_defer(
        self, work: Callable[[sqlite3.Connection], Answer], edits: Sequence[Edit]
    ) -> Answer | None:
        """`work` makes the `edits`.

        If the profile is busy, they wait on disk for the next write.
        """
        try:
            return self.write(work)
        except BusyError:
            try:
                self._backlog.add(edits)
            except OSError as error:
                raise from_os(error.filename or self.path, "use the profile", error) from None
            return None

    def catch_up(self) -> None:
        """Make the edits that are waiting."""
        with suppress(OSError):
            if self._backlog.names():
                self.write(lambda _: None)

    def _run(self, work: Callable[[sqlite3.Connection], Answer], begin: str) -> Answer:
        try:
            try:
                return self._attempt(work, begin)
            except (sqlite3.DatabaseError, DamagedProfileError, UnicodeDecodeError) as error:
                if not _is_damage(error):
                    raise
                self._set_aside(error)
                return self._attempt(work, begin)
        except OSError as error:
            raise from_os(error.filename or self.path, "use the profile", error) from None
        except sqlite3.Error as error:
            kind = BusyError if "locked" in str(error) else InputError
            raise kind(f"{self.path}: cannot use the profile: {error}") from None

    def _attempt(self, work: Callable[[sqlite3.Connection], Answer], begin: str) -> Answer:
        if self._is_replaced():
            self._disconnect()
        connection = self._connection or self._open()
        _set_patience(connection, self.patience)
        with connection:
            connection.execute(begin)
            return work(connection)

    def _is_replaced(self) -> bool:
        """Whether another process has set the file aside."""
        return self._identity != self._current_identity()

    def _current_identity(self) -> tuple[int, int] | None:
        with suppress(OSError):
            status = os.stat(self.path)
            return status.st_dev, status.st_ino
        return None

    def _open(self) -> sqlite3.Connection:
        folder = os.path.dirname(self.path)
        os.makedirs(folder or ".", mode=0o700, exist_ok=True)
        # SQLite gives its journals the mode of this file. Closing a file drops the process's
        # locks on it, so one that exists is never opened here.
        with suppress(FileExistsError):
            os.close(os.open(self.path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
        if os.stat(self.path).st_mode & 0o077:
            os.chmod(self.path, 0o600)
        self._identity = self._current_identity()
        # Many builds of SQLite take a name that starts with file: for a URI.
        name = os.path.join(os.curdir, self.path)
        connection = sqlite3.connect(
            name, timeout=self.patience, isolation_level=None, check_same_thread=False
        )
        try:
            self._prepare(connection)
        except BaseException:
            connection.close()
            raise
        self._connection = connection
        return connection

    def _prepare(self, connection: sqlite3.Connection) -> None:
        def pragma(name: str) -> Any:
            with closing(connection.execute(f"PRAGMA {name}")) as cursor:
                return cursor.fetchone()[0]

        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(
            "PRAGMA fullfsync = ON"
        )  # on macOS, a plain fsync leaves it in the drive
        connection.execute("PRAGMA secure_delete = ON")
        if pragma("user_version") in range(tables.VERSION):
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                old = pragma("user_version")  # another process may have come first
                is_empty = not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[
                    0
                ]
                is_ours = pragma("application_id") == tables.APPLICATION_ID
                if old in range(tables.VERSION) and (is_ours if old else is_empty):
                    tables.upgrade(connection, old)
        version = pragma("user_version")
        if version > tables.VERSION:
            raise InputError(
                f"{self.path}: the profile has schema version {version}, "
                "newer than this pinyin-lm reads; upgrade pinyin-lm"
            )
        if pragma("application_id") != tables.APPLICATION_ID or version != tables.VERSION:
            raise DamagedProfileError("it is some other database")
        # Changing the journal's mode ignores the busy timeout. The next process will try again.
        with suppress(sqlite3.OperationalError):
            pragma("journal_mode = WAL")
        if pragma("quick_check(1)") != "ok":
            raise DamagedProfileError("it fails SQLite's check")

    def _set_aside(self, cause: Exception) -> None:
        self._disconnect()
        if self._is_replaced():
            return
        aside = f"{self.path}.damaged-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}"
        for ending in ("-wal", "-shm", "-journal", ""):
            with suppress(FileNotFoundError):
                os.rename(self.path + ending, aside + ending)
        message = (
            f"{self.path} is damaged ({cause}); it is kept as {aside}, and a new profile is started"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _set_patience(connection: sqlite3.Connection, seconds: float) -> None:
    connection.execute(f"PRAGMA busy_timeout = {round(1000 * seconds)}").close()


def _is_damage(error: Exception) -> bool:
    """A lock, a full disk or a lack of rights is no damage, and the file must stay."""
    if isinstance(error, sqlite3.OperationalError):
        signs = (
            "no such table",
            "no such column",
            "no column named",
            "malformed",
            "unsupported file format",
            "Could not decode",
        )
        return any(sign in str(error) for sign in signs)
    return not isinstance(error, (sqlite3.ProgrammingError, sqlite3.DataError))
