"""Taking the text of a book's pages from hOCR, such as a person has corrected."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from pinyin_lm.errors import InputError, at
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.lattices.formats.hocr import needs_space
from pinyin_lm.lattices.formats.hocr_markup import (
    MarkedLine,
    MarkedWord,
    Title,
    read_pages_and_blocks,
)
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.geometry import sides, turned
from pinyin_lm.pages.recognised import LineReading, RecognisedLine, RecognisedPage
from pinyin_lm.pages.scans import USUAL_DPI
from pinyin_lm.pages.settings import BOOK

Box = Sequence[float]  # left, top, right and bottom


def take_text_from(path: Path, books: Sequence[Book], encoding: str | None) -> None:
    """A page of the hOCR belongs where its `ppageno` says, or else in its turn."""
    name = display_name(path)
    titles, blocks = read_pages_and_blocks(read_lines(path, encoding), name)
    lines_by_page = defaultdict(list)
    for line in chain(*blocks):
        lines_by_page[line.page.number].append(line)
    indices = _page_indices(titles, sum(book.length for book in books), name)
    marked = {
        index: (title, _page(name, title, lines_by_page[number]))
        for number, (index, title) in enumerate(zip(indices, titles), 1)
    }
    pages_before = 0
    for book in books:
        pages = {}
        for leaf in book.leaves:
            if found := marked.get(pages_before + leaf.number - 1):
                title, pages[leaf] = found
                shape = pages[leaf].width / pages[leaf].height
                if abs(math.log(shape / book.shape(leaf))) > BOOK.shape_tolerance:
                    cause = f"this page is not the shape of {leaf.place}"
                    raise at(name, title.line, f"{cause}; give the scan that it was made from")
        book.take_as_read(pages)
        pages_before += book.length


def _page_indices(titles: Sequence[Title], length: int, name: str) -> Sequence[int]:
    if len(titles) == length:
        stated = [_numbers(name, title, "ppageno", 1) for title in titles]
        is_usable = sorted(map(list, stated)) == [[index] for index in range(length)]
        return [int(numbers[0]) for numbers in stated] if is_usable else range(length)
    indices = [int(n) for title in titles for n in _numbers(name, title, "ppageno", 1)]
    if len(set(indices)) != len(titles) or not all(0 <= index < length for index in indices):
        raise InputError(
            f"{name}: it has {len(titles):,} pages and the scan has {length:,}, and its ppageno "
            "values do not say which is which; give the scan that it was made from"
        )
    return indices


def _numbers(name: str, title: Title, key: str, count: int) -> list[float]:
    """Empty if the title lacks the property."""
    found = re.search(f"(?:^|;)\\s*{key}\\s([^;]*)", re.sub('"[^"]*"', "", title.text))
    if not found:
        return []
    if not re.fullmatch(rf"(?:\s+-?[0-9]{{1,9}}(?:\.[0-9]*)?){{{count}}}\s*", " " + found[1]):
        raise at(name, title.line, f"{key} needs {count} number{'s' * (count > 1)}")
    return list(map(float, found[1].split()))


def _page(name: str, title: Title, lines: Sequence[MarkedLine]) -> RecognisedPage:
    left, top, right, bottom = _numbers(name, title, "bbox", 4) or (0, 0, 0, 0)
    if right < left + 1 or bottom < top + 1:
        raise at(name, title.line, "the page has no bbox, so its text cannot be placed")
    found = []
    characters_by_turn = [0] * 4
    for line in lines:
        [angle] = _numbers(name, line.title, "textangle", 1) or [0]
        quarters = round(-angle / 90) % 4
        for box, text in _boxes_of(name, line):
            corners = turned(_corners(box) - np.array([left, top], np.float32), quarters)
            length, height = sides(corners)
            if not length or not height:
                raise at(name, line.title.line, "the line has no bbox, so it cannot be placed")
            middles = [(place + 0.5) / len(text) for place in range(len(text))]
            found.append(RecognisedLine(corners, LineReading([[(c, 1.0)] for c in text], middles)))
            characters_by_turn[quarters] += len(text)
    dpi, _ = _numbers(name, title, "scan_res", 2) or (0, 0)
    usual_turn = int(np.argmax(characters_by_turn))
    return RecognisedPage(int(right - left), int(bottom - top), dpi or USUAL_DPI, usual_turn, found)


def _boxes_of(name: str, line: MarkedLine) -> Iterator[tuple[Box, str]]:
    """Words that touch are one box, or a viewer would put spaces into a Chinese phrase."""
    words = [word for word in line.words if word.text]
    boxes = [_numbers(name, word.title, "bbox", 4) for word in words]
    if not all(boxes):
        yield line.box, _text_of(words)
        return
    start = 0
    for end in range(1, len(words) + 1):
        if end == len(words) or _are_apart(boxes[end - 1], boxes[end], line.box):
            lefts, tops, rights, bottoms = zip(*boxes[start:end])
            yield (min(lefts), min(tops), max(rights), max(bottoms)), _text_of(words[start:end])
            start = end


def _are_apart(one: Box, other: Box, line: Box) -> bool:
    gap = max(other[0] - one[2], one[0] - other[2], other[1] - one[3], one[1] - other[3])
    return gap > min(line[2] - line[0], line[3] - line[1])


def _text_of(words: Sequence[MarkedWord]) -> str:
    """Words with no element of their own were parted by spaces that someone wrote."""
    later = (
        " " * (not word.title.line or needs_space(before.text, word.text)) + word.text
        for before, word in pairwise(words)
    )
    return " ".join((words[0].text + "".join(later)).split())


def _corners(box: Box) -> Array:
    left, top, right, bottom = box
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], np.float32)
