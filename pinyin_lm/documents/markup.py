"""Markup within a line of prose: HTML tags, formulas and template tags.

Markdown holds these, and so do the tables and paragraphs that layout analysers write into JSON.
Every pattern here needs its closing mark, so one that is never closed hides nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from pinyin_lm.documents.parser import ADDRESS, APART, LINE_END, DocumentParser, Finding, MappedText

CODE_ELEMENTS = "code|pre|script|style|kbd|samp|tt|var|textarea|math|svg"
_PHRASE_ELEMENTS = "a|b|i|u|s|em|strong|span|font|mark|small|big|ruby|rb|ins|del|abbr|cite"
_VALUE = r""""[^"]*"|'[^']*'|\{[^{}]*\}|[^\s"'=<>`]+"""
_ATTRIBUTES = rf"(?:\s+[A-Za-z_:@#][A-Za-z\d_:.-]*(?:\s*=\s*(?:{_VALUE}))?)*\s*/?"

_FORMULAS = (
    r"\$\$[^$]+\$\$",
    # As in Pandoc, no space just inside the signs. Nor a digit outside: "$5 or $10" are prices.
    r"(?<![\d$])\$(?![\s$])(?:[^$\\]|\\.)+(?<!\s)\$(?![A-Za-z\d])",
    r"\$ (?=[^$\\]*\\[A-Za-z])[^$]+ \$",  # as layout analysers write them
    r"\\\((?:(?!\\\().)+?\\\)",
    r"\\\[(?=\n|[^\[\]]*[\\=^_][^\]])(?:(?!\\\[).)+?\\\]",  # otherwise they are escaped brackets
    r"\\begin\{(?P<environment>[A-Za-z]+\*?)\}.*?\\end\{(?P=environment)\}",
)
_LABELS = (
    r"\[\[[^\[\]\n]+\]\]",  # a wiki link, whose text names its target
    r"\{\{[^{}]*\}\}|\{%[^{}]*%\}|\{#[^{}]*\}",  # template tags, and a heading's own id
)
MARKUP = re.compile(
    "|".join(
        [
            # A reader sees the words on each side of these as one sentence.
            rf"(?P<invisible></?(?:{_PHRASE_ELEMENTS}){_ATTRIBUTES}>"
            r"|<r[tp]\b[^<>]*>[^<]*(?:</r[tp]>)?|\[\^[^\s\[\]]+\])",
            rf"<(?P<element>{CODE_ELEMENTS})\b(?:(?!<(?P=element)\b).)*?</(?P=element)\s*>",
            r"<!--(?:(?!<!--).)*?-->|<!\[CDATA\[.*?\]\]>|<\?[^<>]*\?>",
            rf"</?[A-Za-z][A-Za-z\d:-]*{_ATTRIBUTES}>",
            *_FORMULAS,
            *_LABELS,
        ]
    ),
    re.DOTALL | re.IGNORECASE,
)

# A page would show these backticks as they are, but their author meant code.
_BACKTICKED = re.compile(r"```.*?```|`[^`\n]+`", re.DOTALL)

_PROSE, _INVISIBLE, _LEFT_OUT = b"pix"
_STRETCH = re.compile(b"p+|i+|x+")


class Mask:
    """Says of each character of a text whether it is prose. At first, all are."""

    def __init__(self, length: int) -> None:
        self._kinds = bytearray([_PROSE]) * length

    def skip(self, start: int, end: int) -> None:
        """The sentence runs on across this markup."""
        span = self._kinds[start:end]
        self._kinds[start:end] = span.replace(bytes([_PROSE]), bytes([_INVISIBLE]))

    def leave_out(self, start: int, end: int) -> None:
        """This is code or the like, and interrupts the sentence."""
        self._kinds[start:end] = bytes([_LEFT_OUT]) * len(self._kinds[start:end])

    def add_markup(self, markup: re.Match[str], shift: int = 0) -> None:
        """A match of MARKUP, in a text that begins at `shift`."""
        mark = self.skip if markup["invisible"] else self.leave_out
        mark(shift + markup.start(), shift + markup.end())

    def leave_out_addresses(self, text: str) -> None:
        """Those that stand in the prose, and not in a link's target."""
        for stretch in _STRETCH.finditer(bytes(self._kinds)):
            if stretch[0][0] == _PROSE:
                for address in ADDRESS.finditer(text, *stretch.span()):
                    self.leave_out(*address.span())

    @classmethod
    def of_html(cls, text: str) -> Mask:
        mask = cls(len(text))
        for markup in MARKUP.finditer(text):
            mask.add_markup(markup)
        for code in _BACKTICKED.finditer(text):
            mask.leave_out(*code.span())
        return mask

    def read_line(self, parser: DocumentParser, line: MappedText, start: int) -> Iterator[Finding]:
        """The prose of a line that begins at `start` of the masked text."""
        for stretch in _STRETCH.finditer(self._kinds[start : start + len(line.text)]):
            kind = stretch[0][0]
            if kind == _PROSE:
                yield from parser.prose(line.part(*stretch.span()).without_entities())
            elif kind == _LEFT_OUT:
                parser.separate(APART)
        parser.separate(LINE_END)
