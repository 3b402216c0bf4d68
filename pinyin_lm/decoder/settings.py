"""How widely to search, and opening a model for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, NamedTuple, TypeVar

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._paths import NoPathError
from pinyin_lm.decoder._search import Search
from pinyin_lm.errors import InputError
from pinyin_lm.model.model import Model
from pinyin_lm.text.files import Path

MAX_NBEST = 10_000
UNLIMITED_STATES = 2**32 - 1

Worker = TypeVar("Worker")


class Width(NamedTuple):
    """What a search may drop, in base-10 units."""

    beam: float
    max_states: int
    reach: float

    def apply(self, search: Search) -> None:
        """Make `search` this wide."""
        search.beam, search.max_states, search.reach = self

    def with_beam(self, beam: float | None) -> Width:
        """The other limits follow the beam, so that an infinite one makes the search exact."""
        if beam is None:
            return self
        if not beam > 0:
            raise InputError(f"the beam must be above 0, not {beam}")
        states = self.max_states * 2 ** min(beam - self.beam, 32)
        reach = max(self.reach + (beam - self.beam) / 2, 1)
        return Width(beam, min(math.ceil(states), UNLIMITED_STATES), reach)


def check_nbest(count: int) -> None:
    """Refuse a number of results that is out of range."""
    if not 1 <= count <= MAX_NBEST:
        raise InputError(f"the number of results must be from 1 to {MAX_NBEST:,}, not {count}")


def open_for_search(model: Model | Path | None) -> tuple[Model, Lexicon]:
    """The model, opened if need be, and its lexicon."""
    if not isinstance(model, Model):
        model = Model(model)
    try:
        return model, Lexicon(model._file.sections, model._ngrams)
    except ValueError as error:
        raise model._file.damaged(error) from None


class Pool(Generic[Worker]):
    """Working memory for searches of one model, lent to one thread at a time."""

    def __init__(self, model: Model, make: Callable[[], Worker]) -> None:
        self._model, self._make = model, make
        self._idle: list[Worker] = []

    @contextmanager
    def borrowed(self) -> Iterator[Worker]:
        """A worker that no other thread holds, since pop and append are atomic."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = self._make()
        try:
            yield worker
        except NoPathError:
            raise self._model._file.damaged("it cannot read the input at all") from None
        finally:
            self._idle.append(worker)
