"""Arrays that may outgrow memory, and the budget that sizes the work on them."""

from __future__ import annotations

import io
import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pinyin_lm.errors import InputError
from pinyin_lm.text.container import Section
from pinyin_lm.text.corpus import available_cores
from pinyin_lm.text.files import Path
from pinyin_lm.text.threads import in_order

if TYPE_CHECKING:
    from pinyin_lm.counts.cluster import Cluster

Array = NDArray[Any]
Item = TypeVar("Item")
Result = TypeVar("Result")

DEFAULT_MEMORY = 2 * 10**9
CHUNK = 1 << 20
_SPILL_BYTES = 1 << 20


class Sliceable(Protocol):
    """An array or a `Column`: what is read a slice at a time."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> Array: ...


def chunks(values: Sliceable, size: int = CHUNK) -> Iterator[Array]:
    """The values in consecutive slices."""
    return (values[start : start + size] for start in range(0, len(values), size))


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


def offsets(sizes: Array) -> Array:
    """Where each of consecutive groups starts, and where the last ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def spans(starts: Array, sizes: Array) -> Array:
    """The indices of the ranges [start, start + size), one range after another."""
    bounds = offsets(sizes)
    return np.repeat(starts - bounds[:-1], sizes) + np.arange(bounds[-1])


def owners(starts: Array) -> Array:
    """For each member of consecutive groups, the number of its group."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


class Ragged(NamedTuple):
    """Sequences of numbers, end to end."""

    values: Array
    starts: Array

    @classmethod
    def of_text(cls, words: Sequence[str]) -> Ragged:
        """The code points of each word."""
        points = np.frombuffer("".join(words).encode("utf-32-le"), np.uint32)
        return cls(points, offsets(np.fromiter(map(len, words), np.int64, len(words))))


def raw_bytes(values: Array, dtype: DTypeLike) -> memoryview:
    return np.ascontiguousarray(values, dtype).reshape(-1).view(np.uint8).data


def array_section(values: Sliceable, dtype: DTypeLike = np.uint32) -> Section:
    """A one-dimensional array, converted as it is written."""
    pieces = (raw_bytes(chunk, dtype) for chunk in chunks(values))
    return Section(len(values) * np.dtype(dtype).itemsize, pieces)
