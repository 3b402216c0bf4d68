"""`Proofreader` corrects text that comes with no candidates from a recogniser.

`review.py` finds the suspects and the evidence for each change, and `verdict.py` turns the evidence
into a confidence. This module runs them over a document's blocks. `pipeline.py` does so for files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pinyin_lm.decoder.settings import Pool
from pinyin_lm.documents.blocks import Block, Edit, in_context
from pinyin_lm.documents.document import Document
from pinyin_lm.documents.parser import APART
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.repair.glyphs import in_script_of
from pinyin_lm.repair.proofing import verdict
from pinyin_lm.repair.proofing.chinese_text import ChineseText, chinese_length
from pinyin_lm.repair.proofing.fit import Fit
from pinyin_lm.repair.proofing.review import PENALTY, Depth, Reviewer
from pinyin_lm.repair.proofing.second_opinion import reconsidered
from pinyin_lm.repair.proofing.tables import confusions_for
from pinyin_lm.repair.proofing.verdict import Faults, Judged, Verdict
from pinyin_lm.repair.searcher import Knowledge
from pinyin_lm.repair.terms import Words
from pinyin_lm.rescoring.choosing import opinion_of
from pinyin_lm.rescoring.contests import Rescorer

DEFAULT_THRESHOLD = 0.35
_PENALTY_PER_EFFORT = -0.9  # weaker proposals are worth a rescorer's time
_LINES_AT_ONCE = 500


class Change(NamedTuple):
    """One character. `start` is its index in the text; `line` and `column` count from 1."""

    start: int
    line: int
    column: int
    original: str
    text: str
    confidence: float
    alternatives: tuple[tuple[str, float], ...]


class BlockReview(NamedTuple):
    """A block's suggestions, in order. Those with a confidence of `threshold` are accepted."""

    block: Block
    suggestions: list[Verdict]
    threshold: float

    def accepted(self) -> list[Verdict]:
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


class Proofreader:
    """Corrects characters that sound or look like the right ones. Threads may share it.

    `cause` is "sound", "shape" or "both". A change needs a confidence of `threshold`. `words`, a
    word list's path or the words themselves, are favoured and never changed. A `calibration` is a
    file from `pinyin-lm tune`. `careful`, `rescorer` and `effort` are as for `Converter`.
    """

    def __init__(
        self,
        model: Model | Path | None = None,
        *,
        cause: str | None = None,
        threshold: float | None = None,
        words: Words | None = None,
        calibration: Path | None = None,
        careful: bool = False,
        rescorer: Rescorer | Path | None = None,
        effort: float | None = None,
    ) -> None:
        if threshold is not None and not 0 < threshold <= 1:
            raise InputError(f"the threshold must be above 0 and at most 1, not {threshold}")
        self.threshold = threshold or DEFAULT_THRESHOLD
        self._fit = Fit() if calibration is None else Fit.load(calibration)
        confusions = confusions_for(cause or self._fit.cause, self._fit.confusions)
        knowledge = Knowledge(model, words)
        self.model, self._opinion = knowledge.model, opinion_of(careful, rescorer, effort)
        penalty = PENALTY + (_PENALTY_PER_EFFORT * self._opinion.effort if self._opinion else 0)
        self._reviewers = Pool(self.model, partial(Reviewer, knowledge, confusions, penalty))

    def correct(self, text: str, *, format: str | None = "text", field: str | None = None) -> str:
        """The text, corrected. With `format=None` its format is detected from its content."""
        reviews = self._review_text(text, format, field, detailed=False)
        return "".join(review.corrected() for review in reviews)

    def changes(
        self, text: str, *, format: str | None = "text", field: str | None = None
    ) -> list[Change]:
        """What `correct` would change."""
        reviews = self._review_text(text, format, field, detailed=True)
        return [change for review in reviews for change in review.changes()]

    def _proof(self, text: str) -> tuple[str, list[Change]]:
        """`correct` and `changes` at once."""
        reviews = list(self._review_text(text, "text", None, detailed=True))
        corrected = "".join(review.corrected() for review in reviews)
        return corrected, [change for review in reviews for change in review.changes()]

    def _correct_lines(self, lines: Sequence[str]) -> list[str]:
        """Sentences of one source, that do not continue each other."""
        texts = (
            APART.join(lines[n : n + _LINES_AT_ONCE]) + APART
            for n in range(0, len(lines), _LINES_AT_ONCE)
        )
        reviews = review_blocks(self, map(Block.of_text, texts), detailed=False)
        return "".join(review.corrected() for review in reviews).split(APART)[:-1]

    def _review_text(
        self, text: str, format: str | None, field: str | None, detailed: bool
    ) -> Iterator[BlockReview]:
        if not isinstance(text, str):
            raise TypeError(f"the text must be a str, not {type(text).__name__}")
        if field and format == "text":
            format = None
        document = Document([text] if text else [], "the text", format=format, field=field)
        return review_blocks(self, document.blocks(), detailed)

    def _review_block(
        self,
        before: str,
        block: Block,
        after: str,
        faults: Faults,
        detailed: bool,
    ) -> Iterator[Verdict]:
        """A suggestion for each suspect, however unlikely, by its place in the block's text."""
        chinese = ChineseText(before + block.text + after)
        text = chinese.text
        begin = chinese.place_in_text(len(before))
        end = chinese.place_in_text(len(before) + len(block.text))
        if begin == end:
            return

        def place_in_block(place: int) -> int:
            return chinese.place_in_prose(place) - len(before)

        depth = Depth.ALL if self._opinion else Depth(detailed)
        with self._reviewers.borrowed() as reviewer:
            options = reviewer.options(text, begin, end, depth)
        error_rate = faults.after(options, chinese_length(text[begin:end]))
        judged = []
        for option in options:
            log_odds = verdict.log_odds(self._fit.weights, verdict.features(option, error_rate))
            shift = verdict.shift_for(block.confidence(place_in_block(option.place)))
            judged.append(Judged(option, log_odds + shift))
        if self._opinion:
            judged = reconsidered(judged, text, self._opinion)
        for found in verdict.verdicts(judged, text, any_option=bool(self._opinion)):
            in_script = partial(in_script_of, text, found.place)
            replacement = in_script(found.text)
            if replacement != text[found.place]:
                others = found.alternatives if detailed else ()
                alternatives = tuple((in_script(other), share) for other, share in others)
                place = place_in_block(found.place)
                yield Verdict(place, replacement, found.confidence, alternatives)


def review_blocks(
    proofreader: Proofreader,
    blocks: Iterable[Block | None],
    detailed: bool,
    can_write: Callable[[str], bool] = bool,
) -> Iterator[BlockReview]:
    """Reviews the blocks of one document in order, each between its neighbours.

    Only if `detailed` do suggestions have their alternatives. `can_write` says whether the file's
    encoding has a character. This is no method, since those of `Proofreader` are public interface.
    """
    faults = Faults()
    for before, block, after in in_context(blocks):
        found = proofreader._review_block(before, block, after, faults, detailed)
        suggestions = [suggestion for suggestion in found if can_write(suggestion.text)]
        yield BlockReview(block, suggestions, proofreader.threshold)


_shared = lru_cache(4)(Proofreader)


def correct(
    text: str, *, format: str | None = "text", field: str | None = None, **options: Any
) -> str:
    """The text, corrected. The other keywords are those of `Proofreader`."""
    is_plain = options.keys() <= {"cause", "threshold", "careful", "effort"}
    return (_shared if is_plain else Proofreader)(**options).correct(
        text, format=format, field=field
    )
