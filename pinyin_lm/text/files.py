"""The one place where text files are read."""

from __future__ import annotations

import codecs
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any, Union

from pinyin_lm.errors import InputError, at, from_os

Path = Union[str, "os.PathLike[str]"]

STANDARD_INPUT = "-"
MAX_LINE_CHARACTERS = 16_000_000
_READ_BYTES = 1 << 18
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def display_name(path: Path) -> str:
    """How messages refer to a file."""
    return "standard input" if path == STANDARD_INPUT else os.fspath(path)


def as_list(paths: Path | Iterable[Path]) -> list[Path]:
    """One path or several, as a list."""
    return [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)


def expand(paths: Iterable[Path]) -> list[str]:
    """The files named, with each folder replaced by its visible files in a fixed order."""
    found: list[str] = []
    for path in (os.fspath(each) for each in paths):
        if os.path.isdir(path):
            inside = list(_files_below(path))
            if not inside:
                raise InputError(f"{path}: the folder is empty")
            found += inside
        elif path == STANDARD_INPUT or os.path.exists(path):
            found.append(path)
        else:
            raise InputError(f"{path}: no such file or folder")
    return found


def _files_below(folder: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise from_os(error.filename, "read", error)

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, name) for name in sorted(names) if name[0] != ".")


def read_lines(path: Path, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file, plain or compressed, without their line ends."""
    for block in read_blocks(path, encoding):
        yield from block


def read_blocks(
    path: Path, encoding: str | None = None, advance: Callable[[int], object] | None = None
) -> Iterator[list[str]]:
    """The lines of a file, as many at a time as have arrived, so that a pipe never waits.

    `advance` is told how many more bytes of the stored file have been used.
    """
    name = display_name(path)
    try:
        with ExitStack() as stack:
            if path != STANDARD_INPUT:
                stored: Any = stack.enter_context(open(path, "rb"))
            elif sys.stdin is None:
                return
            else:
                stored = sys.stdin.buffer
            used = 0
            for block in _decode(_unpacked_chunks(stored, name), name, encoding):
                if advance and stored.seekable():
                    advance(stored.tell() - used)
                    used = stored.tell()
                yield block
    except OSError as error:
        raise from_os(name, "read", error) from None


def _unpacked_chunks(stored: io.BufferedReader, name: str) -> Iterator[bytes]:
    head = stored.peek(10)[:10]
    damage: tuple[type[Exception], ...] = (EOFError, zlib.error, OSError)
    source: IO[bytes] | io.BufferedIOBase
    if head.startswith(b"\x1f\x8b"):
        import gzip

        source = gzip.GzipFile(fileobj=stored)
    elif head.startswith(b"\xfd7zXZ\x00"):
        import lzma

        source, damage = lzma.LZMAFile(stored), (*damage, lzma.LZMAError)  # noqa: SIM115
    elif head.startswith(b"BZh") and head[4:] == b"1AY&SY":
        import bz2

        source = bz2.BZ2File(stored)
    elif head.startswith(b"PK\x03\x04"):
        raise InputError(f"{name}: this is a zip archive or a workbook; unpack it or save as text")
    else:
        yield from iter(lambda: stored.read1(_READ_BYTES), b"")
        return
    try:
        yield from iter(lambda: source.read(_READ_BYTES), b"")
    except damage as error:
        raise InputError(f"{name}: the compressed data is damaged or cut short ({error})") from None


def _decoder(head: bytes, encoding: str | None) -> tuple[codecs.IncrementalDecoder, str]:
    marked = (name for mark, name in _BYTE_ORDER_MARKS if head.startswith(mark))
    chosen = next(marked, encoding or "utf-8")
    try:
        "a".encode(chosen)  # also refuses codecs that are not for text
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}; try utf-8, gb18030 or big5") from None
    return codecs.getincrementaldecoder(chosen)(), chosen


def _decode(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[list[str]]:
    chunk = next(chunks, b"")
    decoder, chosen = _decoder(chunk, encoding)
    unfinished, done, after_return = "", 0, False
    while True:
        text, fault = _decode_chunk(decoder, chunk, chosen)
        # A CR ends its line at once; the LF that may follow in the next chunk is then skipped.
        skip = after_return and text.startswith("\n")
        after_return = text.endswith("\r") if text else after_return
        *lines, rest = text[skip:].replace("\r\n", "\n").replace("\r", "\n").split("\n")
        if lines:
            lines[0], unfinished = unfinished + lines[0], ""
        unfinished += rest
        if len(lines[0] if lines else unfinished) > MAX_LINE_CHARACTERS:
            raise at(name, done + 1, f"longer than {MAX_LINE_CHARACTERS:,} characters; split it")
        if not chunk and unfinished and not fault:
            lines.append(unfinished)
        if lines:
            yield lines
        done += len(lines)
        if fault:
            raise at(name, done + 1, fault)
        if not chunk:
            return
        chunk = next(chunks, b"")


def _decode_chunk(
    decoder: codecs.IncrementalDecoder, chunk: bytes, encoding: str
) -> tuple[str, str | None]:
    """The text up to the first fault, and that fault."""
    fault = None
    try:
        text = decoder.decode(chunk, final=not chunk)
    except UnicodeError as error:
        text = ""
        if isinstance(error, UnicodeDecodeError):
            text = error.object[: error.start].decode(error.encoding, "replace")
        fault = (
            f"not valid {encoding.removesuffix('-sig').upper()} text; "
            "save it as UTF-8, or name its encoding, as in --encoding gb18030"
        )
    if "\0" in text:
        text = text[: text.index("\0")]
        fault = "holds a NUL byte, so it is binary or unmarked UTF-16; try --encoding utf-16-le"
    return text, fault
