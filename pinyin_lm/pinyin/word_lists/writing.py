"""Writing a profile's words as a list that this or another program reads."""

from __future__ import annotations

import json
import math
import sys
import warnings
from collections.abc import Iterator, Sequence

from pinyin_lm.errors import InputWarning, excerpt
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path
from pinyin_lm.pinyin.word_lists import exports, libime, rime
from pinyin_lm.pinyin.word_lists.entries import Entry, Shortcut
from pinyin_lm.pinyin.word_lists.formats import EXPORT_FORMATS, check_format
from pinyin_lm.pinyin.word_lists.rows import NO_COMMENT
from pinyin_lm.pinyin.word_lists.spelling import with_vowels

_OWN_HEADER = f"{exports.OWN_MARK}: text, reading, weight"
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = tuple("=+-@'")


def write_dictionary(
    path: Path, entries: Sequence[Entry], format: str, phrases: Sequence[Shortcut] = ()
) -> int:
    """Returns the number of words. Only `tsv` keeps the weights exactly, and the phrases."""
    check_format(format, EXPORT_FORMATS)
    header: list[str] = []
    if format == "tsv":
        header = [_OWN_HEADER]
        rows = [_own_row(entry) for entry in entries]
    elif format == "rime":
        header = rime.header_lines(path)
        rows = [_rime_row(entry) for entry in entries]
    elif format == "libime":
        rows = list(_libime_rows(entries))
    else:
        # A count would replace jieba's own, and ours are so small that it would cut the word up.
        rows = list(dict.fromkeys(entry.text for entry in entries))
    word_count = len(rows)
    rows += map(_phrase_row, phrases if format == "tsv" else ())
    if header and any(row.startswith("#") for row in rows):
        header.append(NO_COMMENT)
    data = "".join(line + "\n" for line in header + rows).encode()
    if path == "-":
        sys.stdout.buffer.write(data)
    else:
        with atomic_output(path) as file:
            file.write(data)
    return word_count


def _own_row(entry: Entry) -> str:
    guard = "'" if entry.text.startswith(_FORMULA_STARTS) else ""
    return f"{guard}{entry.text}\t{entry.reading}\t{entry.weight:.6g}"


def _phrase_row(phrase: Shortcut) -> str:
    """Both cells are JSON strings: a phrase may hold tabs and line ends, and start as a formula
    does.
    """
    text, keys = (json.dumps(each, ensure_ascii=False) for each in (phrase.text, phrase.keys))
    return f"'{text}\t'{keys}\t{exports.LEADING_PHRASE if phrase.leads else exports.OTHER_PHRASE}"


def _rime_row(entry: Entry) -> str:
    reading = " ".join(with_vowels(entry.reading.split()))
    return f"{entry.text}\t{reading}\t{math.ceil(entry.weight)}"


def _libime_rows(entries: Sequence[Entry]) -> Iterator[str]:
    for entry in entries:
        syllables = with_vowels(entry.reading.split())
        if lacking := libime.REFUSED_SYLLABLES.intersection(syllables):
            word = excerpt(entry.text)
            message = f"{word} is left out, since libime has no syllable {min(lacking)}"
            warnings.warn(message, InputWarning, stacklevel=2)
        else:
            reading = "'".join(syllables)
            yield f"{libime.quote(entry.text)} {reading} 0"
