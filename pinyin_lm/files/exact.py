"""Reading a text file so that it can be written again, byte for byte, with a few changes.

It shares the decoder and the archives of `reading.py`. It cannot share the rest, since that reader
evens out line ends and drops byte-order marks, which an edited file must keep.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pinyin_lm.errors import InputError, at
from pinyin_lm.files.archives import ZIP_MAGIC, members, refuse_binary
from pinyin_lm.files.encodings import Decoder
from pinyin_lm.files.pipes import Silence
from pinyin_lm.files.reading import Path, display_name, opened_bytes

_CHUNK_BYTES = 1 << 16
_LINE_ENDS = (b"\n", b"\r", b"\n\0", b"\n\0\0\0")  # in UTF-16 and UTF-32 too


class ExactFile:
    """`texts` gives the file in pieces, and `patched` takes the text back in the same order.

    Without `answer_pauses`, a pipe is read like a file, however long it falls silent.
    """

    def __init__(self, path: Path, encoding: str | None, answer_pauses: bool = True) -> None:
        self._path = path
        self.name = display_name(path)
        self._silence = Silence() if answer_pauses else None
        self._decoder = Decoder(encoding, exact=True)
        self._bytes = bytearray()

    def texts(self) -> Iterator[str]:
        """An empty one means that the input waits for an answer."""
        with opened_bytes(self._path) as stored:
            if stored.peek(4).startswith(ZIP_MAGIC):
                remedy = "unpack it, or save it as text or as a Word file"
                raise InputError(f"{self.name}: an archive or an Office document; {remedy}")
            for _, chunks in members(stored, self.name):
                yield from self._decoded(chunks, stored)

    def _decoded(self, chunks: Iterator[bytes], stored: Any) -> Iterator[str]:
        line = 1
        for number, (chunk, is_waiting) in enumerate(self._even_chunks(chunks, stored)):
            if number == 0:
                refuse_binary(chunk, self.name)
            self._bytes += chunk
            text, fault = self._decoder.decode(chunk)
            line += text.count("\n")
            if fault:
                raise at(self.name, line, fault)
            if text:
                yield text
            if is_waiting:
                yield ""

    def _even_chunks(self, chunks: Iterator[bytes], stored: Any) -> Iterator[tuple[bytes, bool]]:
        """Chunks of one size, and whether the input waits after each. The last is empty.

        The encoding is detected from a chunk, so a pipe's pace must not decide where they end.
        """
        held = b""
        for chunk in chunks:
            held += chunk
            while len(held) > _CHUNK_BYTES:
                yield held[:_CHUNK_BYTES], False
                held = held[_CHUNK_BYTES:]
            if held.endswith(_LINE_ENDS) and self._silence and self._silence.is_pause(stored):
                yield held, True
                held = b""
        if held:
            yield held, False
        yield b"", False

    def can_hold(self, text: str) -> bool:
        return "?" not in text.encode(self._decoder.encoding, "replace").decode(
            self._decoder.encoding
        )

    def patched(self, text: str, patches: Iterable[tuple[int, int, str]]) -> bytes:
        """The bytes of the next text, with something new from each start to each end.

        They are copied and not encoded anew, since Big5 has two codes for some characters.
        """
        encoding = self._decoder.encoding
        pieces = []
        done = 0
        for start, end, new in [*patches, (len(text), len(text), "")]:
            pieces += [self._taken(text[done:start]), new.encode(encoding)]
            self._taken(text[start:end])
            done = end
        return b"".join(pieces)

    def rest(self) -> bytes:
        """There is none, since `patched` gives each piece at once."""
        return b""

    def _taken(self, text: str) -> bytes:
        encoding = self._decoder.encoding
        taken = bytes(self._bytes[: len(text.encode(encoding, "replace"))])
        if taken.decode(encoding, "replace") != text:
            raise InputError(f"{self.name}: {encoding} cannot be patched; save the file as UTF-8")
        del self._bytes[: len(taken)]
        return taken
