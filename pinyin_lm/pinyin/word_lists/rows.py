"""What the parser of each format returns, and the small steps that the parsers share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt

# Chosen by hand: an imported word starts well below one that was typed once, which weighs 1.
IMPORTED_WEIGHT = 0.05
NO_COMMENT = "# no comment"  # Rime's mark: after this line, a # starts a word

_MAX_COUNT_DIGITS = 9


class Row(NamedTuple):
    """One record of a list, parsed but not yet checked."""

    line: int  # in a binary file, the record's number
    text: str
    code: str = ""  # the reading or the keys, as written
    weight: float = IMPORTED_WEIGHT
    is_shortcut: bool = False  # the code may be any keys, and need not be pinyin
    position: int | None = None  # the place among the candidates that the file pins it to
    is_disabled: bool = False  # the file marks it as deleted or turned off
    fault: str | None = None  # why it could not be parsed
    is_own: bool = False  # it is from our own export, whose words may have letters
    boost: float = 1  # of a hot word: how many times likelier it is than another


class Listing(NamedTuple):
    """The rows of one file, with the name of its format for the user."""

    description: str
    rows: list[Row]


class BadRow(NamedTuple):
    """A row that was left out."""

    line: int
    cause: str


def content_lines(lines: Sequence[str], start: int = 0) -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number."""
    has_comments = True
    for number, line in enumerate(lines[start:], start + 1):
        if has_comments and line.startswith("#"):
            has_comments = line.rstrip() != NO_COMMENT
        elif line.strip():
            yield number, line


def parse_lines(lines: Iterable[tuple[int, str]], parse: Callable[[int, str], Row]) -> list[Row]:
    """A row for each line. One that `parse` refuses keeps its first field, and gets a fault."""
    rows = []
    for number, line in lines:
        try:
            rows.append(parse(number, line))
        except InputError as error:
            rows.append(Row(number, line.split()[0], fault=str(error)))
    return rows


def tab_cells(line: str, count: int) -> list[str]:
    """The first `count` cells of a line, trimmed. Missing ones are empty."""
    cells = [cell.strip() for cell in line.split("\t")]
    return (cells + [""] * count)[:count]


def parse_number(text: str, minimum: float = -math.inf) -> float:
    """A finite number, or an `InputError`."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or number < minimum:
        raise InputError(f"{excerpt(text)} is not a valid weight")
    return number


def weight_of_count(count: float) -> float:
    """Counts of different programs do not compare, so only their magnitude moves the weight."""
    return IMPORTED_WEIGHT * (1 + min(math.log10(1 + count), _MAX_COUNT_DIGITS))


def parse_count(text: str) -> float:
    """The weight for a count, which may be missing."""
    if text.endswith("%"):  # a share of a total that the file does not give
        parse_number(text[:-1], minimum=0)
        return IMPORTED_WEIGHT
    return weight_of_count(parse_number(text or "0", minimum=0))
