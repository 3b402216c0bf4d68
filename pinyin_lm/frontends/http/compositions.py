"""The table of open compositions, which is bounded in number, in age and in memory."""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

from starlette.exceptions import HTTPException

from pinyin_lm.frontends.http.limits import MAX_PAGE, Limits
from pinyin_lm.frontends.http.memory import Footprint, total_bytes
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.keys import KeyHandler
from pinyin_lm.ime.preferences import SettingsFile

_CONTEXT_KEPT = 2000  # characters, which may hold an open quotation mark
# A composer that needed no more than a short phrase does is not worth replacing.
_KEPT_BYTES = Footprint(None, keys=6, candidates=MAX_PAGE + 1).search_bytes


class Composition:
    """A client's composer, and what it takes to replace that with one that holds less memory."""

    def __init__(
        self, new_composer: Callable[[], Composer], keyboard: Hashable, settings: SettingsFile
    ) -> None:
        self._settings = settings
        self._keys: KeyHandler | None = None
        self.written: list[str] = []  # by the key handler, during this action
        self._new_composer = new_composer
        self._context = ""
        self.composer = new_composer()
        self.footprint = Footprint(keyboard)
        self.last_used = 0.0
        self.lock = threading.Lock()

    @property
    def keys(self) -> KeyHandler:
        """For a client that sends keys, and not edits."""
        if self._keys is None:
            self.composer.configure(**self._settings.current().ways())
            self._keys = KeyHandler(self.composer, self._settings, self.written.append)
        return self._keys

    def add_context(self, text: str) -> None:
        """Take note of text that the composer has committed."""
        self._context = (self._context + text)[-_CONTEXT_KEPT:]

    def clear_context(self) -> None:
        self._context = ""

    def release_memory(self) -> None:
        """Between sentences, give back what a long one took."""
        is_predicting = self._keys is not None and self._keys.view().predictions
        if self.composer.keys or is_predicting or self.footprint.search_bytes <= _KEPT_BYTES:
            return
        self._keys = None
        self.composer = self._new_composer()
        self.composer.commit(self._context)
        self.footprint = Footprint(self.footprint.keyboard)


class Compositions:
    """Compositions by id. Knowing an id is the only way to one. Threads may share the table.

    A full table refuses, so that no client can push out another's composition.
    """

    def __init__(self, limits: Limits, clock: Callable[[], float] = time.monotonic) -> None:
        self._limits = limits
        self._clock = clock
        self._entries: dict[str, Composition] = {}
        self._lock = threading.Lock()

    def open(self, composition: Composition) -> str:
        """Returns its id."""
        with self._lock:
            self._expire()
            if len(self._entries) >= self._limits.compositions:
                raise HTTPException(
                    429, f"{len(self._entries):,} compositions are open; close one, or try later"
                )
            self._check_memory(composition, composition.footprint)
            name = secrets.token_urlsafe(24)
            composition.last_used = self._clock()
            self._entries[name] = composition
        return name

    @contextmanager
    def borrowed(self, name: str) -> Iterator[Composition]:
        """The composition, once no other thread holds it."""
        with self._lock:
            composition = self._find(name)
            composition.last_used = self._clock()
        with composition.lock:
            yield composition

    def reserve(self, composition: Composition, footprint: Footprint) -> None:
        """Let a borrowed composition grow to this footprint, or refuse."""
        with self._lock:
            self._check_memory(composition, footprint)
            composition.footprint = footprint

    def close(self, name: str) -> None:
        """Forget a composition and its text."""
        with self._lock:
            self._find(name)
            del self._entries[name]

    def _check_memory(self, composition: Composition, footprint: Footprint) -> None:
        others = [each.footprint for each in self._entries.values() if each is not composition]
        if total_bytes([*others, footprint]) > self._limits.memory:
            raise HTTPException(
                429,
                f"the compositions have used up their {self._limits.memory / 1e6:,.0f} MB "
                "(--max-memory); finish or close one, or try later",
            )

    def _find(self, name: str) -> Composition:
        self._expire()
        if name not in self._entries:
            raise HTTPException(404, "no such composition; it may have expired, so open another")
        return self._entries[name]

    def _expire(self) -> None:
        oldest = self._clock() - self._limits.age
        self._entries = {
            name: composition
            for name, composition in self._entries.items()
            if composition.last_used > oldest
        }
