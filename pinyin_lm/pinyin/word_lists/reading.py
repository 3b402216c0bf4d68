"""The one reader of word lists. Its callers differ only in how much of a row they need.

| call              | takes                            | for                          |
|-------------------|----------------------------------|------------------------------|
| `read_word_lists` | checked words and phrases        | a profile                    |
| `read_dictionary` | checked words                    | adapting a model             |
| `read_rows`       | rows whose codes are not checked | correction's terms, training |
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files import tables
from pinyin_lm.files.archives import members, refuse_binary
from pinyin_lm.files.encodings import Decoder
from pinyin_lm.files.reading import STANDARD_INPUT, Path, display_name, opened_bytes
from pinyin_lm.pinyin.word_lists import formats, hot_words, sogou, spreadsheets, unsupported
from pinyin_lm.pinyin.word_lists.detection import possible_formats
from pinyin_lm.pinyin.word_lists.entries import Entry, Shortcut, checked_row
from pinyin_lm.pinyin.word_lists.rows import BadRow, Listing, Row

MAX_BYTES = 500_000_000  # of one list, unpacked
MAX_BAD_ROWS_SHOWN = 10


@dataclass
class WordList:
    """The checked content of a file, of one file in an archive, or of one sheet in a workbook."""

    name: str
    description: str  # of its format
    words: list[Entry] = field(default_factory=list)
    phrases: list[Shortcut] = field(default_factory=list)  # for the same keys, the best first
    bad_rows: list[BadRow] = field(default_factory=list)
    rows_taken: int = 0
    rows_disabled: int = 0

    def summary(self) -> str:
        """One line that tells the user how the file was read."""
        parts = [self.description, counted(len(self.words), "word")]
        if self.phrases:
            parts.append(counted(len(self.phrases), "phrase"))
        if self.rows_disabled:
            parts.append(f"{counted(self.rows_disabled, 'row')} marked as deleted or turned off")
        return f"{self.name}: {', '.join(parts)}"


class _Part(NamedTuple):
    """One list, parsed in each format that it may have."""

    name: str
    listings: dict[str, Listing]


def read_word_lists(
    path: Path, format: str | None = None, encoding: str | None = None, with_phrases: bool = True
) -> list[WordList]:
    """The lists in a file: one, unless it is an archive or a workbook.

    Without `with_phrases`, a row that gives only a phrase is a bad row.
    """
    word_lists = []
    for name, listings in _parse_parts(path, format, encoding):
        first, *others = (_check(name, listing, with_phrases) for listing in listings.values())
        if any((other.words, other.phrases) != (first.words, first.phrases) for other in others):
            flags = " or ".join(
                f"--format {format} ({listing.description})" for format, listing in listings.items()
            )
            remedy = f"say {flags}" if with_phrases else "give a word and its pinyin to a line"
            raise InputError(
                f"{name}: it fits several formats, which read it differently; {remedy}"
            )
        word_lists.append(first)
    return word_lists


def read_dictionary(
    path: Path, format: str | None, encoding: str | None
) -> tuple[list[Entry], list[BadRow]]:
    """The words of a file with their readings, and the rows that gave none."""
    word_lists = read_word_lists(path, format, encoding, with_phrases=False)
    words = [word for word_list in word_lists for word in word_list.words]
    return words, all_bad_rows(word_lists)


def read_rows(path: Path, encoding: str | None = None) -> list[Row]:
    """The rows of a file, for callers that need only their text. Some may have a fault."""
    rows = []
    for name, listings in _parse_parts(path, None, encoding, with_hot_words=True):
        texts = {tuple(row.text for row in listing.rows) for listing in listings.values()}
        # jieba's reading takes the first field of any line, which is right for these callers.
        if len(texts) > 1 and "jieba" not in listings:
            raise InputError(f"{name}: its rows are in several formats; give one word to a line")
        listing = listings.get("jieba") or next(iter(listings.values()))
        rows += [row for row in listing.rows if not row.is_disabled]
    return rows


def all_bad_rows(word_lists: Sequence[WordList]) -> list[BadRow]:
    """The bad rows of a file. If it holds several lists, each cause says which one it is in."""
    if len(word_lists) == 1:
        return word_lists[0].bad_rows
    return [
        BadRow(line, f"{cause} (in {word_list.name})")
        for word_list in word_lists
        for line, cause in word_list.bad_rows
    ]


def bad_row_messages(path: Path, bad_rows: Sequence[BadRow]) -> list[str]:
    """A message for each of the first bad rows, and one that counts the rest."""
    name = display_name(path)
    messages = [str(at(name, line, cause)) for line, cause in bad_rows[:MAX_BAD_ROWS_SHOWN]]
    if rest := len(bad_rows) - len(messages):
        messages.append(f"{name}: and {counted(rest, 'more bad row')}")
    return messages


def counted(count: int, noun: str) -> str:
    """As in "1 word" and "2,000 words"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _check(name: str, listing: Listing, with_phrases: bool) -> WordList:
    word_list = WordList(name, listing.description)
    phrases: list[tuple[Row, Shortcut]] = []
    for row in listing.rows:
        if row.is_disabled:
            word_list.rows_disabled += 1
            continue
        try:
            found = checked_row(row)
            if not with_phrases and not isinstance(found[0], Entry):
                raise InputError(f"{excerpt(row.text)} lacks a syllable for each character")
        except InputError as error:
            word_list.bad_rows.append(BadRow(row.line, str(error)))
            continue
        word_list.rows_taken += 1
        for item in found:
            if isinstance(item, Entry):
                word_list.words.append(item)
            elif with_phrases:
                phrases.append((row, item))
    phrases.sort(key=lambda pair: (pair[0].position or 1, -pair[0].weight))
    word_list.phrases = list(dict.fromkeys(phrase for _, phrase in phrases))
    return word_list


def _parse_parts(
    path: Path, format: str | None, encoding: str | None, with_hot_words: bool = False
) -> Iterator[_Part]:
    if format is not None:
        formats.check_format(format, formats.IMPORT_FORMATS)
    if path != STANDARD_INPUT and tables.is_workbook(path):
        name = display_name(path)
        _warn_unused("--encoding", encoding, f"{name} is a workbook")
        _warn_unused("--format", format if format != "csv" else None, f"{name} is a workbook")
        for title, rows in tables.workbook_sheets(path).items():
            if rows:
                yield _Part(f"{name}/{title}", {"csv": spreadsheets.parse_sheet(rows)})
        return
    for name, data in _contents(path):
        is_cell_dictionary = data.startswith(sogou.MAGICS)
        is_named_so = format is None and name.lower().endswith(sogou.ENDINGS)
        if is_cell_dictionary or is_named_so or format in formats.CELL_FORMATS:
            listing = sogou.parse(data, name)
            reason = f"{name} is a binary .scel or .qcel list"
            _warn_unused("--encoding", encoding, reason)
            _warn_unused("--format", None if format in formats.CELL_FORMATS else format, reason)
            yield _Part(name, {"scel": listing})
        else:
            lines = _decode_lines(data, name, encoding)
            if with_hot_words and (hot := hot_words.parse(lines, name)):
                yield _Part(name, {"hot words": hot})
                continue
            candidates = [format] if format else possible_formats(lines, name)
            yield _Part(name, {each: formats.parse_text(lines, name, each) for each in candidates})


def _warn_unused(flag: str, value: str | None, reason: str) -> None:
    if value is not None:
        warnings.warn(f"{flag} has no effect: {reason}", InputWarning, stacklevel=2)


def _contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of the file, or of each file in an archive.

    A list may be binary and may come from a pipe, so it is read once, as bytes.
    """
    name = display_name(path)
    if path != STANDARD_INPUT and os.path.isdir(path):
        raise unsupported.refuse_folder(name)
    with opened_bytes(path) as stored:
        for member, chunks in members(stored, name):
            data = bytearray()
            for chunk in chunks:
                data += chunk
                if len(data) > MAX_BYTES:
                    raise InputError(f"{member}: over {MAX_BYTES // 10**6} MB; split the list")
            yield member, bytes(data)


def _decode_lines(data: bytes, name: str, encoding: str | None) -> list[str]:
    unsupported.refuse_known(data, name)
    refuse_binary(data, name)
    decoder = Decoder(encoding)
    text, fault = decoder.decode(data)
    if not fault:
        rest, fault = decoder.decode(b"")
        text += rest
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if fault and len(lines) == 1 and encoding is None and unsupported.looks_binary(data):
        raise unsupported.refuse_unknown(name)
    if fault:
        raise at(name, len(lines), fault)
    return lines
