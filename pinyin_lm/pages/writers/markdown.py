"""Writing a book as Markdown. Each paragraph is corrected whole, across its columns and pages."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from typing import TextIO

from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.layout import Line, lattice_of
from pinyin_lm.pages.structure.elements import Element, Kind

Correct = Callable[[Sequence[ScoredLattice]], Sequence[str]]

_MARKUP = re.compile(
    r"""[\\`*_|~$]
    | \](?=[(:])                   # the end of a link's text
    | <(?=[A-Za-z0-9/!?]) | &(?=\#?\w+;)  # HTML
    | ^[\#>] | ^[-+](?![0-9]) | \#$  # the marks of blocks
    """,
    re.VERBOSE,
)
_LIST_NUMBER = re.compile(r"^(\d{1,9})([.)](?:\s|$))")
_CHAPTER_AND_TITLE = re.compile(r"^(第\S{1,5}?[章节節回篇卷])\n")


class MarkdownWriter:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._is_empty = True

    def add(self, elements: Iterable[Element], correct: Correct) -> None:
        elements = list(elements)
        runs = [run for element in elements for run in _runs_of_lines(element) if run]
        texts = iter(correct([lattice_of(run, None) for run in runs]))
        for element in elements:
            own = [_as_markdown(next(texts)) if run else "" for run in _runs_of_lines(element)]
            self._stream.write("\n" * (not self._is_empty) + _marked(element, own) + "\n")
            self._is_empty = False
        self._stream.flush()


def _runs_of_lines(element: Element) -> list[list[Line]]:
    return list(chain(*element.grid)) if element.kind == Kind.TABLE else [element.lines]


def _marked(element: Element, texts: Sequence[str]) -> str:
    if element.kind == Kind.HEADING:
        return f"{'#' * element.level} {texts[0]}"
    if element.kind != Kind.TABLE:
        return texts[0]
    width = len(element.grid[0])
    head, *rows = (_row(texts[start : start + width]) for start in range(0, len(texts), width))
    return "\n".join([head, "|---" * width + "|", *rows])


def _row(cells: Sequence[str]) -> str:
    return "|" + "".join(f" {cell} |" if cell else " |" for cell in cells)


def _as_markdown(text: str) -> str:
    """One line, in which nothing that was printed is taken for markup."""
    lines = [line.strip() for line in _CHAPTER_AND_TITLE.sub(r"\1 ", text).split("\n")]
    joined = lines[0] + "".join(" " * _splits_words(a, b) + b for a, b in pairwise(lines))
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", joined))


def _splits_words(line: str, following: str) -> bool:
    """Latin text wraps at a space, which the page does not show."""
    return bool(re.search("[A-Za-z0-9,.;:?!]$", line) and re.match("[A-Za-z(]", following))
