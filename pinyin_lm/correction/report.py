"""The HTML report of a correction, for lattices, text and pages alike.

A caller adds paragraphs of `Character`s, and then writes the page. It has no script and loads
nothing, so it is safe to open and to send on.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from html import escape
from tempfile import SpooledTemporaryFile
from typing import IO

from pinyin_lm.correction.characters import Character
from pinyin_lm.correction.settings import CORRECTION

Strip = Callable[[int], str]  # from a position to the data URL of an image, or to nothing

_IN_MEMORY = 4_000_000
_CONTEXT = 6
_SHOWN_ALTERNATIVES = 5

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline';
      img-src data:">
<title>pinyin-lm: corrections</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem;
       margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; margin-top: 2rem; border-bottom: 1px solid #ddd }
.text p { font-size: 1.3rem; line-height: 2.1; margin: .4rem 0; white-space: pre-wrap }
a { color: inherit; text-decoration: none }
.changed { background: #d3f2d9; border-radius: 3px }
.doubtful { border-bottom: 3px dotted #c75b00 }
rt { color: #a11; font-size: .6em; text-decoration: line-through }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .25rem .6rem; border-bottom: 1px solid #eee }
tr:target { background: #fff3c4 }
small { color: #666 }
img { height: 2.2rem; vertical-align: middle }
</style></head><body>
<h1>Corrections</h1>
"""
_TABLE = """<table><thead><tr><th>Line</th><th>Context</th><th>Read</th><th>Chosen</th>
<th>Alternatives</th><th></th></tr></thead><tbody lang="zh">"""


class Report:
    """The text with its changes and doubts marked, and a table of each."""

    def __init__(self, text: IO[bytes], changes: IO[bytes], doubts: IO[bytes]) -> None:
        self._text = text
        self._changes = changes
        self._doubts = doubts
        self._characters = self._changed = self._doubtful = self._paragraphs = 0
        self._line = 1
        self._headings: dict[IO[bytes], str] = {}  # that wait for a first row

    def begin(self, title: str) -> None:
        """What follows is from another page or file."""
        self._text.write(f"<h3>{escape(title)}</h3>\n".encode(errors="replace"))
        heading = f'<tr><th colspan="6">{escape(title)}</th></tr>\n'
        self._headings = dict.fromkeys((self._changes, self._doubts), heading)
        self._line = 1

    def skip_to(self, line: int) -> None:
        """The next paragraph starts on that line of its file."""
        self._line = line

    def add(
        self,
        characters: Sequence[Character],
        line_breaks: Sequence[int] = (),
        strip: Strip | None = None,
        are_spoken: bool = False,
    ) -> None:
        """One paragraph. If they `are_spoken`, a character is no change from a syllable."""
        pieces = []
        for place, character in enumerate(characters):
            breaks = line_breaks.count(place)
            changed = character.text != character.original and not are_spoken
            doubtful = character.confidence < CORRECTION.doubtful_below
            anchor = f"c{self._paragraphs}-{place}"
            self._line += breaks
            pieces += ["\n" * breaks, _marked(character, changed, doubtful, anchor)]
            if changed or doubtful:
                cells = [*_cells(self._line, characters, place), _image(strip, place)]
                row = "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>\n"
                if changed:
                    self._put(self._changes, f'<tr id="{anchor}">{row}')
                if doubtful:
                    self._put(self._doubts, f"<tr>{row}" if changed else f'<tr id="{anchor}">{row}')
            self._changed = self._changed + changed
            self._doubtful = self._doubtful + doubtful
            self._characters += len(character.text)
        self._text.write(f"<p>{''.join(pieces)}</p>\n".encode())
        self._line = self._line + 1
        self._paragraphs = self._paragraphs + 1

    def _put(self, table: IO[bytes], row: str) -> None:
        table.write((self._headings.pop(table, "") + row).encode(errors="replace"))

    def write(self, file: IO[bytes]) -> None:
        summary = (
            f'<p>{self._characters:,} characters: {self._changed:,} <span class="changed">changed'
            f"</span>, with what was there before above them, and {self._doubtful:,} "
            f'<span class="doubtful">doubtful</span>, with a confidence under '
            f"{CORRECTION.doubtful_below:.0%}.</p>\n"
        )
        file.write((_HEAD + summary).encode())
        _section(file, "Text", '<div class="text" lang="zh">', self._text, "</div>")
        for title, rows in (("Changes", self._changes), ("Doubtful characters", self._doubts)):
            _section(file, title, _TABLE, rows, "</tbody></table>")
        file.write(b"</body></html>\n")


@contextmanager
def new_report() -> Iterator[Report]:
    """Its parts wait in temporary files, so that memory does not grow with the text."""
    with ExitStack() as stack:
        yield Report(*(stack.enter_context(SpooledTemporaryFile(_IN_MEMORY)) for _ in range(3)))


def _section(file: IO[bytes], title: str, opening: str, body: IO[bytes], closing: str) -> None:
    if not body.tell():
        opening, closing = "<p>None.", "</p>"
    file.write(f"<h2>{title}</h2>{opening}\n".encode())
    body.seek(0)
    shutil.copyfileobj(body, file)
    file.write(f"{closing}\n".encode())


def _image(strip: Strip | None, place: int) -> str:
    address = strip and strip(place)
    return f'<img alt="the page around it" src="{address}">' if address else ""


def _shown(text: str) -> str:
    return escape(text) if text.strip() else "␣" if text else "∅"


def _marked(character: Character, changed: bool, doubtful: bool, anchor: str) -> str:
    if not changed and not (doubtful and character.text):
        return escape(character.text)
    choices = [
        (character.text, character.confidence),
        *character.alternatives[:_SHOWN_ALTERNATIVES],
    ]
    title = ", ".join(f"{_shown(text)} {confidence:.0%}" for text, confidence in choices)
    classes = " ".join(["changed"] * changed + ["doubtful"] * doubtful)
    link = f'<a class="{classes}" href="#{anchor}" title="{title}">{_shown(character.text)}</a>'
    return f"<ruby>{link}<rt>{_shown(character.original)}</rt></ruby>" if changed else link


def _cells(line: int, characters: Sequence[Character], place: int) -> Iterator[str]:
    character = characters[place]
    before = "".join(c.text for c in characters[max(place - _CONTEXT, 0) : place])
    after = "".join(c.text for c in characters[place + 1 : place + 1 + _CONTEXT])
    yield str(line)
    yield (
        f"<small>{escape(before)}</small><b>{_shown(character.text)}</b>"
        f"<small>{escape(after)}</small>"
    )
    yield _shown(character.original)
    yield f"{_shown(character.text)} <small>{character.confidence:.0%}</small>"
    others = character.alternatives[:_SHOWN_ALTERNATIVES]
    yield " ".join(f"{_shown(text)} <small>{confidence:.1%}</small>" for text, confidence in others)
