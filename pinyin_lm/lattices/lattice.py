"""`ScoredLattice`: a recogniser's candidates for one sentence, with their scores.

Every reader makes these, and `LatticeCorrector` decodes them.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.lattices._candidates import ANY_CHARACTER, firsts, flatten
from pinyin_lm.lattices.places import Page, TextBox
from pinyin_lm.text.forms import plain_forms, without_gaps

UNITS = ("characters", "syllables")
MAX_POSITIONS = 200_000
MAX_WILDCARDS = 2000  # each is thousands of candidates
_PINYIN_LETTER = re.compile("[a-zü:\u00e0-\u01dc]")
_SYLLABLE = re.compile(f"{_PINYIN_LETTER.pattern}{{1,7}}[0-5]?")
_SAMPLED_CANDIDATES = 50

Position = list[tuple[str, float]]  # each candidate's text and cost


class CandidateTable:
    """All the candidates of a lattice, end to end. Those of position n begin at `starts[n]`."""

    __slots__ = ("costs", "firsts", "starts", "texts")

    def __init__(self, texts: list[str], costs: array[float], starts: array[int]) -> None:
        self.texts = texts
        self.costs = costs  # lower is better, whatever kind of score was given
        self.starts = starts
        self.firsts = firsts(costs, starts)  # for each position, the recogniser's first choice

    def first_choices(self) -> list[str]:
        return list(map(self.texts.__getitem__, self.firsts))

    def place_of(self, candidate: int) -> int:
        """The position that a candidate belongs to."""
        return bisect_right(self.starts, candidate) - 1

    def positions(self, first: int = 0, count: int = MAX_POSITIONS) -> list[Position]:
        bounds = pairwise(self.starts[first : first + count + 1])
        return [list(zip(self.texts[start:end], self.costs[start:end])) for start, end in bounds]


class Origin(NamedTuple):
    """What a reader knows about a lattice, beyond its candidates."""

    cost_scale: float | None = None  # one unit of its costs in nats, if the recogniser is known
    page: Page | None = None
    boxes: Sequence[TextBox] = ()
    frames: Sequence[range] = ()  # of a CTC matrix, for each position


NO_ORIGIN = Origin()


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
        texts, costs, starts, self.scores = flatten(candidates, scores)
        # These two are for the package's own use. They are no part of the public interface.
        self.table = CandidateTable(texts, costs, starts)
        self.origin = NO_ORIGIN
        if len(starts) - 1 > MAX_POSITIONS:
            raise InputError(f"more than {MAX_POSITIONS:,} positions; split it into sentences")
        if len(texts) > MAX_WILDCARDS and texts.count(ANY_CHARACTER) > MAX_WILDCARDS:
            raise InputError(f"more than {MAX_WILDCARDS:,} wildcards; split it into sentences")
        self.units = units or ("syllables" if _look_like_syllables(texts) else "characters")
        self.truth = truth and plain_forms(truth, wide_letters=False)
        if self.truth and " " in self.truth and " " not in texts:
            self.truth = without_gaps(self.truth)
        self.line_breaks = tuple(line_breaks)

    def __len__(self) -> int:
        return len(self.table.starts) - 1

    def __repr__(self) -> str:
        return f"<ScoredLattice {self.text!r}>"

    @property
    def text(self) -> str:
        """What the recogniser would have written."""
        return joined_text(self, self.table.first_choices())


class RecognisedLattice(ScoredLattice):
    """A lattice from a reader that knows more about it: its recogniser's scale, or its page."""

    def __init__(
        self,
        candidates: Sequence[Any],
        scores: str,
        origin: Origin,
        units: str,
        line_breaks: Iterable[int] = (),
    ) -> None:
        super().__init__(candidates, scores, units=units, line_breaks=line_breaks)
        self.origin = origin


class EditedLattice(ScoredLattice):
    """`source` with other candidates, whose costs are on the scale of its own."""

    def __init__(self, source: ScoredLattice, positions: Sequence[Position]) -> None:
        super().__init__(
            positions,
            "cost",
            units=source.units,
            truth=source.truth,
            line_breaks=source.line_breaks,
        )
        self.scores = source.scores
        self.origin = Origin(source.origin.cost_scale)


def joined_text(lattice: ScoredLattice, texts: list[str]) -> str:
    """One text for each of the lattice's positions, joined into its lines."""
    if not lattice.line_breaks:
        return "".join(texts)
    bounds = [0, *lattice.line_breaks, len(texts)]
    return "\n".join("".join(texts[start:end]) for start, end in pairwise(bounds))


def _look_like_syllables(texts: Sequence[str]) -> bool:
    sample = texts[:_SAMPLED_CANDIDATES]
    if not _PINYIN_LETTER.search("".join(sample)):
        return False  # the usual case, and faster
    syllables = sum(len(text) > 1 and bool(_SYLLABLE.fullmatch(text)) for text in sample)
    return 2 * syllables > len(sample)


def checked_list(lattices: Iterable[ScoredLattice]) -> list[ScoredLattice]:
    """For the calls that users hand lattices to."""
    items = list(lattices)
    for item in items:
        if not isinstance(item, ScoredLattice):
            remedy = "make one from the candidates, or call read_lattices"
            raise TypeError(f"expected a ScoredLattice, not {type(item).__name__}; {remedy}")
    return items
