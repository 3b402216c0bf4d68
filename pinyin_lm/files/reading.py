"""Reading text files as lines, in any encoding, plain or compressed.

Every reader of text goes through here. The one exception is a file that will be written back, which
`exact.py` reads.
"""

from __future__ import annotations

import glob
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Union

from pinyin_lm.errors import InputError, at, from_os
from pinyin_lm.files.archives import members, refuse_binary
from pinyin_lm.files.encodings import Decoder
from pinyin_lm.files.pipes import PauseHandler

Path = Union[str, "os.PathLike[str]"]
Paths = Path | Iterable[Path]

STANDARD_INPUT = "-"
MAX_LINE_CHARACTERS = 4_000_000


def display_name(path: Path) -> str:
    """How messages refer to a file."""
    return "standard input" if path == STANDARD_INPUT else redecoded(os.fspath(path))


def redecoded(name: str) -> str:
    """A name or an argument that the locale could not decode is most likely UTF-8 all the same."""
    with suppress(UnicodeError):
        if any("\udc80" <= character <= "\udcff" for character in name):
            return os.fsencode(name).decode()
    return name


def as_list(paths: Paths) -> list[Path]:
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
        elif sys.platform == "win32" and (matches := glob.glob(path)):  # its shells expand nothing
            found += expand(sorted(matches))
        else:
            raise InputError(f"{path}: no such file or folder")
    return found


def _files_below(folder: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise from_os(error.filename, "read", error)

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, name) for name in sorted(names) if name[0] != ".")


def head_of(path: Path, size: int = 16) -> bytes:
    """A pipe cannot be read twice, so it is taken to hold text."""
    if not os.path.isfile(path):
        return b""
    try:
        with open(path, "rb") as file:
            return file.read(size)
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None


def read_lines(
    path: Path, encoding: str | None = None, on_pause: PauseHandler | None = None
) -> Iterator[str]:
    """The lines of a file, plain or compressed, without their line ends."""
    for block in read_blocks(path, encoding, on_pause=on_pause):
        yield from block


def read_blocks(
    path: Path,
    encoding: str | None = None,
    advance: Callable[[int], object] | None = None,
    on_pause: PauseHandler | None = None,
) -> Iterator[list[str]]:
    """The lines of a file, as many at a time as have arrived, so that a pipe never waits."""
    for _, text, stored in _named_texts(path, encoding, advance):
        yield text.split("\n")
        if on_pause and on_pause.is_pause(stored):
            on_pause.answer()


def read_texts(
    path: Path, encoding: str | None = None, advance: Callable[[int], object] | None = None
) -> Iterator[str]:
    """The same blocks of lines, each joined by line feeds.

    `advance` is told how many more bytes of the stored file have been used.
    """
    return (text for _, text, _ in _named_texts(path, encoding, advance))


def read_parts(path: Path, encoding: str | None = None) -> dict[str, list[str]]:
    """The lines of a file, or of each file in an archive, by name."""
    parts: dict[str, list[str]] = {}
    for name, text, _ in _named_texts(path, encoding, None):
        parts.setdefault(name, []).extend(text.split("\n"))
    return parts


def _named_texts(
    path: Path, encoding: str | None, advance: Callable[[int], object] | None
) -> Iterator[tuple[str, str, Any]]:
    """Each block with the name of its file, and with the open stream."""
    name = display_name(path)
    with opened_bytes(path) as stored:
        used = 0
        for member, chunks in members(stored, name):
            for block in _whole_lines(chunks, member, encoding):
                if advance and stored.seekable():
                    advance(max(stored.tell() - used, 0))
                    used = max(stored.tell(), used)
                yield member, block, stored


@contextmanager
def opened_bytes(path: Path) -> Iterator[Any]:
    """A file or standard input, for every reader. A fault while it is open becomes a message."""
    try:
        if path != STANDARD_INPUT:
            with open(path, "rb") as file:
                yield file
        elif sys.stdin is None:  # it was closed before we started
            yield io.BufferedReader(io.BytesIO())
        else:
            yield sys.stdin.buffer
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None


def _whole_lines(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[str]:
    chunk = next(chunks, b"")
    refuse_binary(chunk, name)
    decoder = Decoder(encoding)
    unfinished: list[str] = []
    waiting = 0
    done = 0
    after_return = False
    while True:
        text, fault = decoder.decode(chunk)
        # A CR ends its line at once; the LF that may follow in the next chunk is then skipped.
        skip = after_return and text.startswith("\n")
        after_return = text.endswith("\r") if text else after_return
        text = text[skip:]
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        first = text.find("\n")
        if waiting + (len(text) if first < 0 else first) > MAX_LINE_CHARACTERS:
            raise at(name, done + 1, f"longer than {MAX_LINE_CHARACTERS:,} characters; split it")
        whole, ended, rest = text.rpartition("\n")
        if ended:
            yield "".join([*unfinished, whole])
            done += text.count("\n")
            unfinished, waiting = [], 0
        unfinished.append(rest)
        waiting += len(rest)
        if not chunk and waiting and not fault:
            yield "".join(unfinished)
        if fault:
            raise at(name, done + 1, fault)
        if not chunk:
            return
        chunk = next(chunks, b"")
