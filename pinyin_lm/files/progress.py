"""Progress bars on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import Any, TypeVar

Block = TypeVar("Block", bound=Sized)

_LEAST_ABBREVIATED = 10_000  # as 10.0k


class Stage:
    """One step of a long job."""

    def __init__(self, bar: Any = None) -> None:
        self._bar = bar

    def advance(self, amount: int) -> None:
        """Report more work as done."""
        if self._bar is not None:
            self._bar.update(amount)

    def through(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Pass blocks on, counting their lengths as work done."""
        for block in blocks:
            yield block
            self.advance(len(block))


class Progress:
    """Shows stages if asked to and if standard error is a terminal."""

    def __init__(self, wanted: bool = False) -> None:
        self._visible = wanted and sys.stderr is not None and sys.stderr.isatty()

    @contextmanager
    def stage(self, name: str, total: int = 0, unit: str = "it") -> Iterator[Stage]:
        """A bar for as long as the block runs; with no total, only the name."""
        if not self._visible:
            yield Stage()
            return
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # its thread would be alive when workers are forked
        layout = None if total else "{desc}…"
        is_large = total >= _LEAST_ABBREVIATED
        with tqdm(
            desc=name, total=total, unit=unit, unit_scale=is_large, leave=False, bar_format=layout
        ) as bar:
            yield Stage(bar)
