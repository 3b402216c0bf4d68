"""Rescoring options by contests: the rescorer compares each with what is written, in its context.

This serves users' own rescorers, and pretrained models that have no adapter.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.correction.logistic import weighted_sum
from pinyin_lm.documents.parser import APART, LINE_END, WRAP
from pinyin_lm.proofreading.options import Option
from pinyin_lm.proofreading.settings import CONTEST_WEIGHTS, PROOFREADING
from pinyin_lm.proofreading.suggestions import ScoredOption
from pinyin_lm.rescoring.contests import Contest, ContestRescorer
from pinyin_lm.rescoring.disputes import contest_at

_CONTEXT_CHARACTERS = 24  # on each side
_END_OF_LINE = re.compile(f"[{APART}{LINE_END}]")


def rescored_by_contests(
    options: Sequence[ScoredOption], text: str, rescorer: ContestRescorer
) -> list[ScoredOption]:
    """Those that are worth asking about get new odds. Of the others, only the sure ones stay."""
    asked = [
        ScoredOption(option, weighted_sum(CONTEST_WEIGHTS, features))
        for option, features in contest_features(options, text, rescorer)
    ]
    return [*filter(_is_sure, options), *asked]


def contest_features(
    options: Sequence[ScoredOption], text: str, rescorer: ContestRescorer
) -> list[tuple[Option, tuple[float, ...]]]:
    """The options that are asked about, each with its features for `ContestWeights`."""
    settled: dict[int, str] = {}
    for option, _ in filter(_is_sure, options):
        settled.update(enumerate(option.text, option.place))
    by_span: dict[tuple[int, int], list[ScoredOption]] = {}
    for each in options:
        place = each.option.place
        new = each.option.text
        if place not in settled:
            by_span.setdefault((place, place + len(new)), []).append(each)
    least = PROOFREADING.least_log_odds_per_effort * rescorer.effort
    groups = [group for group in by_span.values() if max(x.log_odds for x in group) > least]

    contests = [_contest(group, text, settled) for group in groups]
    found: list[tuple[Option, tuple[float, ...]]] = []
    for group, (_, *leads) in zip(groups, rescorer.leads(contests)):
        for (option, log_odds), lead in zip(group, leads):
            found.append((option, (log_odds, lead, option.is_decoded, option.evidence.cost, 1)))
    return found


def _is_sure(scored: ScoredOption) -> bool:
    return scored.option.is_decoded and scored.log_odds > PROOFREADING.sure_log_odds


def _contest(group: Sequence[ScoredOption], text: str, settled: dict[int, str]) -> Contest:
    """Among the options for one span. The context has the `settled` changes made in it."""

    def lines_between(start: int, end: int) -> list[str]:
        places = range(max(start, 0), min(end, len(text)))
        corrected = "".join(settled.get(place, text[place]) for place in places)
        return _END_OF_LINE.split(corrected.replace(WRAP, ""))

    start = group[0].option.place
    end = start + len(group[0].option.text)
    before = lines_between(start - _CONTEXT_CHARACTERS, start)[-1]
    after = lines_between(end, end + _CONTEXT_CHARACTERS)[0]
    return contest_at(before, [text[start:end], *(each.option.text for each in group)], after)
