"""A block is a stretch of a file, with the text that a reader would see in it.

A proofreader edits that text, and the block turns its edits into edits of the file.
"""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from pinyin_lm.documents.parser import (
    CHINESE,
    LINE_END,
    WRAP,
    Copy,
    MappedText,
    Run,
    count_chinese,
)
from pinyin_lm.errors import InputError

# Sizes count Chinese characters, so that English beside the Chinese moves no cut.
BLOCK_CHINESE = 14_000
MAX_BLOCK_CHARACTERS = 1_000_000  # bounds the memory where there is hardly any Chinese

# Chosen by hand: lines this long, and this close in length, look like a wrapped paragraph.
_SHORTEST_WRAPPED_LINE = 14
_WRAPPED_LINE_SLACK = 2

_CHINESE_RUN = re.compile(f"{CHINESE.pattern}+")


class Edit(NamedTuple):
    """Replace `start` to `end`. An empty span inserts, and an empty replacement deletes."""

    start: int
    end: int
    replacement: str


class Position(NamedTuple):
    """In the file. The offset counts characters from 0; the line and the column count from 1."""

    offset: int = 0
    line: int = 1
    column: int = 1

    def after(self, raw: str) -> Position:
        """The position at the end of a stretch of the file that starts here."""
        seen = raw.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
        line_ends = seen.count("\n")
        column = len(seen) - seen.rfind("\n") if line_ends else self.column + len(seen)
        return Position(self.offset + len(raw), self.line + line_ends, column)


class Block:
    """`raw` is the stretch of the file from `start` on. `text` is its runs and their joints."""

    def __init__(
        self,
        raw: str,
        position: Position,
        runs: Sequence[Run],
        copies: Iterable[Copy] = (),
        keeps_length: bool = False,
    ) -> None:
        self.raw = raw
        self._keeps_length = keeps_length
        self.start = position.offset
        self._first_position = self._last_position = position
        self._runs = runs
        pieces = [run.joint + run.source.text for run in runs]
        self._run_ends = list(accumulate(map(len, pieces)))
        self.text = _mark_wrapped_lines("".join(pieces))
        self.chinese_count = count_chinese(self.text)
        self._copies: dict[int, list[Copy]] = {}
        for copy in copies:
            self._copies.setdefault(copy.original, []).append(copy)

    @classmethod
    def of_text(cls, text: str) -> Block:
        """Text that is taken just as it is."""
        return cls(text, Position(), [Run(MappedText.at(0, text))])

    def _locate(self, index: int) -> tuple[Run, int]:
        """The run that holds `text[index]`, and the index within it, which is -1 for its joint."""
        number = bisect_right(self._run_ends, index)
        run = self._runs[number]
        return run, index - self._run_ends[number] + len(run.source.text)

    def confidence(self, index: int) -> float | None:
        """How sure the recogniser was of `text[index]`, if the file says."""
        run, within = self._locate(index)
        copies = self._copies.get(run.source.offsets[max(within, 0)], ())
        stated = (run.confidence, *(copy.confidence for copy in copies))
        return next((value for value in stated if value is not None), None)

    def position(self, index: int) -> Position:
        """Where `text[index]` is in the file. This is quickest for rising indices."""
        if index < len(self.text):
            run, within = self._locate(index)
            offset = run.source.offsets[max(within, 0)]
        else:
            offset = self._runs[-1].source.offsets[-1] if self._runs else self.start
        return self.position_at(offset)

    def position_at(self, offset: int) -> Position:
        """Of an offset of the file within this block."""
        known = self._last_position
        if offset < known.offset:
            known = self._first_position
        self._last_position = known.after(self.raw[known.offset - self.start : offset - self.start])
        return self._last_position

    def offsets_of(self, edit: Edit) -> tuple[int, int]:
        """Where an edit of `text` starts and ends in the file."""
        if edit.start == edit.end:
            insertion = next(self._insertions(edit.start, edit.replacement))
            return self.start + insertion.start, self.start + insertion.end
        start, _ = self._stored_spans(edit.start)[0]
        _, end = self._stored_spans(edit.end - 1)[0]
        return self.start + start, self.start + end

    def allows(self, edit: Edit) -> bool:
        """Whether the file's structure is safe from an edit of `text`.

        To drop a character beside markup could break it, as it would the bold of **“甲”的**乙.
        """
        start, end, new = edit
        if len(new) == end - start:
            return True
        if self._keeps_length or new or start == end:
            return not self._keeps_length
        run, within = self._locate(start)
        text = run.source.text
        stop = within + end - start
        if within < 0 or stop > len(text) or end - start == len(text):
            return False
        is_repeat = text.startswith(text[within:stop], stop)
        follows_markup = within == 0 and start > 0 and not run.joint
        precedes_markup = stop == len(text) and bool(self._stored_spans(end))
        return is_repeat or not (follows_markup or precedes_markup)

    def _stored_spans(self, index: int) -> list[tuple[int, int]]:
        """Each span of `raw` that holds `text[index]`. A joint has none."""
        if not 0 <= index < len(self.text):
            return []
        run, within = self._locate(index)
        if within < 0:
            return []
        start, end = run.source.offsets[within : within + 2]
        spans = [(start, end), *((copy.start, copy.end) for copy in self._copies.get(start, ()))]
        return [(start - self.start, end - self.start) for start, end in spans]

    def file_edits(self, edits: Iterable[Edit]) -> list[Edit]:
        """The edits of `raw`, in order, that make these edits of `text`.

        Markup and line ends within an edited span stay, and an escape stays an escape.
        """
        found = [each for edit in edits for each in self._file_edits(edit)]
        return sorted(found, key=lambda edit: (edit.start, edit.end))

    def _file_edits(self, edit: Edit) -> Iterator[Edit]:
        characters = list(filter(None, map(self._stored_spans, range(edit.start, edit.end))))
        if not characters:
            yield from self._insertions(edit.start, edit.replacement)
        for number, spans in enumerate(characters):
            is_last = number == len(characters) - 1
            new = edit.replacement[number:] if is_last else edit.replacement[number : number + 1]
            for start, end in spans:
                yield Edit(start, end, _escaped_like(self.raw[start:end], new))

    def _insertions(self, index: int, new: str) -> Iterator[Edit]:
        """New text follows the character before it. At a line's start it precedes the next."""
        previous = self._stored_spans(index - 1)
        for start, end in previous or self._stored_spans(index):
            offset = end if previous else start
            yield Edit(offset, offset, _escaped_like(self.raw[start:end], new))

    def edited(self, edits: Iterable[Edit]) -> str:
        """`raw` after these edits of `text`."""
        return edited(self.raw, self.file_edits(edits))


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The edits must be in order."""
    pieces: list[str] = []
    done = 0
    for start, end, replacement in edits:
        pieces += text[done:start], replacement
        done = end
    return "".join(pieces) + text[done:]


def _escaped_like(stored: str, new: str) -> str:
    """New text, written in the way that a character of the file was."""
    if stored.startswith("\\u"):
        escaped = json.dumps(new)[1:-1]
        if re.search("[A-F]", stored):
            return re.sub(r"(?<=\\u)\w{4}", lambda digits: digits[0].upper(), escaped)
        return escaped
    if stored.startswith("&#"):
        template = "&#x{:X};" if stored[2] in "xX" else "&#{};"
        return "".join(template.format(ord(character)) for character in new)
    return new


def _mark_wrapped_lines(text: str) -> str:
    """LINE_END becomes WRAP after a line that is about as long as both of its neighbours."""
    *lines, last = text.split(LINE_END)
    lengths = [0, *(len(line.rpartition("\n")[2]) for line in lines), 0]
    pieces = []
    for line, before, length, after in zip(lines, lengths, lengths[1:], lengths[2:]):
        is_even = max(abs(length - before), abs(length - after)) <= _WRAPPED_LINE_SLACK
        pieces += [line, WRAP if is_even and length >= _SHORTEST_WRAPPED_LINE else LINE_END]
    return "".join(pieces) + last


def in_context(blocks: Iterable[Block | None]) -> Iterator[tuple[str, Block, str] | None]:
    """Each block with the text before and after it.

    None among the blocks says that the input waits, so the block before it gets no text after it.
    It is passed on, and one more ends the results.
    An error in the input is raised once the blocks before it have been given.
    """
    before, held = "", None
    try:
        for block in chain(blocks, [None]):
            if held:
                yield before, held, _context_at_start(block.text) if block else ""
                before = _context_at_start((before + held.text)[::-1])[::-1]
            if block is None:
                yield None
            held = block
    except InputError:
        if held:
            yield before, held, ""
        raise


def _context_at_start(text: str) -> str:
    """As much as a block would hold."""
    left = BLOCK_CHINESE
    for run in _CHINESE_RUN.finditer(text, 0, MAX_BLOCK_CHARACTERS):
        start, end = run.span()
        if end - start > left:
            return text[: start + left]
        left -= end - start
    return text[:MAX_BLOCK_CHARACTERS]
