"""`Converter`, the public class that turns lines of pinyin into text.

It picks the limits of the search and the ways to type, and lends a compiled `LineDecoder` to each
thread. With a rescorer, `careful.py` does the work.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from pinyin_lm.decoder._openings import Spelling, exact_word, spellings_of
from pinyin_lm.decoder.settings import Pool, PruningLimits, check_nbest, open_for_search
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.files.threads import check_jobs, in_order
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.keymaps import NINE_KEYS
from pinyin_lm.pinyin.results import Result, Word, results_of
from pinyin_lm.pinyin.settings import CONVERSION, has_many_words, limits_for
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.text.traditional import in_traditional

if TYPE_CHECKING:
    from pinyin_lm.pinyin.careful import CarefulRun
    from pinyin_lm.rescoring.contests import Rescorer

MAX_LINE_LENGTH = 200_000
_LINES_PER_TASK = 200
_LONGEST_EXACT_WORD = 30  # keys

Answer = TypeVar("Answer")


class Converter:
    """Converts with one model, by default the shipped one. Threads may share it.

    `fast` is a narrower search, without the character model.
    A wider `beam` searches more slowly and drops less; `math.inf` makes the search exact.
    With `open_end`, a line may stop in the middle of a sentence.
    `careful` has a pretrained model rescore the doubtful sentences, and more `effort` takes in more
    of them. `rescorer` names another model or adapter, or is a function of your own.
    The other keywords are the ways to type, as for `Composer`, but here all are off by default.
    """

    def __init__(
        self,
        model: Model | Path | None = None,
        *,
        fast: bool = False,
        beam: float | None = None,
        initials: bool = False,
        typos: bool = False,
        fuzzy: bool | Iterable[str] = False,
        scheme: Path = "pinyin",
        tones: bool = False,
        punctuation: bool = False,
        traditional: bool = False,
        open_end: bool = False,
        careful: bool = False,
        rescorer: Rescorer | Path | None = None,
        effort: float | None = None,
    ) -> None:
        self.model, lexicon = open_for_search(model)
        is_rescored = careful or rescorer is not None or effort is not None
        is_plain = not (is_rescored or initials or typos or fuzzy or scheme == NINE_KEYS)
        self._limits = limits_for(lexicon, fast, is_plain).with_beam(beam)
        self._keyboard = Keyboard(lexicon.syllables, scheme, fuzzy, initials, typos)
        self._traditional = traditional
        table = self._keyboard.table

        def new_decoder() -> LineDecoder:
            decoder = LineDecoder(table, lexicon)
            decoder.reader.uses_tones = tones
            decoder.reader.chinese_punctuation = punctuation
            decoder.search.open_end = CONVERSION.open_end if open_end else 0
            if has_many_words(lexicon) and not is_rescored:
                decoder.search.set_mixing(CONVERSION.mixing)
            return decoder

        self._decoders = Pool(self.model, new_decoder)
        self._new_careful_run: Callable[[], CarefulRun] | None = None
        if is_rescored:
            # Imported late, since they load NumPy.
            from pinyin_lm.pinyin.careful import CarefulRun
            from pinyin_lm.rescoring.choosing import choose_rescorer

            if chosen := choose_rescorer(careful, rescorer, effort):
                self._new_careful_run = partial(CarefulRun, self._decoders, self._limits, chosen)

    def convert(self, pinyin: str) -> str:
        """The best text, with one line for each line of the input."""
        _check_input(pinyin)
        if self._new_careful_run:
            (results,) = self.nbest_stream([pinyin.split("\n")], 1)
            return "\n".join(best.text for (best,) in results)
        if self._traditional:  # which needs the words
            return "\n".join(self.nbest(line, 1)[0].text for line in pinyin.split("\n"))
        keys = self._keyboard.translate(pinyin)
        text = self._decode(self._limits, lambda decoder: decoder.convert(keys))
        if self._keyboard.is_fuzzy:
            pairs = zip(keys.split("\n"), text.split("\n"))
            exact = ((self._exact_word(line), best) for line, best in pairs)
            text = "\n".join(word.text if word else best for word, best in exact)
        return text

    def _exact_word(self, keys: str) -> Result | None:
        """Keys that spell one word exactly are not taken for a fuzzy spelling of another."""
        if len(keys) > _LONGEST_EXACT_WORD:
            return None

        def look(decoder: LineDecoder) -> Result | None:
            ((score, pieces),) = decoder.nbest(keys, 1)
            found = exact_word(decoder.search)
            if found is None or spellings_of(decoder.search, pieces) <= Spelling.EXACT:
                return None
            return Result(found, score, (Word(found, pieces[0][1], pieces[-1][2]),))

        return self._decode(self._limits, look)

    def convert_batch(self, lines: Iterable[str], jobs: int = 1) -> list[str]:
        """The best text for each item, in order, worked out on `jobs` threads."""
        if isinstance(lines, str):
            raise TypeError("convert_batch takes a list of strings; for one, use convert")
        check_jobs(jobs)
        items = list(lines)
        if self._new_careful_run:
            jobs = 1  # a rescorer has its own threads
        size = len(items) if jobs == 1 else min(math.ceil(len(items) / jobs), _LINES_PER_TASK)
        parts = (items[start : start + size] for start in range(0, len(items), size or 1))
        converted_parts = in_order(self._convert_items, parts, jobs, ahead=4 * jobs)
        return [text for texts in converted_parts for text in texts]

    def _convert_items(self, items: list[str]) -> list[str]:
        joined = "\n".join(items)
        converted = self.convert(joined).split("\n")
        if len(converted) == len(items):
            return converted
        lines = iter(converted)  # some items have several
        return ["\n".join(islice(lines, item.count("\n") + 1)) for item in items]

    def nbest(self, pinyin: str, count: int = 10) -> list[Result]:
        """Up to `count` results that differ in their text, best first."""
        ((results,),) = self.nbest_stream([[pinyin]], count)
        return results

    def nbest_stream(
        self, batches: Iterable[Sequence[str]], count: int = 10, jobs: int = 1
    ) -> Iterator[list[list[Result]]]:
        """`nbest` for each line of each batch, a batch at a time.

        The batches are parts of one input: with `careful`, each line is context for the next.
        """
        run = self._new_careful_run() if self._new_careful_run else None
        for lines in batches:
            if isinstance(lines, str):
                raise TypeError("a batch is a list of strings; for one line, use nbest")
            for line in lines:
                _check_input(line, one_line=True)
                check_nbest(count, len(line))
            keys = [self._keyboard.translate(line) for line in lines]
            if run:
                rescored = zip(keys, run.results(keys, count))
                yield [self._filled(line, results, count) for line, results in rescored]
            else:
                yield list(in_order(partial(self._nbest, count=count), keys, jobs, ahead=16))

    def _filled(self, keys: str, rescored: list[Result], count: int) -> list[Result]:
        """Where a rescorer judged too few results, those of the decoder follow them."""
        results = self._listed(keys, rescored, count)
        if len(results) < count:
            texts = {result.text for result in results}
            lowest = results[-1].score
            for other in self._nbest(keys, count):
                if other.text not in texts:
                    results.append(other._replace(score=min(other.score, lowest)))
        return results[:count]

    def _nbest(self, keys: str, count: int) -> list[Result]:
        results = self._results(keys, count, self._limits)
        for extra in CONVERSION.wider_beams if len(keys) <= CONVERSION.longest_widened else ():
            if len(results) < count:
                wider = self._limits.with_beam(self._limits.beam + extra)
                results = self._results(keys, count, wider.for_results(count))
        return self._listed(keys, results, count)

    def _listed(self, pinyin: str, results: list[Result], count: int) -> list[Result]:
        if self._keyboard.is_fuzzy and (exact := self._exact_word(pinyin)):
            results.insert(0, exact._replace(score=results[0].score))
        distinct: dict[str, Result] = {}
        for result in map(_in_traditional, results) if self._traditional else results:
            distinct.setdefault(result.text, result)
        return list(distinct.values())[:count]

    def _results(self, keys: str, count: int, limits: PruningLimits) -> list[Result]:
        return results_of(self._decode(limits, lambda decoder: decoder.nbest(keys, count)))

    def _decode(self, limits: PruningLimits, work: Callable[[LineDecoder], Answer]) -> Answer:
        with self._decoders.borrowed() as decoder:
            limits.apply(decoder.search)
            return work(decoder)


def _in_traditional(result: Result) -> Result:
    texts = in_traditional([word.text for word in result.words])
    words = (word._replace(text=text) for word, text in zip(result.words, texts))
    return Result("".join(texts), result.score, tuple(words))


def _check_input(pinyin: str, one_line: bool = False) -> None:
    if not isinstance(pinyin, str):
        raise TypeError(f"pinyin must be a str, not {type(pinyin).__name__}")
    if len(pinyin) > MAX_LINE_LENGTH and (
        one_line or max(map(len, pinyin.split("\n"))) > MAX_LINE_LENGTH
    ):
        raise InputError(f"the line is longer than {MAX_LINE_LENGTH:,} characters; split it")


@cache
def _default_converter() -> Converter:
    return Converter()


def convert(pinyin: str) -> str:
    """The best sentence, by the default model."""
    return _default_converter().convert(pinyin)
