"""What a rescorer is asked, and what it answers."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path

DEFAULT_RESCORER = "google-bert/bert-base-chinese"
DEFAULT_EFFORT = 2.0
_MOST_EFFORT = 10


class Contest(NamedTuple):
    """Rival texts for one place, with what stands before and after it. The decoder's is first."""

    before: str
    texts: tuple[str, ...]
    after: str


# For each contest, a base-10 log probability for each text. Only their differences count.
Rescorer = Callable[[Sequence[Contest]], Sequence[Sequence[float]]]


class Opinion(NamedTuple):
    """A rescorer, and how far behind a rival may be for it to be asked."""

    rescorer: Rescorer
    effort: float

    def leads(self, contests: Sequence[Contest]) -> list[list[float]]:
        """Each text's score less that of the first."""
        answers = [
            [*map(float, scores)] for scores in (self.rescorer(contests) if contests else ())
        ]
        if [*map(len, answers)] != [len(contest.texts) for contest in contests]:
            raise InputError("a rescorer must give one score for each text of each contest")
        if not all(math.isfinite(score) for scores in answers for score in scores):
            raise InputError("a rescorer's scores must be finite numbers")
        return [[score - scores[0] for score in scores] for scores in answers]


def opinion_of(
    careful: bool, rescorer: Rescorer | Path | None, effort: float | None
) -> Opinion | None:
    """A `rescorer` or an `effort` implies `careful`."""
    if not careful and rescorer is None and effort is None:
        return None
    if effort is not None and not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"the effort must be above 0 and at most {_MOST_EFFORT}, not {effort}")
    if not callable(rescorer):
        from pinyin_lm.rescoring.pretrained import pretrained

        rescorer = pretrained(os.fspath(rescorer or DEFAULT_RESCORER))
    return Opinion(rescorer, effort or DEFAULT_EFFORT)
