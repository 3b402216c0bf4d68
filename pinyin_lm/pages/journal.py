"""Keeping recognised pages on disk: for the second pass, and for a run that is interrupted.

A page is filed under its file's content and the versions that read it, so a stale one is never
found. The files are a cache: one that is missing or damaged only means recognising its page again.
"""

from __future__ import annotations

import hashlib
import json
import os
import time
from contextlib import suppress

import numpy as np

from pinyin_lm import __version__
from pinyin_lm.errors import from_os
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.pages.recognised import LineReading, RecognisedLine, RecognisedPage
from pinyin_lm.pages.settings import BOOK, RECOGNITION, VERTICAL_MARKS

_SECONDS_PER_DAY = 86_400
_BLOCK_BYTES = 1 << 20


class Journal:
    """`index` counts the pages of one file, from 0."""

    def __init__(self, folder: str) -> None:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        check_writable(os.path.join(folder, "page"))
        self._folder = folder
        self._digests: dict[str, str] = {}
        self._used: set[str] = set()
        self._remove_abandoned()

    def has(self, path: str, index: int) -> bool:
        return os.path.exists(self._entry(path, index))

    def load(self, path: str, index: int) -> RecognisedPage | None:
        try:
            with open(self._entry(path, index), encoding="utf-8") as file:
                record = json.load(file)
            lines = [
                RecognisedLine(np.array(corners, np.float32), LineReading(positions, middles))
                for corners, positions, middles in record["lines"]
            ]
            return RecognisedPage(**record | {"lines": lines})
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def save(self, path: str, index: int, page: RecognisedPage) -> None:
        lines = [(line.corners.tolist(), *line.reading) for line in page.lines]
        with atomic_output(self._entry(path, index)) as file:
            file.write(json.dumps(page._asdict() | {"lines": lines}).encode())

    def clear(self) -> None:
        """Remove the pages of this run, once its outputs are written."""
        for entry in self._used:
            with suppress(OSError):
                os.unlink(entry)

    def _entry(self, path: str, index: int) -> str:
        if path not in self._digests:
            self._digests[path] = _digest(path)
        entry = os.path.join(self._folder, f"{self._digests[path]}-{index}.json")
        self._used.add(entry)
        return entry

    def _remove_abandoned(self) -> None:
        oldest = time.time() - BOOK.days_kept * _SECONDS_PER_DAY
        for entry in os.scandir(self._folder):
            with suppress(OSError):
                if entry.stat().st_mtime < oldest:
                    os.unlink(entry)


def _digest(path: str) -> str:
    from importlib.metadata import version  # slow to load

    reader = (__version__, version("rapidocr"), RECOGNITION, VERTICAL_MARKS)
    digest = hashlib.sha256(repr(reader).encode())
    try:
        with open(path, "rb") as file:
            while block := file.read(_BLOCK_BYTES):
                digest.update(block)
    except OSError as error:
        raise from_os(path, "read", error) from None
    return digest.hexdigest()[:32]
