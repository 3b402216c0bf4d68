"""Parsing hOCR into blocks, lines, words and choices.

`documents.hocr_names` says why `correct` has a parser of its own.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import NamedTuple

from pinyin_lm.documents import hocr_names
from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.lattices.places import Page
from pinyin_lm.lattices.settings import TESSERACT
from pinyin_lm.text.forms import plain_forms

_OPTIONAL_END_TAG = {"p", "li", "td", "th", "tr"}
_NOT_TEXT = {"del", "script", "style"}  # <del> holds a reading that the engine rejected
_MAX_DEPTH = 200

Choices = list[tuple[str, float]]


class Title(NamedTuple):
    """An element's properties as they were written, and the number of their line in the file."""

    text: str = ""
    line: int = 0


@dataclass
class MarkedWord:
    confidence: float
    text: str = ""
    choices: list[Choices] = field(default_factory=list)
    title: Title = field(default_factory=Title)


@dataclass
class MarkedLine:
    page: Page
    box: tuple[float, ...]
    title: Title
    words: list[MarkedWord] = field(default_factory=list)


def read_pages_and_blocks(
    lines: Iterable[str], name: str
) -> tuple[list[Title], list[list[MarkedLine]]]:
    """The title of each page; and the lines that hold text, block by block."""
    parser = _Parser(name)
    try:
        parser.feed("\n".join(lines))
        parser.close()
    except AssertionError:  # how html.parser reports a malformed declaration
        raise parser.fault("not valid HTML") from None
    if not parser.blocks:
        raise InputError(f"{name}: not hOCR: it has no ocr_page")
    if "block" in parser.roles:
        raise parser.fault("the file ends inside a page; it is cut short")
    if parser.stray:
        warnings.warn(str(parser.stray), InputWarning, stacklevel=2)
    return parser.page_titles, [
        [line for line in block if any(word.text for word in line.words)] for block in parser.blocks
    ]


class _Parser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.blocks: list[list[MarkedLine]] = []
        self.page = Page(name, 0)
        self.page_titles: list[Title] = []
        # Of each element that is open.
        self.tags: list[str] = []
        self.roles: list[str] = []
        self.unended: MarkedWord | None = None  # bare text, which may go on after a tag
        self.stray: InputError | None = None

    def fault(self, message: str) -> InputError:
        return at(self.name, self.getpos()[0], message)

    def _numbers(self, title: str, key: str, count: int, default: float) -> tuple[float, ...]:
        found = re.search(f"(?:^|;)\\s*{key}\\s([^;]*)", title)
        try:
            numbers = tuple(map(float, found[1].split())) if found else (default,) * count
        except ValueError:
            numbers = ()
        limit = 1e9 if key == "bbox" else 100.001
        if len(numbers) != count or not all(abs(number) <= limit for number in numbers):
            raise self.fault(f"{key} is not valid in {excerpt(title)}")
        return numbers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in hocr_names.VOID_ELEMENTS:
            return
        if tag in _OPTIONAL_END_TAG and self.tags[-1:] == [tag]:
            self.handle_endtag(tag)
        if len(self.tags) == _MAX_DEPTH:
            raise self.fault(f"elements are nested more than {_MAX_DEPTH} deep")
        is_ignored = tag in _NOT_TEXT or "ignored" in self.roles
        self.roles.append("ignored" if is_ignored else self._start({k: v or "" for k, v in attrs}))
        self.tags.append(tag)

    def _start(self, values: dict[str, str]) -> str:
        """Record what an element begins, and return its role."""
        classes = set(values.get("class", "").split())
        title = values.get("title", "")
        name = values.get("id", "")
        as_written = Title(title, self.getpos()[0])
        if "ocr_page" in classes:
            self.page_titles.append(as_written)
            self.page = self.page._replace(number=self.page.number + 1)
        if classes & hocr_names.COLUMN_CLASSES:
            self.blocks.append([])
            return "block"
        if classes & hocr_names.LINE_CLASSES and self.blocks:
            box = self._numbers(title, "bbox", 4, 0)
            self.blocks[-1].append(MarkedLine(self.page, box, as_written))
            return "line"
        if hocr_names.WORD_CLASS in classes:
            if "line" not in self.roles or not self.blocks[-1]:
                raise self.fault("a word stands outside any line")
            [confidence] = self._numbers(title, "x_wconf", 1, TESSERACT.usual_confidence)
            self.blocks[-1][-1].words.append(MarkedWord(confidence, title=as_written))
            return "word"
        if "word" in self.roles and name.startswith("lstm_choices"):
            # Tesseract 4.0 names its own choice here, and lists only the others.
            self._word().choices.append([(values["chosen"], 100.0)] if "chosen" in values else [])
            return "choices"
        if "word" in self.roles and name.startswith(("timestep", "symbol")):
            return "ignored"  # lstm_choice_mode=1 lists frames, which do not map to characters
        if self.roles[-1:] == ["choices"] and self._word().choices:
            self._word().choices[-1].append(("", self._numbers(title, "x_confs", 1, 0)[0]))
            return "choice"
        return "alternatives" if "alternatives" in classes else ""

    def _word(self) -> MarkedWord:
        if not (self.blocks[-1] and self.blocks[-1][-1].words):
            raise self.fault("a page or a line starts inside a word")
        return self.blocks[-1][-1].words[-1]

    def handle_endtag(self, tag: str) -> None:
        """As in HTML, this also ends whatever was left open inside."""
        while tag in self.tags:
            self.roles.pop()
            if self.tags.pop() == tag:
                break

    def handle_data(self, data: str) -> None:
        data = plain_forms(data, wide_letters=False)
        if self.roles[-1:] == ["alternatives"] and data.isspace():
            return
        role = next((role for role in reversed(self.roles) if role not in ("", "alternatives")), "")
        if role == "choice" and (choices := self._word().choices) and choices[-1]:
            choices[-1][-1] = (choices[-1][-1][0] + data, choices[-1][-1][1])
        elif role == "word":
            self._word().text += data.strip()
        elif role == "line" and self.blocks[-1]:
            self._add_bare_text(self.blocks[-1][-1].words, data)
        elif role == "block" and data.strip() and not self.stray:
            self.stray = self.fault(
                f"text outside any ocr_line is left out, starting with {excerpt(data.strip())}"
            )

    def _add_bare_text(self, words: list[MarkedWord], data: str) -> None:
        texts = data.split()
        if texts and words and words[-1] is self.unended and not data[0].isspace():
            words[-1].text += texts.pop(0)
        words += [MarkedWord(TESSERACT.usual_confidence, text) for text in texts]
        self.unended = words[-1] if data[-1:].strip() else None
