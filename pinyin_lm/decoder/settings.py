"""How widely to search, and opening a model for it."""

from __future__ import annotations

import math
from typing import NamedTuple

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._search import Search
from pinyin_lm.errors import InputError
from pinyin_lm.model.model import Model
from pinyin_lm.text.files import Path

MAX_NBEST = 10_000
UNLIMITED_STATES = 2**32 - 1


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
