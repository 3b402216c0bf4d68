"""A file as a series of blocks, each with the text that a reader would see in it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import Any

from pinyin_lm.errors import InputError, at
from pinyin_lm.repair.documents.form import LINE_END, WRAP, Form, FormError, Run

_BLOCK = 16_000  # characters of the file
_FULL_LINE, _RAGGED = 14, 2  # characters


class Block:
    """`raw` is a piece of the file, and `text` its runs and their joints."""

    def __init__(
        self, raw: str, runs: list[Run], start: int = 0, line: int = 1, column: int = 1
    ) -> None:
        self.raw, self._runs, self.start = raw, runs, start
        self._first = line, column
        self._counted = 0, line, column
        pieces = [run.joint + run.text for run in runs]
        self.text = _with_wraps("".join(pieces))
        self._ends = [*accumulate(map(len, pieces))]

    def _run(self, place: int) -> tuple[Run, int]:
        number = bisect_right(self._ends, place)
        run = self._runs[number]
        return run, run.start + run.width * (place - self._ends[number] + len(run.text))

    def sureness(self, place: int) -> float | None:
        return self._run(place)[0].sureness

    def patch(self, place: int, character: str) -> tuple[int, int, str]:
        """What must replace which part of `raw` for the text to have that character."""
        run, start = self._run(place)
        return start, start + run.width, run.escape.format(ord(character)) or character

    def patched(self, changes: Iterable[Sequence[Any]]) -> str:
        pieces: list[str] = []
        done = 0
        for start, end, new in (self.patch(place, character) for place, character, *_ in changes):
            pieces += self.raw[done:start], new
            done = end
        return "".join([*pieces, self.raw[done:]])

    def line_and_column(self, offset: int) -> tuple[int, int]:
        """Of a place in `raw`, both from 1. It is quick for rising places."""
        if offset < self._counted[0]:
            self._counted = 0, *self._first
        done, line, column = self._counted
        passed = (
            self.raw[done:offset].replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
        )
        if "\n" in passed:
            line, column = line + passed.count("\n"), -passed.rfind("\n")
        self._counted = offset, line, column + len(passed)
        return self._counted[1:]


def _with_wraps(text: str) -> str:
    """Three lines in a row that are about as long most likely only wrap."""
    lines = text.split(LINE_END)
    sizes = [0, *(len(line.rpartition("\n")[2]) for line in lines[:-1]), 0]
    joints = [
        WRAP if size >= _FULL_LINE and max(abs(size - a), abs(size - b)) <= _RAGGED else LINE_END
        for a, size, b in zip(sizes, sizes[1:], sizes[2:])
    ]
    return "".join(map(str.__add__, lines, [*joints, ""]))


def blocks_of(
    texts: Iterable[str], name: str, told: Callable[[str], Form]
) -> Iterator[Block | None]:
    """None follows an empty text, which says that the input waits."""
    form, waiting, place = None, "", (0, 1, 1)
    held: list[str] = []
    size, enough = 0, _BLOCK
    try:
        for text in chain(texts, [None]):
            held.append(text or "")
            size += len(held[-1])
            if text and size < enough:
                continue
            waiting = "".join(held)
            if form is None and text == "" and not _shows_its_form(waiting):
                continue
            form = form or told(waiting)
            end = len(waiting) if text is None else form.whole(waiting)
            if size - end > form.longest:
                raise FormError(
                    end, f"more than {form.longest:,} characters in one piece; split it"
                )
            if end:
                block = Block(waiting[:end], [*form.runs(waiting[:end])], *place)
                place = block.start + end, *block.line_and_column(end)
                yield block
            held, size = [waiting[end:]], size - end
            enough = max(_BLOCK, 2 * size)
            if text == "":
                yield None
    except FormError as error:
        line, _ = Block(waiting, [], *place).line_and_column(error.place)
        raise at(name, line, str(error)) from None


def _shows_its_form(start: str) -> bool:
    """A number alone may be that of a subtitle, and a tag needs those after it."""
    bare = start.strip("\ufeff \t\r\n")
    return "\n" in start and bool(bare) and not (bare.isdecimal() or bare.startswith("<"))


def in_context(blocks: Iterable[Block | None]) -> Iterator[tuple[str, Block, str]]:
    """Each with the text before and after it, as far as that has come. A fault waits its turn."""
    before, held = "", None
    try:
        for block in chain(blocks, [None]):
            if held:
                yield before, held, block.text[:_BLOCK] if block else ""
                before = (before + held.text)[-_BLOCK:]
            held = block
    except InputError:
        if held:
            yield before, held, ""
        raise
