"""Converting lines with a rescorer, which reads each line after the ones before it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pinyin_lm.decoder.settings import Pool, PruningLimits
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.contests import doubted, reconsidered
from pinyin_lm.pinyin.drafts import draft_limits, place_keys
from pinyin_lm.pinyin.results import Result, results_of
from pinyin_lm.rescoring.contests import ContestRescorer
from pinyin_lm.rescoring.drafts import Draft, Source
from pinyin_lm.rescoring.one_pass import OnePassRescorer, in_groups
from pinyin_lm.rescoring.searches import apply_advice, is_forbidden
from pinyin_lm.rescoring.windows import followed_by

_KEYS_PER_SYLLABLE = 3  # roughly


class CarefulRun:
    """The lines of one input, which may come in several calls.

    A line's context is the first pass's text of the lines before it. So all the lines of a call
    are rescored together, and the results do not depend on how the input was divided.
    """

    def __init__(
        self,
        decoders: Pool[LineDecoder],
        limits: PruningLimits,
        rescorer: OnePassRescorer | ContestRescorer,
    ) -> None:
        self._decoders = decoders
        self._limits = limits
        self._rescorer = rescorer
        self._earlier = ""

    def results(self, lines: Sequence[str], count: int) -> Iterator[list[Result]]:
        """For each line of keys, its best results. There may be fewer than `count`, or more."""
        for group in in_groups(lines, lambda keys: len(keys) // _KEYS_PER_SYLLABLE + 1):
            with self._decoders.borrowed() as decoder:
                if isinstance(self._rescorer, OnePassRescorer):
                    found = self._in_one_pass(decoder, self._rescorer, group, count)
                else:
                    found = self._by_contests(decoder, self._rescorer, group)
            yield from found

    def _in_one_pass(
        self, decoder: LineDecoder, rescorer: OnePassRescorer, lines: Sequence[str], count: int
    ) -> list[list[Result]]:
        """Each line is decoded twice, which costs less than keeping all the searches."""
        draft_limits(self._limits).apply(decoder.search)
        placed, drafts = [], []
        for keys in lines:
            decoder.search_with_rivals(keys)
            placed.append(place_keys(decoder))
            drafts.append(Draft(Source.SOUND, placed[-1].positions, self._earlier))
            self._earlier = followed_by(self._earlier, drafts[-1].text)
        found = []
        for keys, labels, advice in zip(lines, placed, rescorer.advise(drafts)):
            decoder.search_with_rivals(keys)
            apply_advice(decoder.search, labels, advice)
            results = results_of(decoder.best_paths(count))
            found.append([x for x in results if not is_forbidden(x.score, results[0].score)])
        return found

    def _by_contests(
        self, decoder: LineDecoder, rescorer: ContestRescorer, lines: Sequence[str]
    ) -> list[list[Result]]:
        margin = rescorer.effort
        # Wider by half a unit and half the margin: most detours within the margin then survive.
        self._limits.with_beam(self._limits.beam + (1 + margin) / 2).apply(decoder.search)
        doubts = [doubted(decoder, keys, margin) for keys in lines]
        found = list(reconsidered(doubts, rescorer, self._earlier))
        for best, _ in doubts:
            self._earlier = followed_by(self._earlier, best.text)
        return found
