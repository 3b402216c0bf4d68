"""Pinyin in, text out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, TypeVar

from pinyin_lm.decoder._openings import Reading, exact_word, readings_of
from pinyin_lm.decoder.settings import Pool, Width, check_nbest, open_for_search
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.files.threads import in_order
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.results import Result, Word
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.text.traditional import in_traditional

if TYPE_CHECKING:
    from pinyin_lm.rescoring.contests import Rescorer

MAX_LINE_LENGTH = 200_000
DEFAULT_WIDTH = Width(beam=2.0, reach=2.5, max_candidates=16, state_beam=2.0, max_states=8)
FAST_WIDTH = Width(
    beam=1.25, reach=2.0, max_candidates=4, state_beam=1.25, max_states=4, character_model=False
)
# A large vocabulary crowds the beam with rare words, and its unigrams foresee more.
_WIDTHS_FOR_MANY_WORDS = (
    Width(beam=2.3, reach=2.0, max_candidates=20, state_beam=2.3, max_states=12, foresight=3.0),
    FAST_WIDTH._replace(reach=1.5, max_candidates=6, max_states=5, foresight=2.6),
)
_MANY_WORDS = 250_000
OPEN_END = 0.3  # the chance that typing stops after a word that does not end its clause
_WIDER_BEAMS = (3.0, 8.0, 30.0)
_LINES_PER_TASK = 200
_LONGEST_EXACT_WORD = 30  # keys
_WIDENING_LIMIT = 200  # characters; a longer line has results enough within the beam

Answer = TypeVar("Answer")


class Converter:
    """Converts with one model, by default the shipped one. Threads may share it.

    `fast` is a narrower search, without the character model.
    A wider `beam` searches more slowly and drops less; `math.inf` makes the search exact.
    With `open_end`, a line may stop in the middle of a sentence.
    `careful` asks a pretrained model about close contests: `rescorer` names another, or is a
    function of your own, and more `effort` asks about more.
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
        is_large = lexicon.ngrams.counts[0] > _MANY_WORDS
        widths = _WIDTHS_FOR_MANY_WORDS if is_large else (DEFAULT_WIDTH, FAST_WIDTH)
        self._width = widths[bool(fast)].with_beam(beam)
        self._keyboard = Keyboard(lexicon.syllables, scheme, fuzzy, initials, typos)
        self._traditional = traditional
        table = self._keyboard.table

        def new_decoder() -> LineDecoder:
            decoder = LineDecoder(table, lexicon)
            decoder.reader.uses_tones, decoder.reader.chinese_punctuation = tones, punctuation
            decoder.search.open_end = OPEN_END * open_end
            return decoder

        self._decoders = Pool(self.model, new_decoder)
        self._opinion = None
        if careful or rescorer is not None or effort is not None:
            from pinyin_lm.rescoring.choosing import opinion_of

            self._opinion = opinion_of(careful, rescorer, effort)

    def convert(self, pinyin: str) -> str:
        """The best text, with one line for each line of the input."""
        _check_input(pinyin)
        if self._opinion:
            return "\n".join(best.text for (best,) in self._careful(pinyin.split("\n"), 1))
        if self._traditional:  # which needs the words
            return "\n".join(self.nbest(line, 1)[0].text for line in pinyin.split("\n"))
        keys = self._keyboard.translate(pinyin)
        text = self._decode(self._width, lambda decoder: decoder.convert(keys))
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
            if found is None or readings_of(decoder.search, pieces) <= Reading.EXACT:
                return None
            return Result(found, score, (Word(found, pieces[0][1], pieces[-1][2]),))

        return self._decode(self._width, look)

    def convert_batch(self, lines: Iterable[str], jobs: int = 1) -> list[str]:
        """The best text for each item, in order, worked out on `jobs` threads."""
        if isinstance(lines, str):
            raise TypeError("convert_batch takes a list of strings; for one, use convert")
        if jobs < 1:
            raise InputError(f"jobs must be at least 1, not {jobs}")
        items, jobs = list(lines), 1 if self._opinion else jobs  # a rescorer has its own threads
        size = len(items) if jobs == 1 else min(-(-len(items) // jobs), _LINES_PER_TASK)
        parts = (items[start : start + size] for start in range(0, len(items), size or 1))
        return [
            text for texts in in_order(self._convert_items, parts, jobs, 4 * jobs) for text in texts
        ]

    def _convert_items(self, items: list[str]) -> list[str]:
        joined = "\n".join(items)
        if joined.count("\n") != len(items) - 1:
            return [self.convert(item) for item in items]
        return self.convert(joined).split("\n")

    def nbest(self, pinyin: str, count: int = 10) -> list[Result]:
        """Up to `count` results that differ in their text, best first."""
        _check_input(pinyin, one_line=True)
        check_nbest(count, len(pinyin))
        return next(self._careful([pinyin], count)) if self._opinion else self._nbest(pinyin, count)

    def _careful(self, lines: list[str], count: int, earlier: str = "") -> Iterator[list[Result]]:
        """Each line has those before it for context."""
        from pinyin_lm.pinyin.second_opinion import doubted, reconsidered
        from pinyin_lm.rescoring.disputes import followed_by

        assert self._opinion
        margin = self._opinion.effort
        width = self._width.with_beam(self._width.beam + (1 + margin) / 2)
        for start in range(0, len(lines), _LINES_PER_TASK):
            part = lines[start : start + _LINES_PER_TASK]
            keys = map(self._keyboard.translate, part)
            found = [
                self._decode(width, partial(doubted, keys=each, margin=margin)) for each in keys
            ]
            for line, results in zip(part, reconsidered(found, self._opinion, earlier)):
                earlier = followed_by(earlier, results[0].text)
                results = self._listed(self._keyboard.translate(line), results, count)
                if len(results) < count:
                    check_nbest(count, len(line))
                    texts, least = {each.text for each in results}, results[-1].score
                    others = (each for each in self._nbest(line, count) if each.text not in texts)
                    results += [each._replace(score=min(each.score, least)) for each in others]
                yield results[:count]

    def _nbest(self, pinyin: str, count: int) -> list[Result]:
        pinyin = self._keyboard.translate(pinyin)
        results = self._results(pinyin, count, self._width)
        for extra in _WIDER_BEAMS if len(pinyin) <= _WIDENING_LIMIT else ():
            if len(results) < count:
                wider = self._width.with_beam(self._width.beam + extra)
                results = self._results(pinyin, count, wider.for_results(count))
        return self._listed(pinyin, results, count)

    def _listed(self, pinyin: str, results: list[Result], count: int) -> list[Result]:
        if self._keyboard.is_fuzzy and (exact := self._exact_word(pinyin)):
            results.insert(0, exact._replace(score=results[0].score))
        distinct: dict[str, Result] = {}
        for result in map(_in_traditional, results) if self._traditional else results:
            distinct.setdefault(result.text, result)
        return list(distinct.values())[:count]

    def _results(self, pinyin: str, count: int, width: Width) -> list[Result]:
        results: dict[str, Result] = {}
        for score, pieces in self._decode(width, lambda decoder: decoder.nbest(pinyin, count)):
            words = tuple(Word(*piece[:3]) for piece in pieces)
            text = "".join(word.text for word in words)
            results.setdefault(text, Result(text, score, words))
        return list(results.values())

    def _decode(self, width: Width, work: Callable[[LineDecoder], Answer]) -> Answer:
        with self._decoders.borrowed() as decoder:
            width.apply(decoder.search)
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
