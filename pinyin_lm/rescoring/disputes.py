"""Turning the rivals of a decoder's best path into contests, and the scores back into changes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pinyin_lm.rescoring.contests import Contest, ContestRescorer
from pinyin_lm.rescoring.windows import followed_by

# Characters.
_CONTEXT = 12
_FAR_CONTEXT = 48
_MOST_TEXTS = 12
_PRONOUN = re.compile("[他她它]")


class Rival(NamedTuple):
    """Other units for those from `start` to `end`. A unit is a character, or a position's text."""

    start: int
    end: int
    units: tuple[str, ...]
    lead: float  # over the best, so at first below 0


class Dispute(NamedTuple):
    units: Sequence[str]
    rivals: Sequence[Rival]
    earlier: str  # the lines before


def narrowed(units: Sequence[str], rival: Rival) -> Rival:
    """Less what it shares with the best at either end."""
    start, end, own, lead = rival
    while start < end and own and units[start] == own[0] and max(end - start, len(own)) > 1:
        start, own = start + 1, own[1:]
    while start < end and own and units[end - 1] == own[-1]:
        end, own = end - 1, own[:-1]
    return Rival(start, end, own, lead)


def contest_at(before: str, texts: Sequence[str], after: str, earlier: str = "") -> Contest:
    """Context is what costs time, so only a pronoun gets much of it."""
    is_pronoun = sum(bool(_PRONOUN.search(text)) for text in texts) > 1
    before = (earlier + before)[-_FAR_CONTEXT:] if is_pronoun else before[-_CONTEXT:]
    return Contest(before, tuple(texts), after[:_CONTEXT])


def judged(
    disputes: Sequence[Dispute], rescorer: ContestRescorer, weight: float
) -> list[list[Rival]]:
    """For each, its distinct rivals with their leads by both models, the best first."""
    groups = [
        (n, group) for n, each in enumerate(disputes) for group in _by_span(each.units, each.rivals)
    ]
    contests = []
    for number, group in groups:
        (units, _, earlier) = disputes[number]
        (start, end, _, _) = group[0]
        texts = ["".join(units[start:end]), *("".join(rival.units) for rival in group)]
        before = "".join(units[max(start - _FAR_CONTEXT, 0) : start])
        after = "".join(units[end : end + _CONTEXT])
        after += "。" * units[-1][-1:].isalnum()  # a pretrained model has seen few lines without
        contests.append(contest_at(before, texts, after, earlier))
    found: list[list[Rival]] = [[] for _ in disputes]
    for (number, group), leads in zip(groups, rescorer.leads(contests)):
        found[number] += [
            rival._replace(lead=rival.lead + weight * lead) for rival, lead in zip(group, leads[1:])
        ]
    return [sorted(rivals, key=lambda rival: -rival.lead) for rivals in found]


def in_turn(found: Iterable[tuple[Sequence[str], list[Rival]]], earlier: str = "") -> list[Dispute]:
    """Lines, each after those before it."""
    disputes = []
    for units, rivals in found:
        disputes.append(Dispute(units, rivals, earlier))
        earlier = followed_by(earlier, "".join(units))
    return disputes


def _by_span(units: Sequence[str], rivals: Iterable[Rival]) -> list[list[Rival]]:
    spans: dict[tuple[int, int], dict[str, Rival]] = {}
    for rival in sorted((narrowed(units, each) for each in rivals), key=lambda each: -each.lead):
        if (text := "".join(rival.units)) != "".join(units[rival.start : rival.end]):
            spans.setdefault(rival[:2], {}).setdefault(text, rival)
    return [list(texts.values())[: _MOST_TEXTS - 1] for texts in spans.values()]


def winners(rivals: Sequence[Rival]) -> list[Rival]:
    """Of judged rivals, those to take, from the end backward. Each was judged beside the best."""
    taken: list[Rival] = []
    for rival in rivals:
        if rival.lead > 0 and all(rival.end < x.start or x.end < rival.start for x in taken):
            taken.append(rival)
    return sorted(taken, reverse=True)


def with_changes(units: Sequence[str], changes: Iterable[Rival]) -> list[str]:
    changed = list(units)
    for start, end, own, _ in changes:
        changed[start:end] = own
    return changed


def shares_by_place(units: Sequence[str], rivals: Iterable[Rival]) -> dict[int, dict[str, float]]:
    """For each place that rivals of its own length dispute, the probability of each unit."""
    leads: dict[int, dict[str, float]] = {}
    for start, _, own, lead in rivals:
        for place, unit in enumerate(own, start):
            if unit != units[place]:
                here = leads.setdefault(place, {units[place]: 0})
                here[unit] = max(here.get(unit, lead), lead)
    odds = {
        place: {unit: 10 ** min(lead, 30) for unit, lead in here.items()}
        for place, here in leads.items()
    }
    return {
        place: {unit: n / sum(here.values()) for unit, n in here.items()}
        for place, here in odds.items()
    }
