"""Rescoring conversions by contests: each rival of the best path is judged by itself.

This serves users' own rescorers, and pretrained models that have no adapter.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.results import Result, Word
from pinyin_lm.pinyin.settings import CONVERSION
from pinyin_lm.rescoring.contests import ContestRescorer
from pinyin_lm.rescoring.disputes import Rival, in_turn, judged, winners

Doubted = tuple[Result, list[Rival]]


def doubted(decoder: LineDecoder, keys: str, margin: float) -> Doubted:
    score, steps, detours = decoder.detours(keys, margin)
    starts = [0, *accumulate(len(text) for text, _, _ in steps)]
    rivals = [
        Rival(starts[first], starts[end], tuple("".join(text for text, _, _ in own)), -loss)
        for loss, first, end, own in detours
    ]
    return Result("".join(step[0] for step in steps), score, tuple(map(Word._make, steps))), rivals


def reconsidered(
    lines: Sequence[Doubted], rescorer: ContestRescorer, earlier: str
) -> Iterator[list[Result]]:
    """Each line's results: first with all the winners, then with one change less or more."""
    disputes = in_turn(((best.text, rivals) for best, rivals in lines), earlier)
    for (best, _), rivals in zip(lines, judged(disputes, rescorer, CONVERSION.contest_weight)):
        taken = winners(rivals)
        choices = [taken, *([x for x in taken if x != each] for each in taken)]
        for each in rivals:
            apart = [x for x in taken if x.end < each.start or each.end < x.start]
            choices.append(sorted([*apart, each], reverse=True))
        top = sum(each.lead for each in taken)
        first, *others = (_changed(best, changes, top) for changes in choices)
        yield [first, *sorted(others, key=lambda result: -result.score)]


def _changed(best: Result, changes: Iterable[Rival], top: float) -> Result:
    """The words that a change touches become one. The winners together keep the best's score."""
    words, lead = list(best.words), 0.0
    for start, end, units, own in changes:
        bounds = [0, *accumulate(len(word.text) for word in words)]
        first = min(bisect_right(bounds, start), len(words)) - 1
        last = max(bisect_left(bounds, end), first + 1)
        text = "".join(word.text for word in words[first:last])
        text = text[: start - bounds[first]] + "".join(units) + text[end - bounds[first] :]
        words[first:last] = [Word(text, words[first].start, words[last - 1].end)]
        lead = lead + own
    return Result(
        "".join(word.text for word in words), best.score + min(lead - top, 0), tuple(words)
    )
