"""JSON, as one document or as a record to a line. It is never written anew, so its layout stays.

`recognisers` says which strings are the text. This finds them in the file, and ties each character
of a repeated text to its original, so that one edit changes both.
"""

from __future__ import annotations

import json
import json.decoder
import json.scanner
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from pinyin_lm.documents.markup import Mask
from pinyin_lm.documents.parser import (
    APART,
    CHINESE,
    LINE_END,
    MAX_DOCUMENT_CHARACTERS,
    Boundary,
    Copy,
    DocumentParser,
    Finding,
    FormatError,
    MappedText,
    count_chinese,
)
from pinyin_lm.documents.recognisers import (
    JsonString,
    Line,
    Repeat,
    Result,
    is_empty_result,
    results_in,
    results_in_field,
)
from pinyin_lm.errors import excerpt

IMAGE_NAME = r"[^\t\r\n\[{]{1,500}\t(?=\[\s*[\[{\]])"  # PaddleOCR writes it before each record
_BETWEEN_RECORDS = re.compile(rf"[\s\ufeff]*(?:{IMAGE_NAME})?")
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
_FIRST_LINE = re.compile(r"[\s\ufeff]*([^\r\n]+)[\r\n]")
_SURROGATE_PAIR = r"\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
_ESCAPE = re.compile(rf'{_SURROGATE_PAIR}|\\u[0-9a-fA-F]{{4}}|\\["\\/bfnrt]')

# Chosen by hand. Below this similarity, a text is no repeat of another but a text of its own.
_LEAST_SIMILARITY = 0.6
_SHORTEST_OWN_TEXT = 4  # fewer characters that only a repeat has give no context to judge them by


class JsonParser(DocumentParser):
    """Reads a recogniser's results or, given a `field`, that field at any depth."""

    max_line = MAX_DOCUMENT_CHARACTERS
    marks_own_boundaries = True  # a text and its repeats must stay in one block

    def __init__(self, field: str | None) -> None:
        super().__init__()
        self.description = "JSON" if field is None else f"JSON, field {excerpt(field)}"
        self.keeps_length = field is None
        self._field = field
        self._decoder = _locating_decoder()
        self._has_record_per_line: bool | None = None

    def count_chinese(self, raw: str) -> int:
        return count_chinese(_ESCAPE.sub(lambda escape: _unescape(escape[0]), raw))

    def complete_length(self, text: str) -> int:
        """A document of several lines is held until it ends."""
        if self._has_record_per_line is None and (first := _FIRST_LINE.match(text)):
            self._has_record_per_line = _is_balanced(first[1]) if first[1].strip() else None
        length = super().complete_length(text)
        if self._has_record_per_line or (self.input_is_waiting and _is_balanced(text[:length])):
            return length
        return 0

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        end = 0
        while (gap := _BETWEEN_RECORDS.match(piece.text, end)) and gap.end() < len(piece.text):
            offset = piece.offsets[gap.end()]
            try:
                record, end = self._decoder.raw_decode(piece.text, gap.end())
                results = self._results(record, offset)
            except FormatError:
                raise
            except ValueError as error:
                fault = piece.offsets[getattr(error, "pos", gap.end())]
                cause = "not valid JSON; for other text, say --format text"
                raise FormatError(fault, cause) from None
            except RecursionError:
                raise FormatError(offset, "the JSON is nested far too deeply") from None
            yield Boundary(offset)
            self.separate(APART)
            for result in results:
                yield from self._read(result, piece)

    def _results(self, record: Any, offset: int) -> list[Result]:
        if self._field is not None:
            results = list(results_in_field(record, self._field))
            if record and not results:
                raise FormatError(offset, f"there is no field {excerpt(self._field)}")
            return results
        if results := list(results_in(record)):
            self.description = f"JSON of {results[0].tool}"
        elif isinstance(record, dict) and "candidates" in record:
            raise FormatError(offset, "this is a lattice, with candidates; use `pinyin-lm ocr`")
        elif record and not is_empty_result(record):
            remedy = "name the field of its text with --field"
            raise FormatError(offset, f"not the JSON of a recogniser that we know; {remedy}")
        return results

    def _read(self, result: Result, piece: MappedText) -> Iterator[Finding]:
        if len(result.lines) > 1:
            self.separate(APART)
        for line in result.lines:
            yield from self._prose(_decoded(line, piece), line.confidence, result.has_markup)
            self.separate(result.joint)
        own_texts: list[Line] = []  # what only a repeat has is read too, and may itself be repeated
        for repeat in result.repeats:
            if repeat.is_in_order:
                yield from self._tie_in_order(repeat, piece)
                continue
            originals = [*repeat.originals, *own_texts]
            for line, copies in _find_each(originals, repeat.copies, piece):
                yield from copies
                if not copies:
                    own_texts.append(line)
                    self.separate(APART)
                    is_table = line.string.startswith("<")
                    yield from self._prose(_decoded(line, piece), line.confidence, is_table)

    def _prose(
        self, source: MappedText, confidence: float | None, has_markup: bool
    ) -> Iterator[Finding]:
        mask = Mask.of_html(source.text) if has_markup else None
        start = 0
        for text in source.text.split("\n"):
            line = source.part(start, start + len(text))
            if start:
                self.separate(LINE_END if text.strip() else APART)
            if mask:
                yield from mask.read_line(self, line, start)
            else:
                yield from self.prose(line.stripped(), confidence)
            start += len(text) + 1

    def _tie_in_order(self, repeat: Repeat, piece: MappedText) -> Iterator[Finding]:
        originals = _characters(repeat.originals, piece)
        copies = _characters(repeat.copies, piece)
        tied = list(_align(originals, copies))
        yield from tied
        if len(tied) < len(copies):
            yield from self._read_untied(repeat.copies, {copy.start for copy in tied}, piece)

    def _read_untied(
        self, lines: Sequence[Line], tied: set[int], piece: MappedText
    ) -> Iterator[Finding]:
        """Reads the stretches of a repeat that its original lacks."""
        for line in lines:
            source = _decoded(line, piece)
            start = 0
            for is_tied, group in groupby(source.offsets[:-1], tied.__contains__):
                stretch = source.part(start, start + len(list(group)))
                start += len(stretch.text)
                if not is_tied and count_chinese(stretch.text) >= _SHORTEST_OWN_TEXT:
                    self.separate(APART)
                    yield from self._prose(stretch, None, has_markup=False)
                    self.separate(APART)


def _locating_decoder() -> json.JSONDecoder:
    """Its strings know where they lie. Only the scanner written in Python lets us see that."""

    def parse_string(text: str, start: int, strict: bool) -> tuple[JsonString, int]:
        value, after = json.decoder.scanstring(text, start, strict)  # type: ignore[attr-defined]
        string = JsonString(value)
        string.start = start
        string.end = after - 1
        return string, after

    decoder: Any = json.JSONDecoder(strict=False)
    decoder.parse_string = parse_string
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    return decoder


def _is_balanced(text: str) -> bool:
    bare = _STRING.sub("", text)
    return bare.count("[") + bare.count("{") == bare.count("]") + bare.count("}")


def _unescape(escape: str) -> str:
    return json.loads(f'"{escape}"')


def _decoded(line: Line, piece: MappedText) -> MappedText:
    return piece.part(line.string.start, line.string.end).unescaped(_ESCAPE, _unescape)


class _Character(NamedTuple):
    text: str
    start: int
    end: int
    confidence: float | None


def _characters(lines: Sequence[Line], piece: MappedText) -> list[_Character]:
    """Only the Chinese ones, since repeats differ in their spaces and punctuation."""
    characters = []
    for line in lines:
        source = _decoded(line, piece)
        for found in CHINESE.finditer(source.text):
            start, end = source.offsets[found.start() : found.end() + 1]
            characters.append(_Character(found[0], start, end, line.confidence))
    return characters


def _text_of(characters: Sequence[_Character]) -> str:
    return "".join(character.text for character in characters)


def _align(originals: Sequence[_Character], copies: Sequence[_Character]) -> Iterator[Copy]:
    """Ties the characters that both have. If the texts are unrelated, it ties none."""
    original_text = _text_of(originals)
    copied_text = _text_of(copies)
    pairs = list(zip(originals, copies))
    if original_text != copied_text:
        from rapidfuzz.distance import Levenshtein

        equal = Levenshtein.editops(original_text, copied_text).as_matching_blocks()
        pairs = [
            (originals[block.a + step], copies[block.b + step])
            for block in equal
            for step in range(block.size)
        ]
    if len(pairs) >= _LEAST_SIMILARITY * min(len(originals), len(copies)):
        for original, copy in pairs:
            yield Copy(original.start, copy.start, copy.end, copy.confidence)


def _find_each(
    originals: Sequence[Line], lines: Sequence[Line], piece: MappedText
) -> Iterator[tuple[Line, list[Copy]]]:
    """Each line, tied to its own stretch of the originals if there is one."""
    from rapidfuzz.fuzz import partial_ratio_alignment

    characters = _characters(originals, piece) if lines else []
    unclaimed = _text_of(characters)
    # Long lines go first, so that a short one cannot claim a part of theirs.
    for line in sorted(lines, key=lambda line: -count_chinese(line.string)):
        copies = _characters([line], piece)
        text = _text_of(copies)
        if not text:
            continue
        start = unclaimed.find(text)
        end = start + len(text)
        if start < 0:
            near = partial_ratio_alignment(text, unclaimed, score_cutoff=100 * _LEAST_SIMILARITY)
            start, end = (near.dest_start, near.dest_end) if near else (0, 0)
        free = [characters[index] for index in range(start, end) if unclaimed[index] != " "]
        tied = list(_align(free, copies))
        if tied:
            unclaimed = unclaimed[:start] + " " * (end - start) + unclaimed[end:]
        yield line, tied
