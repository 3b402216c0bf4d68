"""Reading a text file so that it can be written again, byte for byte."""

from __future__ import annotations

import select
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any

from pinyin_lm.errors import InputError, at, from_os
from pinyin_lm.files.archives import ZIP_MAGIC, members, refuse_binary
from pinyin_lm.files.encodings import Decoder
from pinyin_lm.files.reading import STANDARD_INPUT, Path, display_name

_PATIENCE = 0.1  # seconds, before a pipe is taken to wait for an answer
_PIECE = 8192  # characters


class ExactFile:
    """`texts` are pieces of the file, and `patched` takes them back in the same order."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path, self.name = path, display_name(path)
        self._decoder, self._bytes = Decoder(encoding, exact=True), bytearray()

    def texts(self) -> Iterator[str]:
        """An empty one means that no more has arrived for now."""
        try:
            with ExitStack() as stack:
                if self._path != STANDARD_INPUT:
                    stored: Any = stack.enter_context(open(self._path, "rb"))
                elif (stored := sys.stdin and sys.stdin.buffer) is None:
                    return
                if stored.peek(4).startswith(ZIP_MAGIC):
                    remedy = "unpack it, or save it as text"
                    raise InputError(f"{self.name}: an archive or an Office document; {remedy}")
                for _, chunks in members(stored, self.name):
                    yield from self._decoded(chunks, stored)
        except OSError as error:
            raise from_os(self.name, "read", error) from None

    def _decoded(self, chunks: Iterator[bytes], stored: Any) -> Iterator[str]:
        chunk, line = next(chunks, b""), 1
        refuse_binary(chunk, self.name)
        while True:
            self._bytes += chunk
            text, fault = self._decoder.decode(chunk)
            line += text.count("\n")
            if fault:
                raise at(self.name, line, fault)
            yield from (text[start : start + _PIECE] for start in range(0, len(text), _PIECE))
            if not chunk:
                return
            if _is_waiting(stored):
                yield ""
            chunk = next(chunks, b"")

    def can_hold(self, text: str) -> bool:
        return "?" not in text.encode(self._decoder.encoding, "replace").decode(
            self._decoder.encoding
        )

    def patched(self, text: str, patches: Iterable[tuple[int, int, str]]) -> bytes:
        """The bytes of the next text, with something new from each start to each end.

        They are copied and not encoded anew, since Big5 has two codes for some characters.
        """
        encoding, pieces, done = self._decoder.encoding, [], 0
        for start, end, new in [*patches, (len(text), len(text), "")]:
            pieces += [self._taken(text[done:start]), new.encode(encoding)]
            self._taken(text[start:end])
            done = end
        return b"".join(pieces)

    def _taken(self, text: str) -> bytes:
        encoding = self._decoder.encoding
        taken = bytes(self._bytes[: len(text.encode(encoding, "replace"))])
        if taken.decode(encoding, "replace") != text:
            raise InputError(f"{self.name}: {encoding} cannot be patched; save the file as UTF-8")
        del self._bytes[: len(taken)]
        return taken


def _is_waiting(stored: Any) -> bool:
    try:
        return not stored.seekable() and not select.select([stored], [], [], _PATIENCE)[0]
    except (OSError, ValueError):  # Windows cannot ask a pipe
        return True
