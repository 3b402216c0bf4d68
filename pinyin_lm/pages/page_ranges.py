"""Choosing pages by number, as in 5-20,31."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt

_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:(-)\s*([0-9]{0,9})\s*)?")


class PageRange(NamedTuple):
    first: int  # from 1
    last: int | None  # None for the end of the book


def page_ranges(pages: str | Iterable[int]) -> list[PageRange]:
    text = pages if isinstance(pages, str) else ",".join(map(str, pages))
    return [_page_range(part) for part in text.split(",")]


def _page_range(text: str) -> PageRange:
    if found := _RANGE.fullmatch(text):
        first, dash, last = found.groups()
        wanted = PageRange(int(first), int(last or first) if last or not dash else None)
        if 1 <= wanted.first <= (wanted.first if wanted.last is None else wanted.last):
            return wanted
    raise InputError(
        f"{excerpt(text)} is not a range of pages; count from 1, and write 5-20,31 or 40-"
    )


def chosen_numbers(ranges: Iterable[PageRange], length: int, name: str) -> set[int]:
    """Of a book with `length` pages."""
    numbers: set[int] = set()
    for first, last in ranges:
        if (last or first) > length:
            raise InputError(f"{name}: there is no page {last or first}; the last is {length}")
        numbers.update(range(first, (last or length) + 1))
    return numbers
