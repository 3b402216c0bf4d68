"""Markdown, as markdown-it-py parses it: CommonMark, with tables, footnotes and formulas.

That parser gives the lines of each block, but no place within a line. So its inline rules are
wrapped here, and each marks in a `Mask` the span that it has just consumed.

In one thing this departs from CommonMark: a fence or an HTML block that is never closed ends at
the next empty line, and not at the end of the file.
"""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import unquote

from markdown_it import MarkdownIt, rules_block, rules_inline
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.footnote import footnote_plugin

from pinyin_lm.documents.markup import CODE_ELEMENTS, MARKUP, Mask
from pinyin_lm.documents.parser import (
    APART,
    CHINESE,
    DocumentParser,
    Finding,
    FormatError,
    MappedText,
    chinese_in,
    count_chinese,
)
from pinyin_lm.documents.signs import FRONT_MATTER, OPEN_FRONT_MATTER

_MAX_NESTING = 100
_INTERRUPTS = ["paragraph", "reference", "blockquote", "list"]
_EMPHASIS = re.compile(r"\*+|(?<![A-Za-z\d])_+|_+(?![A-Za-z\d])|~~|==|\\$", re.MULTILINE)
_FRAGMENT = re.compile(
    r"""(?:\]\(\s*|\]:\s*|href\s*=\s*["']?)[^\s#()<>"']*#([^\s()<>"']+)"""
    r"|(?:\[\[|\]\(<)[^\[\]<>#\n]*#([^\[\]<>|\n]+)"
)
_CODE_OPENING = re.compile(rf"<({CODE_ELEMENTS})(?=[\s>])|<!--", re.IGNORECASE)
_HTML_HEADING = re.compile(r"<h[1-6]\b[^<>]*>(.{0,1000}?)</h[1-6]>", re.IGNORECASE | re.DOTALL)

_BlockRule = Callable[[StateBlock, int, int, bool], bool]
_InlineRule = Callable[[StateInline, bool], bool]


def linked_anchors(text: str) -> set[str]:
    """The Chinese characters of each `#fragment` that a link in the text points at.

    Sites turn a heading into an anchor in many ways, but all of them keep those characters.
    """
    fragments = (found[1] or found[2] for found in _FRAGMENT.finditer(text))
    return {chinese_in(unquote(fragment)) for fragment in fragments} - {""}


class MarkdownParser(DocumentParser):
    """Reads paragraphs, headings, table cells and the text of HTML."""

    description = "Markdown"

    def __init__(self, anchors: Collection[str] = ()) -> None:
        super().__init__()
        self.has_indented_chinese = False  # which Markdown takes for code, and plain text does not
        self._anchors = set(anchors)
        self._environment: dict[str, Any] = {}  # markdown-it keeps link definitions here
        self._open_block = ""  # the end of the last piece, which the next may continue

    def count_chinese(self, raw: str) -> int:
        return count_chinese(html.unescape(raw))

    def complete_length(self, text: str) -> int:
        """A link's other half may be anywhere, so the file is held until it ends or waits."""
        return super().complete_length(text) if self.input_is_waiting else 0

    def parse(self, piece: MappedText) -> Iterator[Finding]:
        new_from = piece.offsets[0]
        whole = MappedText.at(new_from - len(self._open_block), self._open_block + piece.text)
        lines = [line.part(1) if line.text[:1] == "\ufeff" else line for line in whole.lines()]
        self._anchors |= linked_anchors(piece.text)
        tokens = self._block_tokens(lines, is_file_start=whole.offsets[0] == 0)
        if self.input_is_waiting:
            starts = [token.map[0] for token in tokens if token.level == 0 and token.map]
            open_from = lines[starts[-1]].offsets[0] - whole.offsets[0] if starts else 0
            self._open_block = whole.text[open_from:]

        code_until = 0  # an HTML element of code may reach over several Markdown blocks
        for leaf in _leaves(tokens, lines):
            mask = self._mask(leaf)
            for start, line in leaf.placed_lines():
                hidden = min(code_until - line.offsets[0], len(line.text))
                mask.leave_out(start, start + max(hidden, 0))
            if leaf.is_html and (code := _open_code(leaf, whole, self.input_is_waiting)):
                mask.leave_out(code.start_in_leaf, len(leaf.text))
                code_until = max(code_until, code.end_in_file)
            if leaf.lines[0].offsets[0] >= new_from:
                self.separate(APART)
            for start, line in leaf.placed_lines():
                if line.offsets[0] >= new_from:
                    yield from mask.read_line(self, line, start)

    def _block_tokens(self, lines: list[MappedText], is_file_start: bool) -> list[Token]:
        source = "".join(line.text + "\n" for line in lines)
        if is_file_start:
            source = self._without_front_matter(source)
        self._environment["more_may_come"] = self.input_is_waiting
        tokens: list[Token] = []
        parser = _markdown_it()
        parser.block.parse(source, parser, self._environment, tokens)
        for token in tokens:
            if token.level >= _MAX_NESTING - 1 and token.map:  # markdown-it would drop the rest
                cause = "the Markdown is nested far too deeply; --format text reads any file"
                raise FormatError(lines[token.map[0]].offsets[0], cause)
            if token.type == "code_block" and CHINESE.search(token.content):
                self.has_indented_chinese = True
        return tokens

    def _without_front_matter(self, source: str) -> str:
        """Its lines are emptied, so that the others keep their numbers."""
        found = FRONT_MATTER.match(source)
        if not found and self.input_is_waiting and OPEN_FRONT_MATTER.fullmatch(source):
            return ""
        return "\n" * found[0].count("\n") + source[found.end() :] if found else source

    def _mask(self, leaf: _Leaf) -> Mask:
        text = leaf.text
        if leaf.is_html:
            mask = Mask.of_html(text)
            for heading in _HTML_HEADING.finditer(text):
                if self._is_linked(heading[1]):
                    mask.leave_out(*heading.span(1))
            return mask
        mask = Mask(len(text))
        if leaf.is_heading and self._is_linked(text):
            mask.leave_out(0, len(text))
        elif not text.isascii() or "&#" in text:
            parser = _markdown_it()
            parser.inline.parse(text, parser, self._environment | {"mask": mask, "shift": 0}, [])
            mask.leave_out_addresses(text)
            for emphasis in _EMPHASIS.finditer(text):
                mask.skip(*emphasis.span())
        return mask

    def _is_linked(self, heading: str) -> bool:
        without_targets = re.sub(r"\]\([^()]*\)|<[^<>]*>|\[\^[^\[\]]*\]", "", heading)
        return not self._anchors.isdisjoint(map(chinese_in, (heading, without_targets)))


class _Leaf(NamedTuple):
    """A block that may hold prose, without the marks of the lists and quotations around it."""

    lines: list[MappedText]
    text: str  # the lines, joined
    is_html: bool
    is_heading: bool

    def placed_lines(self) -> Iterator[tuple[int, MappedText]]:
        """Each line, with its start in `text`."""
        start = 0
        for line in self.lines:
            yield start, line
            start += len(line.text) + 1


def _leaves(tokens: list[Token], lines: list[MappedText]) -> Iterator[_Leaf]:
    column = 0  # how much of a table's row has been used
    for previous, token in zip([None, *tokens], tokens):
        if token.type == "tr_open":
            column = 0
        if token.type not in ("inline", "html_block") or not token.map:
            continue
        parent = previous.type if previous else ""
        found = []
        for line, text in zip(lines[token.map[0] : token.map[1]], token.content.split("\n")):
            text = text.strip()
            if parent in ("th_open", "td_open"):
                text = text.replace("|", "\\|")
                start = line.text.find(text, column)
                column = max(column, start + len(text))
            else:
                start = line.text.rfind(text)  # the marks of lists and quotations come first
            if start >= 0:  # not so for a title that a plugin made up
                found.append(line.part(start, start + len(text)))
        if found:
            joined = "\n".join(line.text for line in found)
            yield _Leaf(found, joined, token.type == "html_block", parent == "heading_open")


class _OpenCode(NamedTuple):
    start_in_leaf: int
    end_in_file: int


def _open_code(leaf: _Leaf, whole: MappedText, more_may_come: bool) -> _OpenCode | None:
    """A comment or an element of code that an HTML block opens, and a later block closes."""
    rest_from = leaf.lines[-1].offsets[-1] - whole.offsets[0]
    done = 0
    while opening := _CODE_OPENING.search(leaf.text, done):
        closing = f"</{opening[1]}>" if opening[1] else "-->"
        either = re.compile(f"(?P<closes>{closing})|{opening[0]}", re.IGNORECASE)
        if within := either.search(leaf.text, opening.end()):
            done = within.end() if within["closes"] else opening.end()
            continue
        later = either.search(whole.text, rest_from)
        if later and later["closes"]:
            return _OpenCode(opening.start(), whole.offsets[later.end()])
        if not later and more_may_come:
            return _OpenCode(opening.start(), whole.offsets[-1])
        done = opening.end()
    return None


@cache
def _markdown_it() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": _MAX_NESTING}).enable("table")
    parser.use(footnote_plugin, inline=False).use(admon_plugin)
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # nothing is rendered
    blocks = parser.block.ruler
    inline = parser.inline.ruler
    blocks.at("fence", _bounded(rules_block.fence, _fence_is_unclosed), {"alt": _INTERRUPTS})
    html_block = _bounded(rules_block.html_block, _html_is_unclosed)
    blocks.at("html_block", html_block, {"alt": _INTERRUPTS[:3]})
    blocks.before("table", "formula", _formula_block, {"alt": _INTERRUPTS})
    inline.before("escape", "markup", _markup)
    inline.at("backticks", _leaving_out(rules_inline.backtick))
    inline.at("link", _masking_link(rules_inline.link, "["))
    inline.at("image", _masking_link(rules_inline.image, "!["))
    inline.at("autolink", _leaving_out(rules_inline.autolink))
    return parser


def _bounded(rule: _BlockRule, is_unclosed: Callable[[Token, bool], bool]) -> _BlockRule:
    """The rule, but a block of its that is never closed stops at the first empty line."""

    def bounded(state: StateBlock, start: int, end: int, silent: bool) -> bool:
        if not rule(state, start, end, silent):
            return False
        if silent or state.env["more_may_come"]:
            return True
        empty_line = next((line for line in range(start, state.line) if state.isEmpty(line)), 0)
        ends_the_file = state.level == 0 and state.line == end
        if empty_line and is_unclosed(state.tokens[-1], ends_the_file):
            state.tokens.pop()
            rule(state, start, empty_line, silent)
        return True

    return bounded


def _fence_is_unclosed(token: Token, ends_the_file: bool) -> bool:
    """One that a list item or a quotation ends hides nothing beyond that."""
    assert token.map
    lines_after_opening = token.map[1] - token.map[0] - 1
    return ends_the_file and token.content.count("\n") == lines_after_opening


def _html_is_unclosed(token: Token, ends_the_file: bool) -> bool:
    """Also where the closing tag that the parser found belongs to a later element."""
    whole = MARKUP.match(token.content.lstrip())
    return not (whole and (whole["element"] or whole[0].startswith(("<!", "<?"))))


def _formula_block(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """From a line that opens with $$ to one that ends with it. LaTeX allows no empty line there."""

    def text_of(line: int) -> str:
        return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]].rstrip()

    first = text_of(start)
    if not first.startswith("$$") or "$$" in first[2:] or state.is_code_block(start):
        return False
    last = start + 1
    while last < end and not state.isEmpty(last) and "$$" not in text_of(last):
        last += 1
    is_closed = last < end and text_of(last).endswith("$$") and text_of(last).count("$$") == 1
    if not is_closed and not (last == end and state.env["more_may_come"]):
        return False
    if not silent:
        state.line = min(last + 1, end)
        state.push("formula", "", 0).map = [start, state.line]
    return True


def _markup(state: StateInline, silent: bool) -> bool:
    found = MARKUP.match(state.src, state.pos, state.posMax)
    if not found:
        return False
    is_link_text = found[0].startswith("[[") and state.src.startswith("(", found.end())
    splits_code_span = found[0].count("`") % 2 and "`" in state.src[found.end() :]
    if is_link_text or splits_code_span:
        return False
    if not silent:
        state.env["mask"].add_markup(found, state.env["shift"])
    state.pos = found.end()
    return True


def _leave_out(state: StateInline, start: int) -> None:
    shift = state.env["shift"]
    state.env["mask"].leave_out(shift + start, shift + state.pos)


def _leaving_out(rule: _InlineRule) -> _InlineRule:
    """The rule, with all that it consumes left out. Of unpaired backticks that is only those."""

    def leaving_out(state: StateInline, silent: bool) -> bool:
        start = state.pos
        matched = rule(state, silent)
        if matched and not silent:
            _leave_out(state, start)
        return matched

    return leaving_out


def _masking_link(rule: _InlineRule, opening: str) -> _InlineRule:
    """The rule of a link or an image. Its text is prose, unless that is its label too."""

    def masking(state: StateInline, silent: bool) -> bool:
        start, shift = state.pos, state.env["shift"]
        if silent or not state.src.startswith(opening, start):
            return rule(state, silent)
        text_start = start + len(opening)
        text_end = state.md.helpers.parseLinkLabel(state, text_start - 1, False)
        if not rule(state, True):
            state.pos = start
            return False
        end = state.pos
        if state.src[text_end:end] in ("]", "][]"):
            _leave_out(state, start)
            return True
        mask = state.env["mask"]
        mark = mask.skip if opening == "[" else mask.leave_out  # an image is no part of a sentence
        mark(shift + start, shift + text_start)
        mark(shift + text_end, shift + end)
        text = state.src[text_start:text_end]
        state.md.inline.parse(text, state.md, {**state.env, "shift": shift + text_start}, [])
        return True

    return masking
