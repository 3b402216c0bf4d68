"""The memory budget of training, and arrays that move to temporary files to keep within it."""

from __future__ import annotations

import io
import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path
from pinyin_lm.files.threads import available_cores, in_order
from pinyin_lm.text.sentences import Workers

Item = TypeVar("Item")
Result = TypeVar("Result")

DEFAULT_MEMORY = 2 * 10**9
_SPILL_BYTES = 1 << 20


class Column:
    """An array that is appended to and then read in slices.

    Once large it moves to a temporary file that has no name, so no exit can leave it behind.
    """

    def __init__(self, dtype: DTypeLike, folder: Path | None = None, width: int = 0) -> None:
        self.dtype = np.dtype(dtype)
        self._shape = (width,) if width else ()
        self._row_bytes = self.dtype.itemsize * (width or 1)
        self._folder = folder
        self._file: Any = io.BytesIO()
        self._length = 0
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return self._length

    def __del__(self) -> None:
        self._file.close()

    def append(self, values: Array) -> None:
        """Add rows at the end."""
        data = np.ascontiguousarray(values, self.dtype).reshape(-1).view(np.uint8).data
        end = self._length * self._row_bytes
        try:
            with self._lock:
                if end + len(data) > _SPILL_BYTES and isinstance(self._file, io.BytesIO):
                    held = self._file.getvalue()
                    self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
                    self._write(memoryview(held))
                self._file.seek(end)
                self._write(data)
        except OSError as error:
            folder = os.fspath(self._folder or tempfile.gettempdir())
            raise InputError(
                f"{folder}: cannot write temporary files: {error.strerror}; "
                "free some space, or name another folder with --temp"
            ) from None
        self._length += len(values)

    def _write(self, data: memoryview) -> None:
        while len(data):
            data = data[self._file.write(data) :]

    def __getitem__(self, part: slice, /) -> Array:
        start, stop, _ = part.indices(self._length)
        values = np.empty((max(stop - start, 0), *self._shape), self.dtype)
        unread = values.reshape(-1).view(np.uint8).data
        with self._lock:
            self._file.seek(start * self._row_bytes)
            while len(unread):
                count = self._file.readinto(unread)
                if not count:
                    raise InputError("a temporary file was cut short; run the command again")
                unread = unread[count:]
        return values


class Cluster(Workers, Protocol):
    """Other machines, which segment and count."""

    @property
    def threads(self) -> int: ...

    def sorted_rows(
        self, blocks: Iterable[Array], order: int, word_counts: Array
    ) -> Iterator[Array]: ...


@dataclass(frozen=True)
class Workspace:
    """The memory, cores and temporary folder that training may use."""

    memory: int = DEFAULT_MEMORY
    jobs: int = field(default_factory=available_cores)
    folder: Path | None = None
    cluster: Cluster | None = None

    def column(self, dtype: DTypeLike, width: int = 0) -> Column:
        """A new, empty column."""
        return Column(dtype, self.folder, width)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """The results in order, worked out on threads, with no more than `jobs` under way."""
        return in_order(work, items, self.jobs)
