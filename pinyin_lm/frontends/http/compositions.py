"""The table of open compositions."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from starlette.exceptions import HTTPException

from pinyin_lm.frontends.http.limits import Limits
from pinyin_lm.ime.composer import Composer


@dataclass
class _Entry:
    composer: Composer
    used: float
    lock: threading.Lock = field(default_factory=threading.Lock)


class Compositions:
    """Composers by id. Knowing an id is the only way to one. Threads may share the table."""

    def __init__(self, limits: Limits, clock: Callable[[], float] = time.monotonic) -> None:
        self._limits, self._clock = limits, clock
        self._entries: dict[str, _Entry] = {}
        self._lock = threading.Lock()

    def open(self, composer: Composer) -> str:
        """A full table refuses, so that no client can push out another's composition."""
        with self._lock:
            self._expire()
            if len(self._entries) >= self._limits.compositions:
                raise HTTPException(
                    429, f"{len(self._entries):,} compositions are open; close one, or try later"
                )
            name = secrets.token_urlsafe(24)
            self._entries[name] = _Entry(composer, self._clock())
        return name

    @contextmanager
    def borrowed(self, name: str) -> Iterator[Composer]:
        """The composer, once no other thread holds it."""
        with self._lock:
            entry = self._find(name)
            entry.used = self._clock()
        with entry.lock:
            yield entry.composer

    def close(self, name: str) -> None:
        """Forget a composition and its text."""
        with self._lock:
            self._find(name)
            del self._entries[name]

    def _find(self, name: str) -> _Entry:
        self._expire()
        if name not in self._entries:
            raise HTTPException(404, "no such composition; it may have expired, so open another")
        return self._entries[name]

    def _expire(self) -> None:
        oldest = self._clock() - self._limits.age
        self._entries = {name: e for name, e in self._entries.items() if e.used > oldest}
