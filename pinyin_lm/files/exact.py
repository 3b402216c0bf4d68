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
from pinyin_lm.files.pipes import has_input
from pinyin_lm.files.reading import Path, display_name, opened_bytes

_CHUNK_BYTES = 1 << 16
_LINE_ENDS = (b"\n", b"\r", b"\n\0", b"\n\0\0\0")  # in UTF-16 and UTF-32 too

# Seconds of silence after which a pipe is taken to wait for an answer. The long one keeps a slow
# pipe whole. A program that has waited it out twice in a row gets the short one from then on.
_LONG_SILENCE = 2.0
_SHORT_SILENCE = 0.1
_PAUSES_OF_A_DIALOGUE = 2


class ExactFile:
    """`texts` gives the file in pieces, and `patched` takes the text back in the same order.

    Without `answer_pauses`, a pipe is read like a file, however long it falls silent.
    """

    def __init__(self, path: Path, encoding: str | None, answer_pauses: bool = True) -> None:
        self._path = path
        self.name = display_name(path)
        self._answer_pauses = answer_pauses
        self._pauses_in_a_row = 0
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
            if held.endswith(_LINE_ENDS) and self._is_waiting(stored):
                yield held, True
                held = b""
        if held:
            yield held, False
        yield b"", False

    def _is_waiting(self, stored: Any) -> bool:
        if not self._answer_pauses or stored.seekable() or has_input(stored, _SHORT_SILENCE):
            return False
        if stored.isatty() or self._pauses_in_a_row >= _PAUSES_OF_A_DIALOGUE:
            return True
        is_waiting = not has_input(stored, _LONG_SILENCE - _SHORT_SILENCE)
        self._pauses_in_a_row = self._pauses_in_a_row + 1 if is_waiting else 0
        return is_waiting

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
