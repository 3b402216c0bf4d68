"""One hypothesis as a file has it, and the step from a file's scores to natural logarithms."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from pinyin_lm.errors import at, excerpt
from pinyin_lm.lattices.sounds.slots import Hypothesis, best_first

SCORE_KINDS = {"log": "natural logarithms", "cost": "costs", "prob": "probabilities"}

# The names that columns and fields go by, in lower case.
ID_NAMES = ("id", "key", "utt", "utt_id", "uttid", "utterance", "utterance_id", "name")
RANK_NAMES = ("rank", "n", "nbest_rank")
SCORE_NAMES = ("score", "logprob", "log_prob", "am_score", "cost", "prob", "confidence")
TEXT_NAMES = ("text", "hyp", "hypothesis", "transcript", "sentence")
KIND_OF_NAME = {"cost": "cost", "prob": "prob", "confidence": "prob"}

_TENSOR = re.compile(r"tensor\(([^,()]+)(?:,[^()]*)?\)")  # as ESPnet prints a score
_LEAST_LOG_PROBABILITY = -100.0


class Row(NamedTuple):
    file: str
    line: int
    id: str
    text: str
    rank: int | None = None
    score: float | None = None
    score_kind: str | None = None  # where the file says which of `SCORE_KINDS` it is
    reference: str | None = None
    ends_list: bool = False  # the format shows that the utterance has no more


def parse_score(text: str, file: str, line: int) -> float:
    tensor = _TENSOR.fullmatch(text.strip())
    try:
        score = float((tensor[1] if tensor else text).replace("\u2212", "-"))
    except ValueError:
        score = math.nan
    if not math.isfinite(score):
        raise at(file, line, f"the score {excerpt(text)} is not a finite number; correct it")
    return score


def parse_rank(text: str, file: str, line: int) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise at(file, line, f"the rank {excerpt(text)} is not a whole number; correct it")
    return int(text)


class ScoreReader:
    """For one file.

    Unless it is given, the kind of its scores is settled by the first list to show it.
    """

    def __init__(self, kind: str | None) -> None:
        self.kind = kind

    def hypotheses(self, rows: Sequence[Row]) -> list[Hypothesis]:
        """Those of one utterance, the best first."""
        first = rows[0]
        ranks = [row.rank for row in rows if row.rank is not None]
        if len(set(ranks)) < len(ranks):
            cause = (
                f"two hypotheses of {excerpt(first.id)} have one "
                "rank; give each utterance its own id"
            )
            raise at(first.file, first.line, cause)
        rows = sorted(rows, key=lambda row: row.rank or 0)
        scores = [row.score for row in rows if row.score is not None]
        if not scores:
            return [Hypothesis(row.text) for row in rows]
        if len(scores) < len(rows):
            lacking = next(row for row in rows if row.score is None)
            raise at(lacking.file, lacking.line, "this hypothesis has no score, as the others do")
        self.kind = self.kind or first.score_kind or _kind_of(scores, first)
        return best_first([Hypothesis(row.text, self._logarithm(row)) for row in rows])

    def _logarithm(self, row: Row) -> float:
        score = row.score or 0.0
        if self.kind == "cost":
            return -score
        if self.kind != "prob":
            return score
        if not 0 <= score <= 1:
            raise at(row.file, row.line, f"{score:g} is no probability; say --scores log or cost")
        return math.log(score) if score else _LEAST_LOG_PROBABILITY


def _kind_of(scores: list[float], first: Row) -> str | None:
    """None if the scores are all equal, since any kind then gives the same result."""
    if len(set(scores)) == 1:
        return None
    falls = scores == sorted(scores, reverse=True)
    rises = scores == sorted(scores)
    if max(scores) <= 0 and not (rises and first.rank is not None):
        return "log"
    if falls:
        return "prob" if min(scores) >= 0 and max(scores) <= 1 else "log"
    if rises and min(scores) >= 0:
        return "cost"
    cause = f"the scores of {excerpt(first.id)} do not show whether higher is better"
    raise at(first.file, first.line, f"{cause}; say --scores log, cost or prob")
