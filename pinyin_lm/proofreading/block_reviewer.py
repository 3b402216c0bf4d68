"""The proofreader's work on one document: from its blocks to the suggestions for each.

`Proofreader` wraps this for strings, and `pipeline.py` for files.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.characters import Alternatives
from pinyin_lm.correction.confusions import TYPING
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.blocks import Block, Edit, in_context
from pinyin_lm.documents.document import Document
from pinyin_lm.documents.parser import APART, CHINESE
from pinyin_lm.errors import InputError
from pinyin_lm.files.workers import Workers
from pinyin_lm.proofreading.character_search import CharacterSearch
from pinyin_lm.proofreading.chinese_text import ChineseText
from pinyin_lm.proofreading.hot_words import HotWords, Spotted, with_hot_words
from pinyin_lm.proofreading.kinds import Kind
from pinyin_lm.proofreading.options import as_written_over
from pinyin_lm.proofreading.scripts import in_script
from pinyin_lm.proofreading.suggestions import (
    DocumentErrorRate,
    Priors,
    Request,
    Search,
    Suggestion,
    recogniser_shift,
)
from pinyin_lm.rescoring.contests import ContestRescorer

if TYPE_CHECKING:
    from pinyin_lm.rescoring.one_pass import OnePassRescorer

_SENTENCES_PER_BLOCK = 500


class Change(NamedTuple):
    """`text` takes the place of `original`, which is at the index `start` of the whole text.

    Each is one character, except with the cause "typing": there either may be longer, or empty.
    `line` and `column` count from 1. In a Word file, a line is a paragraph.
    """

    start: int
    line: int
    column: int
    original: str
    text: str
    confidence: float
    alternatives: Alternatives


class BlockReview(NamedTuple):
    """A block's suggestions, in order. Those with a confidence of `threshold` are accepted.

    `conversions` bring characters to one script, wherever no suggestion replaces them.
    """

    block: Block
    suggestions: list[Suggestion]
    threshold: float
    conversions: Sequence[Suggestion] = ()

    def accepted(self) -> list[Suggestion]:
        accepted = [each for each in self.suggestions if each.confidence >= self.threshold]
        if not self.conversions:
            return accepted
        replaced = {place for each in accepted for place in range(each.start, each.end)}
        return sorted(
            [*accepted, *(each for each in self.conversions if each.start not in replaced)]
        )

    def edits(self) -> list[Edit]:
        """Of the block's text."""
        return [each.edit for each in self.accepted()]

    def corrected(self) -> str:
        """The block's stretch of the file, with the accepted suggestions."""
        return self.block.edited(self.edits())

    def changes(self) -> Iterator[Change]:
        for each in self.accepted():
            offset, _ = self.block.offsets_of(each.edit)
            position = self.block.position_at(offset)
            yield Change(
                start=position.offset,
                line=position.line,
                column=position.column,
                original=self.block.text[each.start : each.end],
                text=each.text,
                confidence=each.confidence,
                alternatives=each.alternatives,
            )


class _Findings(NamedTuple):
    """All that can be found in a block without the rest of its document."""

    own_text: str  # the block's, in the script in which it was searched
    own_start: int  # in the prose of `chinese`
    chinese: ChineseText
    request: Request
    found: Any  # by the search
    spotted: list[Spotted]


class BlockReviewer:
    """Threads may share it.

    `threshold` gives the confidence that a suggestion needs. It is a function, since a program may
    set `Proofreader.threshold` at any time. Suggestions of the `ignored` kinds are dropped. With a
    `script`, the text is brought to that one before it is searched.
    """

    def __init__(
        self,
        resources: SearchResources,
        calibration: TextCalibration,
        threshold: Callable[[], float],
        rescorer: OnePassRescorer | ContestRescorer | None,
        ignored: Collection[Kind] = (),
        script: str | None = None,
    ) -> None:
        self._script = script
        by_sound = resources.terms and calibration.cause != "shape"
        self._hot_words = HotWords(resources) if by_sound else None
        self._threshold = threshold
        self._ignored = ignored
        self.is_careful = rescorer is not None  # it then has threads of its own
        self.search: Search[Any]
        if calibration.cause == TYPING:
            from pinyin_lm.proofreading.typos.search import typo_search  # it loads NumPy

            self.search = typo_search(resources, calibration, rescorer)
        elif calibration.speech and not isinstance(rescorer, ContestRescorer):
            from pinyin_lm.proofreading.sentence_search import SentenceSearch

            self.search = SentenceSearch(resources, calibration.speech, rescorer)
        else:
            self.search = CharacterSearch(resources, calibration, rescorer)

    def review(
        self,
        blocks: Iterable[Block | None],
        with_alternatives: bool,
        can_write: Callable[[str], bool] = lambda _: True,
        jobs: int = 1,
    ) -> Iterator[BlockReview]:
        """The blocks of one document in order, each read between its neighbours.

        `can_write` says whether the file's encoding has a character. The result is the same for
        any number of `jobs`.
        """
        error_rate = DocumentErrorRate()
        for block, findings in self._searched(blocks, with_alternatives, jobs):
            found = self._suggestions(block, findings, error_rate)
            kept = [s for s in found if s.kind not in self._ignored and can_write(s.text)]
            conversions = _conversions(block, findings.own_text, can_write) if self._script else []
            yield BlockReview(block, kept, findings.request.threshold, conversions)

    def review_text(
        self, text: str, format: str | None, field: str | None, with_alternatives: bool
    ) -> Iterator[BlockReview]:
        """The same for a document that is one string."""
        if not isinstance(text, str):
            raise TypeError(f"the text must be a str, not {type(text).__name__}")
        if field and format == "text":
            format = None
        document = Document([text] if text else [], "the text", format=format, field=field)
        return self.review(document.blocks(), with_alternatives)

    def correct_sentences(self, sentences: Sequence[str]) -> list[str]:
        """Sentences of one source that do not continue each other, as in a test set."""
        starts = range(0, len(sentences), _SENTENCES_PER_BLOCK)
        texts = (APART.join(sentences[n : n + _SENTENCES_PER_BLOCK]) + APART for n in starts)
        reviews = self.review(map(Block.of_text, texts), with_alternatives=False)
        return "".join(review.corrected() for review in reviews).split(APART)[:-1]

    def _searched(
        self, blocks: Iterable[Block | None], with_alternatives: bool, jobs: int
    ) -> Iterator[tuple[Block, _Findings]]:
        waiting: deque[Block] = deque()

        def with_blocks(results: Iterable[_Findings]) -> Iterator[tuple[Block, _Findings]]:
            return ((waiting.popleft(), findings) for findings in results)

        work = partial(self._findings, with_alternatives=with_alternatives)
        with Workers(work, 1 if self.is_careful else jobs) as workers:
            try:
                for placed in in_context(blocks):
                    if placed is None:
                        yield from with_blocks(workers.drain())
                        continue
                    before, block, after = placed
                    waiting.append(block)
                    yield from with_blocks(workers.put((before, block.text, after)))
            except InputError:
                yield from with_blocks(workers.drain())
                raise

    def _findings(self, texts: tuple[str, ...], with_alternatives: bool) -> _Findings:
        """`texts` are a block's own, between what comes before and after it."""
        if self._script:
            texts = tuple(in_script(each, self._script) for each in texts)
        before, own, after = texts
        chinese = ChineseText(before + own + after)
        begin = chinese.place_in_text(len(before))
        end = chinese.place_in_text(len(before) + len(own))
        request = Request(chinese.text, range(begin, end), with_alternatives, self._threshold())
        found = self.search.find(request) if request.span else None
        spotted = []
        if self._hot_words and request.span:
            spotted = list(self._hot_words.spotted(request.text, request.span))
        return _Findings(own, len(before), chinese, request, found, spotted)

    def _suggestions(
        self, block: Block, findings: _Findings, error_rate: DocumentErrorRate
    ) -> Iterator[Suggestion]:
        """One for each suspect, however unlikely, by its place in the block's text."""
        request = findings.request
        text, own = request.text, findings.own_text
        if not request.span:
            return

        def place_in_block(place: int) -> int:
            return findings.chinese.place_in_prose(place) - findings.own_start

        def recognisers_doubt(place: int) -> float:
            return recogniser_shift(block.confidence(place_in_block(place)))

        priors = Priors(error_rate, recognisers_doubt)
        suggestions = self.search.suggestions(request, findings.found, priors)
        if self._hot_words:
            hot = self._hot_words.suggestions(
                text, request.span, findings.spotted, recognisers_doubt
            )
            suggestions = with_hot_words(suggestions, hot, request.threshold)
        for found in suggestions:
            as_written = partial(as_written_over, text, found.start, found.end)
            if found.start < found.end:
                start, stop = place_in_block(found.start), place_in_block(found.end - 1) + 1
            elif CHINESE.match(text, found.start):
                start = stop = place_in_block(found.start)
            else:
                start = stop = place_in_block(found.start - 1) + 1
            others = found.alternatives if request.with_alternatives else ()
            suggestion = found._replace(
                start=start,
                end=stop,
                text=as_written(found.text),
                alternatives=tuple((as_written(other), share) for other, share in others),
            )
            original = text[found.start : found.end]
            # The two texts differ if it reaches into the next block, or over a dropped sentence.
            is_in_block = start >= 0 and own[start:stop] == original
            if is_in_block and suggestion.text != original and block.allows(suggestion.edit):
                yield suggestion


def _conversions(
    block: Block, converted: str, can_write: Callable[[str], bool]
) -> list[Suggestion]:
    found = []
    for place, (old, new) in enumerate(zip(block.text, converted)):
        if old != new:
            if not can_write(new):
                line = block.position(place).line
                raise InputError(f"line {line}: the file's encoding has no {new}; save it as UTF-8")
            found.append(Suggestion(place, place + 1, new, Kind.CHARACTER, 1.0, ()))
    return found
