"""The proofreader's work on one document: from its blocks to the suggestions for each.

`Proofreader` wraps this for strings, and `pipeline.py` for files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.characters import Alternatives
from pinyin_lm.correction.confusions import confusions_for
from pinyin_lm.correction.glyphs import in_script_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.documents.blocks import Block, Edit, in_context
from pinyin_lm.documents.document import Document
from pinyin_lm.documents.parser import APART
from pinyin_lm.proofreading.chinese_text import ChineseText, chinese_length
from pinyin_lm.proofreading.contests import rescored_by_contests
from pinyin_lm.proofreading.drafts import TEXT_DRAFTS
from pinyin_lm.proofreading.neural import NeuralRescorer
from pinyin_lm.proofreading.options import Depth, Option, OptionFinder
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.suggestions import (
    DocumentErrorRate,
    ScoredOption,
    Suggestion,
    best_suggestions,
    recogniser_shift,
    scored,
)
from pinyin_lm.rescoring.contests import ContestRescorer
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_SENTENCES_PER_BLOCK = 500


class Change(NamedTuple):
    """One character. `start` is its index in the text; `line` and `column` count from 1."""

    start: int
    line: int
    column: int
    original: str
    text: str
    confidence: float
    alternatives: Alternatives


class BlockReview(NamedTuple):
    """A block's suggestions, in order. Those with a confidence of `threshold` are accepted."""

    block: Block
    suggestions: list[Suggestion]
    threshold: float

    def accepted(self) -> list[Suggestion]:
        return [each for each in self.suggestions if each.confidence >= self.threshold]

    def edits(self) -> list[Edit]:
        """Of the block's text."""
        return [Edit(each.place, each.place + 1, each.text) for each in self.accepted()]

    def corrected(self) -> str:
        """The block's stretch of the file, with the accepted suggestions."""
        return self.block.edited(self.edits())

    def changes(self) -> Iterator[Change]:
        for each in self.accepted():
            position = self.block.position(each.place)
            yield Change(
                start=position.offset,
                line=position.line,
                column=position.column,
                original=self.block.text[each.place],
                text=each.text,
                confidence=each.confidence,
                alternatives=each.alternatives,
            )


class BlockReviewer:
    """Threads may share it.

    `threshold` gives the confidence that a suggestion needs. It is a function, since a program may
    set `Proofreader.threshold` at any time.
    """

    def __init__(
        self,
        resources: SearchResources,
        calibration: TextCalibration,
        threshold: Callable[[], float],
        rescorer: OnePassRescorer | ContestRescorer | None,
    ) -> None:
        self._weights = calibration.weights
        self._threshold = threshold
        confusions = confusions_for(calibration.cause, calibration.confusions)
        self.contest_rescorer = rescorer if isinstance(rescorer, ContestRescorer) else None
        self.neural: NeuralRescorer | None = None
        penalty = PROOFREADING.penalty
        if isinstance(rescorer, OnePassRescorer):
            self.neural = NeuralRescorer(rescorer, resources, confusions)
            penalty = TEXT_DRAFTS.penalty
        elif rescorer:
            penalty += PROOFREADING.penalty_per_effort * rescorer.effort
        self._finders = Pool(resources.model, partial(OptionFinder, resources, confusions, penalty))

    def review(
        self,
        blocks: Iterable[Block | None],
        with_alternatives: bool,
        can_write: Callable[[str], bool] = lambda _: True,
    ) -> Iterator[BlockReview]:
        """The blocks of one document in order, each read between its neighbours.

        `can_write` says whether the file's encoding has a character.
        """
        error_rate = DocumentErrorRate()
        for before, block, after in in_context(blocks):
            found = self._suggestions(before, block, after, error_rate, with_alternatives)
            writable = [suggestion for suggestion in found if can_write(suggestion.text)]
            yield BlockReview(block, writable, self._threshold())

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

    def options(self, text: str, span: range, with_alternatives: bool) -> list[Option]:
        """As many as the rescorer, if there is one, can use."""
        if self.contest_rescorer:
            depth = Depth.ALL
        else:
            depth = Depth.PROPOSED if self.neural or with_alternatives else Depth.DECODED
        with self._finders.borrowed() as finder:
            return finder.options(text, span.start, span.stop, depth)

    def _suggestions(
        self,
        before: str,
        block: Block,
        after: str,
        error_rate: DocumentErrorRate,
        with_alternatives: bool,
    ) -> Iterator[Suggestion]:
        """One for each suspect, however unlikely, by its place in the block's text."""
        chinese = ChineseText(before + block.text + after)
        text = chinese.text
        begin = chinese.place_in_text(len(before))
        end = chinese.place_in_text(len(before) + len(block.text))
        if begin == end:
            return

        def place_in_block(place: int) -> int:
            return chinese.place_in_prose(place) - len(before)

        def with_recognisers_doubt(each: ScoredOption) -> ScoredOption:
            shift = recogniser_shift(block.confidence(place_in_block(each.option.place)))
            return each._replace(log_odds=each.log_odds + shift)

        span = range(begin, end)
        options = self.options(text, span, with_alternatives)
        error_rate.add(options, chinese_length(text[begin:end]))
        judged = [scored(option, self._weights, error_rate.log_ratio) for option in options]
        if self.neural:
            judged = self.neural.rescored(judged, text, span, error_rate.log_ratio)
        judged = list(map(with_recognisers_doubt, judged))
        if self.contest_rescorer:
            judged = rescored_by_contests(judged, text, self.contest_rescorer)

        only_decoded = not (self.neural or self.contest_rescorer)
        for suggestion in best_suggestions(judged, text, only_decoded):
            in_script = partial(in_script_of, text, suggestion.place)
            replacement = in_script(suggestion.text)
            if replacement == text[suggestion.place]:
                continue
            others = suggestion.alternatives if with_alternatives else ()
            yield Suggestion(
                place=place_in_block(suggestion.place),
                text=replacement,
                confidence=suggestion.confidence,
                alternatives=tuple((in_script(other), share) for other, share in others),
            )
