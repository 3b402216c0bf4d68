"""Word lists of other programs: Rime's, libime's and jieba's, and our own export."""

from __future__ import annotations

import math
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.pinyin.syllables import split_tone, written_forms
from pinyin_lm.text.files import Path, display_name, read_lines
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.output import atomic_output

FORMATS = ("tsv", "rime", "libime", "jieba")
MAX_WORD_LENGTH = 16
# An imported word starts well below one that the user has typed once, and its count moves it
# little.
_IMPORTED_WEIGHT = 0.05
_OWN_HEADER = "# pinyin-lm words: text, reading, weight"


class Entry(NamedTuple):
    """A word, its syllables with spaces between them, and about how often it has been used."""

    text: str
    reading: str
    weight: float


class BadRow(NamedTuple):
    line: int
    cause: str


@cache
def _syllables() -> dict[str, str]:
    """Each way to write a syllable, with the way that the profile writes it."""
    from pypinyin.pinyin_dict import pinyin_dict

    sounds = {sound for listed in pinyin_dict.values() for sound in listed.split(",")}
    plain = {split_tone(sound)[0] for sound in sounds}
    return {form: syllable for syllable in plain for form in written_forms(syllable)}


def _split(letters: str, count: int) -> list[str] | None:
    """Unspaced letters as exactly `count` syllables, the longest first."""

    @cache
    def rest(start: int, left: int) -> list[str] | None:
        if not left:
            return [] if start == len(letters) else None
        for end in range(min(start + 6, len(letters)), start, -1):
            if letters[start:end] in _syllables() and (others := rest(end, left - 1)) is not None:
                return [letters[start:end], *others]
        return None

    return rest(0, count)


def checked_entry(text: str, reading: str | None, weight: float) -> Entry:
    """A word with one known syllable for each character, or an `InputError` that says why not."""
    text = plain_forms(unicodedata.normalize("NFC", text)).strip()
    if not 0 < len(text) <= MAX_WORD_LENGTH or not text.isprintable() or " " in text:
        raise InputError(f"{excerpt(text)} is not a word of 1 to {MAX_WORD_LENGTH} characters")
    if not reading:
        from pypinyin import lazy_pinyin

        parts = lazy_pinyin(text, errors="ignore")
        if len(parts) != len(text):
            raise InputError(
                f"{excerpt(text)} has characters with no known reading; give one for each"
            )
    else:
        spelt = unicodedata.normalize("NFKC", plain_forms(reading)).lower().replace("u:", "v")
        parts = [split_tone(part)[0] or part for part in re.split(r"[\s'’1-5]+", spelt) if part]
        if len(parts) < len(text):
            parts = _split("".join(parts), len(text)) or parts
    if unknown := [part for part in parts if part not in _syllables()]:
        raise InputError(f"{excerpt(unknown[0])} is not a syllable of pinyin")
    if len(parts) != len(text):
        raise InputError(
            f"{excerpt(text)} has {len(text)} characters, but "
            f"its reading has {len(parts)} syllables"
        )
    return Entry(text, " ".join(_syllables()[part] for part in parts), weight)


def read_dictionary(
    path: Path, format: str | None, encoding: str | None
) -> tuple[list[Entry], list[BadRow]]:
    """The good rows and the bad ones. The format is told from the content unless it is named."""
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    name, lines = display_name(path), list(read_lines(path, encoding))
    format = format or _format_of(lines, name)
    columns, first = _rime_header(lines, name) if format == "rime" else ([], 0)
    entries, bad = [], []
    comments = True
    for number, line in enumerate(lines[first:], first + 1):
        comments = comments and line.strip() != "# no comment"
        if not line.strip() or (
            line.startswith("#") and (comments or line.strip() == "# no comment")
        ):
            continue
        try:
            entries.append(checked_entry(*_fields(line, format, columns)))
        except InputError as error:
            bad.append(BadRow(number, str(error)))
    return entries, bad


def _format_of(lines: list[str], name: str) -> str:
    filled = [line for line in lines[:2000] if line.strip() and not line.startswith("#")]
    if lines[:1] == [_OWN_HEADER]:
        return "tsv"
    if name.endswith(".yaml") or any(line.rstrip() in ("---", "...") for line in filled):
        return "rime"
    rows = [line.split() for line in filled]
    # jieba's second field is a count or a short tag. A reading has at least a letter per character.
    with_readings = [
        row for row in rows if len(row) > 1 and row[1][0].isalpha() and _could_be_read(row)
    ]
    if 2 * len(with_readings) <= sum(len(row) > 1 for row in rows):
        return "jieba"
    return (
        "rime"
        if 2 * sum("\t" in line and "'" not in line for line in filled) > len(filled)
        else "libime"
    )


def _could_be_read(row: list[str]) -> bool:
    first = split_tone(re.split("['1-5]", row[1].lower())[0])[0]
    return (first in _syllables() and len(first) > 1) or _split(
        first, min(len(row[0]), MAX_WORD_LENGTH)
    ) is not None


def _rime_header(lines: list[str], name: str) -> tuple[list[str], int]:
    """The columns, and where the rows start. A table with no header has the usual columns."""
    usual = ["text", "code", "weight"]
    end = next((number for number, line in enumerate(lines) if line.rstrip() == "..."), None)
    if end is None:
        if any(line.rstrip() == "---" for line in lines):
            raise InputError(f"{name}: the YAML header has no line ... to end it")
        return usual, 0
    import yaml

    try:
        # As a tree of nodes: nothing is constructed, and no alias is expanded.
        tree = yaml.compose("\n".join(lines[:end]), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        raise at(name, mark.line + 1 if mark else 1, "the YAML header cannot be read") from None
    pairs = tree.value if isinstance(tree, yaml.MappingNode) else []
    node = next((value for key, value in pairs if key.value == "columns"), None)
    if node is None:
        return usual, end + 1
    items = node.value if isinstance(node, yaml.SequenceNode) else []
    columns = [item.value if isinstance(item, yaml.ScalarNode) else "" for item in items]
    if "text" not in columns:
        raise at(name, node.start_mark.line + 1, "columns must be a list that includes text")
    return columns, end + 1


def _fields(line: str, format: str, columns: list[str]) -> tuple[str, str | None, float]:
    if format == "tsv":
        text, reading, weight = [*line.split("\t"), "", ""][:3]
        return text, reading, min(_number(weight or "1", 0), 1e9)
    if format == "rime":
        row = dict(zip(columns, (cell.strip() for cell in line.split("\t"))))
        weight = row.get("weight") or "0"
        count = 0 if weight.endswith("%") and _number(weight[:-1], 0) >= 0 else _number(weight, 0)
        return row.get("text", ""), row.get("code"), _from_count(count)
    text, *rest = line.split()
    if format == "jieba":
        count = _number(rest.pop(0), 0) if rest and not rest[0].isalpha() else 0
        if len(rest) > 1 or not all(tag.isascii() and tag.isalpha() for tag in rest):
            raise InputError(f"expected a word, a count and a tag, but found {excerpt(line)}")
        return text, None, _from_count(count)
    addend = _number(rest.pop(), -math.inf) if len(rest) > 1 and not rest[-1][0].isalpha() else 0
    if not rest:
        raise InputError(f"{excerpt(text)} has no reading")
    return text, " ".join(rest), _IMPORTED_WEIGHT * 10 ** min(max(addend, -3), 1)


def _number(text: str, least: float) -> float:
    try:
        if math.isfinite(number := float(text)) and number >= least:
            return number
    except ValueError:
        pass
    raise InputError(f"{excerpt(text)} is not a valid weight")


def _from_count(count: float) -> float:
    return _IMPORTED_WEIGHT * (1 + min(math.log10(1 + count), 9))


def write_dictionary(path: Path, entries: Sequence[Entry], format: str) -> None:
    """Only `tsv` keeps the weights exactly."""
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    data = "".join(line + "\n" for line in _lines(entries, format)).encode()
    if path == "-":
        sys.stdout.buffer.write(data)
        return
    with atomic_output(path) as file:
        file.write(data)


def _lines(entries: Sequence[Entry], format: str) -> Iterator[str]:
    if format == "tsv":
        yield _OWN_HEADER
    elif format == "rime":
        yield from ("---", "name: pinyin_lm", 'version: "1"', "sort: by_weight", "...")
    for text, reading, weight in entries:
        count, joined = math.ceil(weight), reading.replace(" ", "'")
        yield {
            "tsv": f"{text}\t{reading}\t{weight:.6g}",
            "rime": f"{text}\t{reading}\t{count}",
            "libime": f"{text} {joined} 0",
            "jieba": f"{text} {count}",
        }[format]
