"""The public interface for a user's own rescorer: it is given contests, and returns scores."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError


class Contest(NamedTuple):
    """Rival texts for one place, with what stands before and after it. The decoder's is first."""

    before: str
    texts: tuple[str, ...]
    after: str


# For each contest, a base-10 log probability for each text. Only their differences count.
Rescorer = Callable[[Sequence[Contest]], Sequence[Sequence[float]]]


class ContestRescorer(NamedTuple):
    """A rescorer, and how far behind a rival may be for it to be asked."""

    function: Rescorer
    effort: float

    def leads(self, contests: Sequence[Contest]) -> list[list[float]]:
        """Each text's score less that of the first."""
        answers = [
            list(map(float, scores)) for scores in (self.function(contests) if contests else ())
        ]
        if list(map(len, answers)) != [len(contest.texts) for contest in contests]:
            raise InputError("a rescorer must give one score for each text of each contest")
        if not all(math.isfinite(score) for scores in answers for score in scores):
            raise InputError("a rescorer's scores must be finite numbers")
        return [[score - scores[0] for score in scores] for scores in answers]
