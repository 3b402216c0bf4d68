"""Asking a pipe whether it has more to read, or is waiting for an answer."""

from __future__ import annotations

import select
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

_POLLING_SECONDS = 0.005
# Seconds of silence after which a pipe is taken to wait for an answer. The long one keeps a slow
# pipe whole. A program that has waited it out twice in a row gets the short one from then on.
_LONG_SILENCE = 2.0
_SHORT_SILENCE = 0.1
_PAUSES_OF_A_DIALOGUE = 2


class PauseHandler(NamedTuple):
    """A reader calls `answer` when it has given all the lines so far, and `is_pause` holds."""

    is_pause: Callable[[Any], bool]
    answer: Callable[[], object]


def is_silent(stream: Any) -> bool:
    """Whether a pipe has nothing just now. This serves where an early answer is as good."""
    return not stream.seekable() and not has_input(stream, 0)


class Silence:
    """Tells one pipe's pauses from its being slow, where an early answer would lack context."""

    def __init__(self) -> None:
        self._pauses_in_a_row = 0

    def is_pause(self, stream: Any) -> bool:
        if stream.seekable() or has_input(stream, _SHORT_SILENCE):
            return False
        if stream.isatty() or self._pauses_in_a_row >= _PAUSES_OF_A_DIALOGUE:
            return True
        is_waiting = not has_input(stream, _LONG_SILENCE - _SHORT_SILENCE)
        self._pauses_in_a_row = self._pauses_in_a_row + 1 if is_waiting else 0
        return is_waiting


def has_input(stream: Any, seconds: float) -> bool:
    """Whether more, or the end, arrives within that time. What Python has buffered is not seen."""
    try:
        if sys.platform == "win32":
            return _has_input_on_windows(stream, seconds)
        return bool(select.select([stream], [], [], seconds)[0])
    except (OSError, ValueError):
        return False


if sys.platform == "win32":
    import _winapi
    import msvcrt

    def _has_input_on_windows(stream: Any, seconds: float) -> bool:
        """There `select` takes only sockets."""
        handle = msvcrt.get_osfhandle(stream.fileno())
        deadline = time.monotonic() + seconds
        try:
            while not _winapi.PeekNamedPipe(handle)[0]:
                if time.monotonic() >= deadline:
                    return False
                time.sleep(_POLLING_SECONDS)
        except BrokenPipeError:
            pass
        return True
