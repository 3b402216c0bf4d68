"""What a recogniser hands us."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.repair._candidates import ANY_CHARACTER, firsts, flatten
from pinyin_lm.repair.places import Page, Piece
from pinyin_lm.text.forms import plain_forms, without_gaps

SCORES = ("prob", "cost", "rank")
UNITS = ("characters", "syllables")
MAX_POSITIONS = 200_000
MAX_WILDCARDS = 2000  # each is thousands of candidates
_SPELT = re.compile("[a-zü:\u00e0-\u01dc]{1,7}[0-5]?")


class ScoredLattice:
    """One sentence or paragraph: for each position, the candidates of a recogniser.

    A candidate is a text or a (text, score) pair. An empty text means that there may be nothing at
    that position, and U+FFFD, if it is not the first, that it may be any character.
    `scores` is "prob", "cost" (lower is better, on any scale) or "rank" (no scores,
    best first). `units` is "characters" or "syllables". Both are inferred if left out, except that
    costs must be named. A line of the text ends before each position in `line_breaks`.
    """

    def __init__(
        self,
        candidates: Sequence[Any],
        scores: str | None = None,
        *,
        units: str | None = None,
        truth: str | None = None,
        line_breaks: Iterable[int] = (),
    ) -> None:
        for name, value, allowed in (("scores", scores, SCORES), ("units", units, UNITS)):
            if value is not None and value not in allowed:
                found = excerpt(value) if isinstance(value, str) else type(value).__name__
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {found}")
        if truth is not None and not isinstance(truth, str):
            raise InputError("truth must be a string")
        self._texts, self._costs, self._starts, self.scores = flatten(candidates, scores)
        if len(self) > MAX_POSITIONS:
            raise InputError(f"more than {MAX_POSITIONS:,} positions; split it into sentences")
        if self._texts.count(ANY_CHARACTER) > MAX_WILDCARDS:
            raise InputError(f"more than {MAX_WILDCARDS:,} wildcards; split it into sentences")
        self.units = units or UNITS[self._looks_spelt()]
        self.truth = truth and plain_forms(truth, wide_letters=False)
        if self.truth and " " in self.truth and " " not in self._texts:
            self.truth = without_gaps(self.truth)
        self.line_breaks = tuple(line_breaks)
        # Set by readers that know their recogniser: what one unit of its costs is, in nats.
        self._known_scale: float | None = None
        # Set by readers of pages.
        self._page: Page | None = None
        self._pieces: Sequence[Piece] = ()

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __repr__(self) -> str:
        return f"<ScoredLattice {self.text!r}>"

    def _looks_spelt(self) -> bool:
        if min(self._texts[:50], default="") > "\u01dc":
            return False
        spelt = [*map(_SPELT.fullmatch, self._texts[:50])]
        return sum(len(m[0]) > 1 for m in spelt if m) * 2 > len(spelt)

    @cached_property
    def _firsts(self) -> list[int]:
        return firsts(self._costs, self._starts)

    @property
    def text(self) -> str:
        """What the recogniser would have written."""
        return self._joined([self._texts[first] for first in self._firsts])

    def _joined(self, pieces: list[str]) -> str:
        """One piece for each position, as lines."""
        if not self.line_breaks:
            return "".join(pieces)
        bounds = [0, *self.line_breaks, len(pieces)]
        return "\n".join("".join(pieces[a:b]) for a, b in pairwise(bounds))

    def _with(self, positions: Sequence[Sequence[tuple[str, float]]]) -> ScoredLattice:
        """The same lattice with other candidates, whose costs are on this one's scale."""
        other = ScoredLattice(positions, "cost", units=self.units, truth=self.truth)
        other.scores, other.line_breaks = self.scores, self.line_breaks
        other._known_scale = self._known_scale
        return other

    def _positions(
        self, first: int = 0, count: int = MAX_POSITIONS
    ) -> list[list[tuple[str, float]]]:
        bounds = pairwise(self._starts[first : first + count + 1])
        return [list(zip(self._texts[a:b], self._costs[a:b])) for a, b in bounds]


def checked_list(lattices: Iterable[ScoredLattice]) -> list[ScoredLattice]:
    """For the calls that users hand lattices to."""
    items = list(lattices)
    for item in items:
        if not isinstance(item, ScoredLattice):
            remedy = "make one from the candidates, or call read_lattices"
            raise TypeError(f"expected a ScoredLattice, not {type(item).__name__}; {remedy}")
    return items
