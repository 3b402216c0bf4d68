"""Asking a pipe whether it has more to read."""

from __future__ import annotations

import select
import sys
import time
from typing import Any

_POLLING_SECONDS = 0.005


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
