"""JSON, as one document or as a record to a line, read without losing its layout."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from pinyin_lm.errors import excerpt
from pinyin_lm.repair.documents.form import APART, LINE_END, Form, FormError, Run, share
from pinyin_lm.repair.documents.recognisers import is_empty_result, lines_in

NAMED_LINE = r"[^\t\r\n\[{]{1,500}\t(?=\[\s*[\[{\]])"  # PaddleOCR puts the image's name in front
_BETWEEN = re.compile(rf"[\s\ufeff]*(?:{NAMED_LINE})?")
_STRING = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?')
_PIECE = re.compile(r"(?P<codes>(?:\\u(?![dD][89a-fA-F])\w{4})+)|\\u\w{4}|\\.|(?P<plain>[^\\]+)")
_LINE_OF_ITS_OWN = re.compile(r"[\s\ufeff]*[^\r\n]*[\]}][ \t]*[\r\n]")
_UNKNOWN = "not the JSON of a recogniser that we know; name the field of its text with --field"


class Records(Form):
    """With a `field`, its texts at any depth. Otherwise the lines of a recogniser."""

    longest = 64_000_000

    def __init__(self, field: str | None) -> None:
        super().__init__()
        self._field, self._decoder = field, json.JSONDecoder(strict=False)
        self._by_lines: bool | None = None

    def whole(self, text: str) -> int:
        """A document of several lines is held until it ends."""
        if self._by_lines is None and re.search(r"\S[ \t]*[\r\n]", text):
            first = _LINE_OF_ITS_OWN.match(text)
            bare = _STRING.sub("", first[0]) if first else "["
            self._by_lines = sum(map(bare.count, "[{")) == sum(map(bare.count, "]}"))
        return super().whole(text) if self._by_lines else 0

    def runs(self, text: str) -> Iterator[Run]:
        done = 0
        while (gap := _BETWEEN.match(text, done)) and (start := gap.end()) < len(text):
            try:
                done = self._decoder.raw_decode(text, start)[1]
                lines = self._lines(_with_places(text, start, done), start)
            except FormError:
                raise
            except ValueError as error:
                place = getattr(error, "pos", start)
                raise FormError(
                    place, "not valid JSON; for other text, say --format text"
                ) from None
            except RecursionError:
                raise FormError(start, "the JSON is nested far too deeply") from None
            self.part(APART)
            for place, sureness in lines:
                yield from self._string(text, int(place), share(sureness))
                self.part(APART if self._field else LINE_END)

    def _lines(self, record: Any, start: int) -> list[tuple[str, Any]]:
        found = [*(_fields(record, self._field) if self._field else lines_in(record))]
        if self._field and not found and record:
            raise FormError(start, f"there is no field {excerpt(self._field)}")
        if not found and isinstance(record, dict) and "candidates" in record:
            raise FormError(start, "this is a lattice, with candidates; use `pinyin-lm ocr`")
        if not found and record and not is_empty_result(record):
            raise FormError(start, _UNKNOWN)
        # A confidence in quotes has become a place too.
        return [(t, None if isinstance(s, str) else s) for t, s in found if isinstance(t, str)]

    def _string(self, text: str, start: int, sureness: float | None) -> Iterator[Run]:
        string = _STRING.match(text, start)
        assert string
        for piece in _PIECE.finditer(text, start + 1, string.end(1) - 1):
            if piece["plain"]:
                yield from self.run(piece.start(), piece[0], sureness)
            elif piece["codes"]:
                escape = "\\u{:04X}" if re.search("[A-F]", piece[0]) else "\\u{:04x}"
                yield from self.run(piece.start(), json.loads(f'"{piece[0]}"'), sureness, 6, escape)
            elif piece[0] != '\\"':
                self.part(LINE_END if piece[0] in ("\\n", "\\r") else APART)


def _with_places(text: str, start: int, end: int) -> Any:
    """The value, with each string but the keys replaced by the digits of its place."""

    def place(found: re.Match[str]) -> str:
        return found[0] if found[2] else f'"{start + found.start()}"'

    return json.loads(_STRING.sub(place, text[start:end]), strict=False)


def _fields(value: Any, field: str) -> Iterator[tuple[Any, None]]:
    if isinstance(value, dict) and field in value:
        texts = value[field] if isinstance(value[field], list) else [value[field]]
        yield from ((text, None) for text in texts or [None])
    elif isinstance(value, (dict, list)):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _fields(inner, field)
