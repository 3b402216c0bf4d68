"""Worker processes that need nothing of the program that starts them."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import Any

_HIDING = threading.RLock()
_MOST_ON_WINDOWS = 61  # it cannot wait for more at once


@contextmanager
def script_hidden() -> Iterator[None]:
    """A spawned process would run the user's script again, which may have no `__main__` guard."""
    with _HIDING:
        script = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


class Processes(ProcessPoolExecutor):
    def __init__(self, jobs: int) -> None:
        if sys.platform == "win32":
            jobs = min(jobs, _MOST_ON_WINDOWS)
        super().__init__(jobs, initializer=start_worker)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        with script_hidden():  # this is where workers start
            return super().submit(function, *arguments, **named)


def start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=exit_with_parent, daemon=True).start()
