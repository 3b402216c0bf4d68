"""The Python side of a search: its pruning limits, opening a model, and a pool for threads."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, NamedTuple, TypeVar

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._paths import NoPathError
from pinyin_lm.decoder._search import Search
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model, as_model

MAX_NBEST = 10_000
MAX_NBEST_LENGTH = 2_000_000
UNLIMITED = 2**32 - 1

Worker = TypeVar("Worker")


class PruningLimits(NamedTuple):
    """What a search may drop, in base-10 units."""

    beam: float  # below a column's best, by the word model
    reach: float  # how far context is assumed to lift a word above its unigram
    max_candidates: int  # of a column, that the character model sees
    state_beam: float  # below the best, once it has
    max_states: int
    character_model: bool = True
    look_ahead: float = math.inf  # below the best path through the whole input, with no context

    @classmethod
    def fixed(cls, beam: float) -> PruningLimits:
        """A beam, and no other limit."""
        if not beam > 0:
            raise InputError(f"the beam must be above 0, not {beam}")
        return cls(beam, math.inf, UNLIMITED, beam, UNLIMITED)

    def apply(self, search: Search) -> None:
        """Make `search` this wide."""
        search.beam = self.beam
        search.reach = self.reach
        search.state_beam = self.state_beam
        search.max_candidates = self.max_candidates
        search.max_states = self.max_states
        search.look_ahead = self.look_ahead
        search.use_character_model(self.character_model)

    def with_beam(self, beam: float | None) -> PruningLimits:
        """The other limits follow the beam, so that an infinite one makes the search exact."""
        if beam is None:
            return self
        extra = PruningLimits.fixed(beam).beam - self.beam
        growth = 2 ** min(extra, 32)
        return self._replace(
            beam=beam,
            look_ahead=self.look_ahead + 3 * max(extra, 0),
            reach=max(self.reach + extra / 2, 1),
            max_candidates=min(math.ceil(self.max_candidates * growth), UNLIMITED),
            state_beam=self.state_beam * beam / self.beam,
            max_states=min(math.ceil(self.max_states * growth), UNLIMITED),
        )

    def for_results(self, count: int) -> PruningLimits:
        """With no more candidates or states than that many results can need."""
        states = min(self.max_states, max(2 * count, 32))
        return self._replace(max_states=states, max_candidates=min(self.max_candidates, 4 * states))


class Mixing(NamedTuple):
    """Departures from the model's own mixture of its word and character models, in base 10.

    That mixture makes text likeliest. These make the fewest errors among homophones.
    """

    # Added to the character model's weight, by the longest n-gram that the word model has.
    beside_unigram: float = 0
    beside_bigram: float = 0
    beside_trigram: float = 0
    word_cost: float = 0
    backoff_cost: float = 0  # for a word that was never seen after the last
    rarity_bonus: float = 0  # for each unit of a word's unigram cost


def check_nbest(count: int, length: int) -> None:
    """Refuse a number of results that is out of range, or too large for an input of that length."""
    if not 1 <= count <= MAX_NBEST:
        raise InputError(f"the number of results must be from 1 to {MAX_NBEST:,}, not {count}")
    if count * length > MAX_NBEST_LENGTH:
        raise InputError(
            f"{count:,} results of length {length:,} are more than {MAX_NBEST_LENGTH:,} in all; "
            "ask for fewer, or split the input"
        )


def open_for_search(model: Model | Path | None) -> tuple[Model, Lexicon]:
    """The model, opened if need be, and its lexicon."""
    model = as_model(model)
    try:
        return model, Lexicon(model.file.sections, model.file.ngrams)
    except ValueError as error:
        raise model.file.damaged(error) from None


class Pool(Generic[Worker]):
    """Working memory for searches of one model, lent to one thread at a time."""

    def __init__(self, model: Model, make: Callable[[], Worker]) -> None:
        self._model = model
        self._make = make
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
            raise self._model.file.damaged("it cannot read the input at all") from None
        finally:
            self._idle.append(worker)
