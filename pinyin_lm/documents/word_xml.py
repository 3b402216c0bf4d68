"""The text of one XML part of a Word file, and edits of it as tracked changes.

The elements are those of ECMA-376, part 1. python-docx cannot track changes, and any library that
builds a tree writes the XML anew. This splices its changes into the part's own bytes.
"""

from __future__ import annotations

import html
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import escape

from pinyin_lm.documents.blocks import Edit

PARAGRAPH_END = "\n"
LEFT_OUT = "\t"  # in the place of a tab, a break, a picture, a formula or code

_WORD_NAMESPACES = (
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "http://purl.oclc.org/ooxml/wordprocessingml/main",
)
# Deleted text, a ruby's reading, and the copy of a text box that is kept for old programs.
_UNSEEN = ("del", "moveFrom", "rt", "Fallback")
_BREAKS = ("tab", "br", "cr", "sym", "drawing", "pict", "object", "oMath")
_INSERTIONS = ("ins", "moveTo")
_CODE_STYLE = re.compile("code|verbatim|preformatted|sourcetext", re.IGNORECASE)
_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ID = re.compile(r"""(\s[\w.-]+:id\s*=\s*["'])(-?\d{1,18})""")
_STORED_CHARACTER = re.compile(r"&[^;]+;|\r\n|.", re.DOTALL)
_LINE_ENDS = str.maketrans("\r\n", "  ")


class WordError(ValueError):
    """The part is not what the standard describes."""


@dataclass
class _Element:
    name: str  # without its prefix, and only of Word's own namespace
    prefix: str  # with its colon
    start: int  # offsets are in bytes
    start_tag: str
    properties: str = ""  # a run's, as XML
    is_code: bool = False
    pieces: list[_Text | str] = field(default_factory=list)  # a paragraph's


class _Text(NamedTuple):
    """One `w:t`. `stored` has the XML of each of its characters."""

    start: int
    end: int
    stored: list[str]
    run: _Element
    insertion: _Element | None  # the tracked insertion that holds the run


class Revisions:
    """Makes the tags of tracked changes, each with an id that no part has."""

    def __init__(self, parts: Iterable[WordPart], author: str, date: str) -> None:
        self._last_id = max((part.greatest_id for part in parts), default=0)
        self._author = escape(author, {'"': "&quot;"})
        self._date = date

    def new_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def start_tag(self, prefix: str, name: str) -> str:
        author = f'{prefix}author="{self._author}" {prefix}date="{self._date}"'
        return f'<{prefix}{name} {prefix}id="{self.new_id()}" {author}>'

    def renumbered(self, xml: str) -> str:
        """A copy of XML that may hold another author's tracked change."""
        return _ID.sub(lambda found: f"{found[1]}{self.new_id()}", xml)


class WordPart:
    """`text` has a line for each paragraph. That of a text box comes before the one it sits in."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._open: list[_Element] = []
        self._unseen_depth = 0
        self._texts: list[_Text] = []
        self._text_starts: list[int] = []
        self._lines: list[str] = []
        self._length = 0
        self.left_out = ""  # the text of code
        try:
            self.greatest_id = max((int(n) for _, n in _ID.findall(xml.decode())), default=0)
        except UnicodeError:
            raise WordError("its XML is not in UTF-8") from None
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.namespace_prefixes = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartDoctypeDeclHandler = _refuse_document_type
        try:
            self._parser.Parse(xml, True)
        except (expat.ExpatError, LookupError) as error:
            raise WordError(f"its XML is damaged ({error})") from None
        self.text = "".join(self._lines)

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        namespace, name, prefix = _split(qualified)
        start = self._parser.CurrentByteIndex
        tag = _TAG.match(self._xml, start)
        if not tag:
            raise WordError("its XML is not in UTF-8")
        is_word = namespace in _WORD_NAMESPACES
        if not is_word and name not in ("Fallback", "oMath"):
            name = ""
        self._unseen_depth += name in _UNSEEN
        value = next((v for key, v in attributes.items() if _split(key)[1] == "val"), "")
        is_code = name in ("pStyle", "rStyle") and _CODE_STYLE.search(value)
        is_unchecked = name == "noProof" and value not in ("0", "false", "off")
        owner = self._open[-2] if len(self._open) >= 2 else None
        if owner and owner.name in ("p", "r") and (is_code or is_unchecked):
            owner.is_code = True
        is_in_run = bool(self._open) and self._open[-1].name == "r"
        if name in _BREAKS and (is_in_run or not is_word):
            self._add(LEFT_OUT)
        self._open.append(_Element(name, prefix, start, tag[0].decode()))

    def _end(self, _: str) -> None:
        element = self._open.pop()
        is_empty = element.start_tag.endswith("/>")
        is_in_run = bool(self._open) and self._open[-1].name == "r"
        if element.name == "p" and not self._unseen_depth:
            self._end_paragraph(element)
        elif is_in_run and not is_empty and element.name in ("rPr", "t"):
            content_end = self._parser.CurrentByteIndex
            end = self._xml.index(b">", content_end) + 1
            if element.name == "rPr":
                self._open[-1].properties = self._xml[element.start : end].decode()
            else:
                self._end_text(element, content_end, end)
        self._unseen_depth -= element.name in _UNSEEN

    def _end_text(self, element: _Element, content_end: int, end: int) -> None:
        content = self._xml[element.start : content_end].decode()[len(element.start_tag) :]
        if "<" in content:
            raise WordError("a text holds a comment or a CDATA section, which Word never writes")
        run = self._open[-1]
        if any(each.is_code for each in self._open):
            self.left_out += html.unescape(content)
            self._add(LEFT_OUT)
        elif content:
            parent = self._open[-2] if len(self._open) >= 2 else None
            insertion = parent if parent and parent.name in _INSERTIONS else None
            stored = _STORED_CHARACTER.findall(content)
            self._add(_Text(element.start, end, stored, run, insertion))

    def _add(self, piece: _Text | str) -> None:
        paragraph = next((each for each in reversed(self._open) if each.name == "p"), None)
        if paragraph and not self._unseen_depth:
            paragraph.pieces.append(piece)

    def _end_paragraph(self, paragraph: _Element) -> None:
        for piece in (*paragraph.pieces, PARAGRAPH_END):
            if isinstance(piece, _Text):
                self._texts.append(piece)
                self._text_starts.append(self._length)
                piece = "".join(map(_character_of, piece.stored))
            self._lines.append(piece)
            self._length += len(piece)

    def tracked(self, edits: Iterable[Edit], revisions: Revisions) -> bytes:
        """The XML with these edits of `text`, which are in order, as tracked changes."""
        pieces = [piece for edit in edits for piece in self._by_element(edit)]
        spliced = []
        for number, own in groupby(pieces, lambda piece: piece[0]):
            text = self._texts[number]
            spliced.append((text, _rewritten(text, [edit for _, edit in own], revisions)))
        result: list[bytes] = []
        done = 0
        for text, xml in sorted(spliced, key=lambda pair: pair[0].start):
            result += self._xml[done : text.start], xml.encode()
            done = text.end
        return b"".join(result) + self._xml[done:]

    def _by_element(self, edit: Edit) -> Iterator[tuple[int, Edit]]:
        """The part of an edit in each `w:t`. New text goes with the last, and takes its style."""
        start, end, new = edit
        follows_text = start > 0 and self.text[start - 1] not in (PARAGRAPH_END, LEFT_OUT)
        first = bisect_right(self._text_starts, start - (start == end and follows_text)) - 1
        last = max(bisect_right(self._text_starts, end - 1) - 1, first)
        for number in range(first, last + 1):
            offset = self._text_starts[number]
            stop = min(end - offset, len(self._texts[number].stored))
            yield number, Edit(max(start - offset, 0), stop, new if number == last else "")


def _rewritten(text: _Text, edits: list[Edit], revisions: Revisions) -> str:
    """What takes the place of a `w:t`. Its run is closed before each change and opened again."""
    run, prefix = text.run, text.run.prefix

    def element(name: str, content: str) -> str:
        start_tag = f'<{prefix}{name} xml:space="preserve">'
        return f"{start_tag}{content}</{prefix}{name}>" if content else ""

    def run_start() -> str:
        return run.start_tag + revisions.renumbered(run.properties)

    def change(name: str, content: str) -> str:
        if not content:
            return ""
        start_tag = revisions.start_tag(prefix, name)
        return f"{start_tag}{run_start()}{content}</{prefix}r></{prefix}{name}>"

    pieces: list[str] = []
    done = 0
    for start, end, new in edits:
        pieces += element("t", "".join(text.stored[done:start])), f"</{prefix}r>"
        pieces.append(change("del", element("delText", "".join(text.stored[start:end]))))
        inserted = change("ins", element("t", escape(new)))
        if inserted and (outer := text.insertion):  # insertions do not nest
            reopened = revisions.renumbered(outer.start_tag)
            inserted = f"</{outer.prefix}{outer.name}>{inserted}{reopened}"
        pieces += inserted, run_start()
        done = end
    return "".join(pieces) + element("t", "".join(text.stored[done:]))


def _split(qualified: str) -> tuple[str, str, str]:
    """The namespace, the name and the prefix, from what expat gives."""
    parts = qualified.split(" ")
    if len(parts) == 1:
        return "", qualified, ""
    return parts[0], parts[1], f"{parts[2]}:" if len(parts) > 2 else ""


def _character_of(stored: str) -> str:
    return html.unescape(stored)[:1].translate(_LINE_ENDS) or " "


def _refuse_document_type(*_: object) -> None:
    raise WordError("its XML declares a document type, which Word never writes")
