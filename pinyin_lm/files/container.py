"""The outer layer of a model or a counts file: named sections of bytes, mapped into memory.

docs/formats.md describes the layout.
"""

from __future__ import annotations

import mmap
import os
import struct
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import IO, NamedTuple

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path

_HEADER = struct.Struct("<8sIIQ")  # magic, version, number of sections, size of the file
_ENTRY = struct.Struct("<32sQQ")  # name, offset, size
_CHECKSUM = struct.Struct("<I")
_ALIGNMENT = 64
_MAX_SECTIONS = 4096
_POPULATED_BYTES = 100_000_000
_REPLACED: ContextVar[Path | None] = ContextVar("replaced", default=None)


class Kind(NamedTuple):
    """A type of file that uses this container."""

    magic: bytes
    version: int
    noun: str


MODEL = Kind(b"PINYINLM", 2, "model")


class Section(NamedTuple):
    """Bytes to be written, which need not be in memory at once."""

    size: int
    pieces: Iterable[bytes | memoryview]

    @classmethod
    def of(cls, data: bytes | memoryview) -> Section:
        """A section that is in memory."""
        return cls(len(data), [data])


Sections = dict[str, Section]


def size_bound(sections: Mapping[str, Section]) -> int:
    """A size that the file of these sections will not exceed."""
    fixed = _HEADER.size + 2 * _CHECKSUM.size
    return fixed + sum(_ENTRY.size + _ALIGNMENT + section.size for section in sections.values())


def write_container(path: Path, sections: Mapping[str, Section], kind: Kind = MODEL) -> int:
    """Write the file atomically and return its size."""
    _require_little_endian(path)
    end = _HEADER.size + _ENTRY.size * len(sections) + _CHECKSUM.size
    entries = []
    for name, section in sections.items():
        end += -end % _ALIGNMENT
        entries.append(_ENTRY.pack(name.encode(), end, section.size))
        end += section.size
    size = end + _CHECKSUM.size
    directory = _HEADER.pack(kind.magic, kind.version, len(sections), size) + b"".join(entries)
    written = checksum = 0
    with atomic_output(path) as file:

        def put(data: bytes | memoryview) -> None:
            nonlocal written, checksum
            written += file.write(data)
            checksum = zlib.crc32(data, checksum)

        put(directory + _CHECKSUM.pack(zlib.crc32(directory)))
        for section in sections.values():
            put(bytes(-written % _ALIGNMENT))
            for piece in section.pieces:
                put(piece)
        assert written == end, "a section was not of the size that it declared"
        file.write(_CHECKSUM.pack(checksum))
    return size


def starts_as(path: Path, kind: Kind) -> bool:
    """Whether a regular file has that kind's magic number."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(len(kind.magic)) == kind.magic
    return False


class Container:
    """An open file. Each of `sections` lies within it and is aligned."""

    def __init__(self, path: Path, kind: Kind = MODEL) -> None:
        self.path = os.fspath(path)
        self._kind = kind
        _require_little_endian(path)
        try:
            with open(path, "rb") as file:
                self.version, count, self.size = self._header(file.read(_HEADER.size))
                self._check_size(os.fstat(file.fileno()).st_size)
                self._map = (
                    _mapped_copy(file)
                    if _is_to_be_replaced(file)
                    else _mapped(file.fileno(), self.size)
                )
                self._data = memoryview(self._map)
        except OSError as error:
            raise from_os(self.path, f"open the {kind.noun}", error) from None
        self.sections = self._directory(count)

    def damaged(self, cause: object) -> InputError:
        """The error for contents that make no sense."""
        noun = self._kind.noun
        return InputError(f"{self.path}: the {noun} is damaged ({cause}); copy or make it again")

    def verify(self) -> None:
        """Read every byte and compare with the checksum."""
        body = self._data[: -_CHECKSUM.size]
        checksum = 0
        for start in range(0, len(body), _POPULATED_BYTES):
            checksum = zlib.crc32(body[start : start + _POPULATED_BYTES], checksum)
            self.release()
        if _CHECKSUM.pack(checksum) != self._data[len(body) :]:
            raise self.damaged("its checksum does not match")

    def release(self) -> None:
        """Hand a large file's pages back to the system, which reads them again when needed."""
        if self.size > _POPULATED_BYTES and hasattr(mmap, "MADV_DONTNEED"):
            self._map.madvise(mmap.MADV_DONTNEED)

    def _header(self, head: bytes) -> tuple[int, int, int]:
        magic, newest, noun = self._kind
        if not head or not magic.startswith(head[: len(magic)]):
            raise InputError(f"{self.path}: not a pinyin-lm {noun}; {_what_it_seems(head)}")
        if len(head) < _HEADER.size:
            raise self._truncated(len(head), _HEADER.size)
        _, version, count, size = _HEADER.unpack(head)
        if version > newest:
            raise InputError(
                f"{self.path}: the {noun} has format version {version}, newer than this "
                f"pinyin-lm reads ({newest}); upgrade pinyin-lm"
            )
        return version, count, size

    def _truncated(self, actual: int, needed: int) -> InputError:
        return InputError(
            f"{self.path}: the {self._kind.noun} is truncated: {actual:,} bytes where it needs "
            f"{needed:,}; copy or make it again"
        )

    def _check_size(self, actual: int) -> None:
        if actual < self.size:
            raise self._truncated(actual, self.size)
        if actual > self.size:
            raise self.damaged("it is longer than its header says")

    def _directory(self, count: int) -> dict[str, memoryview]:
        end = _HEADER.size + _ENTRY.size * count
        stored = self._data[end : end + _CHECKSUM.size]
        if count > _MAX_SECTIONS or _CHECKSUM.pack(zlib.crc32(self._data[:end])) != stored:
            raise self.damaged("its directory is corrupt")
        sections = {}
        for name, offset, size in _ENTRY.iter_unpack(self._data[_HEADER.size : end]):
            if offset % _ALIGNMENT or offset + size > self.size:
                raise self.damaged("a section lies outside the file")
            sections[name.rstrip(b"\0").decode("latin-1")] = self._data[offset : offset + size]
        return sections


@contextmanager
def replacing(path: Path) -> Iterator[None]:
    """Within the block, that file is never mapped itself, since Windows could not replace it."""
    token = _REPLACED.set(path)
    try:
        yield
    finally:
        _REPLACED.reset(token)


def _is_to_be_replaced(file: IO[bytes]) -> bool:
    path = _REPLACED.get()
    return (
        path is not None
        and os.path.exists(path)
        and os.path.samestat(os.stat(path), os.fstat(file.fileno()))
    )


def _mapped_copy(file: IO[bytes]) -> mmap.mmap:
    import shutil
    import tempfile

    with tempfile.TemporaryFile() as copy:
        file.seek(0)
        shutil.copyfileobj(file, copy)
        copy.flush()
        return _mapped(copy.fileno(), copy.tell())


def _mapped(descriptor: int, size: int) -> mmap.mmap:
    # A search soon touches most pages of a small model, and one call is faster than their faults.
    if sys.platform == "linux" and size <= _POPULATED_BYTES:
        return mmap.mmap(descriptor, 0, mmap.MAP_SHARED | mmap.MAP_POPULATE, mmap.PROT_READ)
    return mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ)


def _what_it_seems(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if head.startswith(b"PINYINCT"):
        return "it holds counts, so give it to `pinyin-lm train`"
    if head.startswith(b"mmap lm "):
        return "it is a KenLM binary, so import its ARPA file with `pinyin-lm import`"
    if b"\\data\\" in head:
        return "it is an ARPA file, so convert it with `pinyin-lm import`"
    if head.startswith(b"version https://git-lfs"):
        return "it is a Git LFS pointer, so fetch the real file"
    if head.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"PK\x03\x04")):
        return "it is compressed, so unpack it"
    return "`pinyin-lm train` makes one"


def _require_little_endian(path: Path) -> None:
    if sys.byteorder != "little":
        raise InputError(f"{os.fspath(path)}: model files need a little-endian processor")
