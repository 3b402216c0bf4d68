"""A rescorer's say on the changes that were proposed for a text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.documents.parser import WRAP
from pinyin_lm.repair.proofing.review import Option
from pinyin_lm.repair.proofing.verdict import CAREFUL_WEIGHTS, Judged, log_odds
from pinyin_lm.rescoring.contests import Opinion
from pinyin_lm.rescoring.disputes import contest_at

_REACH = 24  # characters that may be context
_ENDS_LINE = re.compile("[\n\x1f]")
_LEAST_ODDS_PER_EFFORT = -5.0
_SURE_ODDS = 5.0  # in nats: a change that needs no second opinion


def reconsidered(judged: Sequence[Judged], text: str, opinion: Opinion) -> list[Judged]:
    """Those that are worth asking about get new odds. Of the others, only the sure ones stay."""
    asked = with_leads(judged, text, opinion)
    return [
        *filter(_is_sure, judged),
        *(Judged(x, log_odds(CAREFUL_WEIGHTS, own)) for x, own in asked),
    ]


def _is_sure(judged: Judged) -> bool:
    return judged.option.is_decoded and judged.log_odds > _SURE_ODDS


def with_leads(
    judged: Sequence[Judged], text: str, opinion: Opinion
) -> list[tuple[Option, tuple[float, ...]]]:
    """The options that are asked about, with their features."""
    settled = {
        n: c for each, _ in filter(_is_sure, judged) for n, c in enumerate(each.text, each.place)
    }
    spans: dict[tuple[int, int], list[Judged]] = {}
    for each in judged:
        if each.option.place not in settled:
            spans.setdefault(
                (each.option.place, each.option.place + len(each.option.text)), []
            ).append(each)
    least = _LEAST_ODDS_PER_EFFORT * opinion.effort
    spans = {span: own for span, own in spans.items() if max(each.log_odds for each in own) > least}

    def mended(start: int, end: int) -> list[str]:
        pieces = (settled.get(at, text[at]) for at in range(max(start, 0), min(end, len(text))))
        return _ENDS_LINE.split("".join(pieces).replace(WRAP, ""))

    contests = [
        contest_at(
            mended(start - _REACH, start)[-1],
            [text[start:end], *(each.option.text for each in own)],
            mended(end, end + _REACH)[0],
        )
        for (start, end), own in spans.items()
    ]
    return [
        (each.option, (each.log_odds, lead, each.option.is_decoded, each.option.evidence.cost, 1))
        for own, leads in zip(spans.values(), opinion.leads(contests))
        for each, lead in zip(own, leads[1:])
    ]
