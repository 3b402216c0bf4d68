"""`lint --interactive`: one key for each finding, and the accepted ones go into their files."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pinyin_lm.documents.sources import open_source
from pinyin_lm.errors import InputError
from pinyin_lm.files.in_place import InPlaceEdit
from pinyin_lm.linting.linter import FileFindings, Finding
from pinyin_lm.linting.outputs import as_text, edits_of

_PROMPT = "    Change it? y: yes, n: no, q: keep the answers so far and stop "
_STOP_KEYS = ("q", "", "\x03", "\x04")  # the end of input, Ctrl-C and Ctrl-D too


def ask(findings: Sequence[Finding]) -> dict[Finding, bool]:
    """Whether each is accepted. Those after a stop are left out."""
    answers = {}
    with _single_keys():
        for number, finding in enumerate(findings, 1):
            print(f"[{number}/{len(findings)}] {as_text(finding)}\n{_PROMPT}", end="", flush=True)
            key = _next_answer()
            print(key if key.isprintable() else "")
            if key in _STOP_KEYS:
                break
            answers[finding] = key == "y"
    return answers


def apply(file: FileFindings, accepted: Sequence[Finding], encoding: str | None) -> None:
    """A Word file gets them as tracked changes."""
    edit = InPlaceEdit(file.path)
    source = open_source(file.path, encoding)
    if "".join(source.texts()) != file.text:
        raise InputError(
            f"{source.name}: left alone, since it changed after it was read; run the command again"
        )
    edit.commit(io.BytesIO(source.patched(file.text, edits_of(accepted)) + source.rest()))


def _next_answer() -> str:
    """Other keys are passed over, such as the line ends of a pipe."""
    try:
        while (key := _next_key().lower()) not in ("y", "n", *_STOP_KEYS):
            pass
    except KeyboardInterrupt:
        return "q"
    return key


def _next_key() -> str:
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        return msvcrt.getwch()
    return os.read(sys.stdin.fileno(), 1).decode("latin-1")


@contextmanager
def _single_keys() -> Iterator[None]:
    """A terminal then gives each key at once, and does not show it."""
    if sys.platform == "win32" or not sys.stdin.isatty():
        yield
        return
    import termios
    import tty

    before = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, before)
