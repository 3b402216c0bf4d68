"""Repairing text that has no candidates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pinyin_lm.decoder.settings import Pool
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.repair.documents.blocks import Block, blocks_of, in_context
from pinyin_lm.repair.documents.form import APART, Run
from pinyin_lm.repair.documents.telling import form_of
from pinyin_lm.repair.glyphs import in_script_of
from pinyin_lm.repair.proofing import verdict
from pinyin_lm.repair.proofing.fit import Fit
from pinyin_lm.repair.proofing.review import PENALTY, Depth, Option, Reviewer
from pinyin_lm.repair.proofing.second_opinion import reconsidered
from pinyin_lm.repair.proofing.tables import confusions_for
from pinyin_lm.repair.proofing.verdict import Faults, Judged, Verdict
from pinyin_lm.repair.searcher import Knowledge
from pinyin_lm.repair.terms import Words
from pinyin_lm.rescoring.choosing import opinion_of
from pinyin_lm.rescoring.contests import Rescorer

DEFAULT_THRESHOLD = 0.35
_PENALTY_PER_EFFORT = -0.9  # weaker proposals are worth a rescorer's time
_PIECE = re.compile(".{1,8192}", re.DOTALL)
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


class Proofreader:
    """Mends characters that sound or look like the right ones. Threads may share it.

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
        """The text again, mended. With `format=None` its form is told from its content."""
        return self._mended(self._of_text(text, format, field, detailed=False))

    def changes(
        self, text: str, *, format: str | None = "text", field: str | None = None
    ) -> list[Change]:
        """What `correct` would change."""
        reviewed = self._of_text(text, format, field, detailed=True)
        return [change for block, found in reviewed for change in self._changes(block, found)]

    def _proof(self, text: str) -> tuple[str, list[Change]]:
        """`correct` and `changes` at once."""
        reviewed = [*self._of_text(text, "text", None, detailed=True)]
        return self._mended(reviewed), [
            c for block, found in reviewed for c in self._changes(block, found)
        ]

    def _mended(self, reviewed: Iterable[tuple[Block, list[Verdict]]]) -> str:
        return "".join(
            b.patched(v for v in found if v.confidence >= self.threshold) for b, found in reviewed
        )

    def _correct_lines(self, lines: Sequence[str]) -> list[str]:
        """Sentences of one source, that do not continue each other."""
        texts = (
            APART.join(lines[n : n + _LINES_AT_ONCE]) + APART
            for n in range(0, len(lines), _LINES_AT_ONCE)
        )
        reviewed = self._review((Block(text, [Run(0, text)]) for text in texts), detailed=False)
        return self._mended(reviewed).split(APART)[:-1]

    def _changes(self, block: Block, found: Iterable[Verdict]) -> Iterator[Change]:
        for place, text, confidence, alternatives in found:
            if confidence >= self.threshold:
                start = block.patch(place, text)[0]
                where = block.start + start, *block.line_and_column(start)
                yield Change(*where, block.text[place], text, confidence, alternatives)

    def _of_text(
        self, text: str, format: str | None, field: str | None, detailed: bool
    ) -> Iterator[tuple[Block, list[Verdict]]]:
        if not isinstance(text, str):
            raise TypeError(f"the text must be a str, not {type(text).__name__}")
        told = partial(
            form_of, name="", format=None if field and format == "text" else format, field=field
        )
        return self._review(blocks_of(_PIECE.findall(text), "the text", told), detailed)

    def _review(
        self, blocks: Iterable[Block | None], detailed: bool, can_hold: Callable[[str], bool] = bool
    ) -> Iterator[tuple[Block, list[Verdict]]]:
        """Each block, with a verdict on each of its suspects, however unlikely."""
        faults, depth = Faults(), Depth.ALL if self._opinion else Depth(detailed)
        for before, block, after in in_context(blocks):
            text, begin = before + block.text + after, len(before)
            with self._reviewers.borrowed() as reviewer:
                options = reviewer.options(text, begin, begin + len(block.text), depth)
            judged = self._judged(options, faults.after(options, len(block.text)), block, begin)
            if self._opinion:
                judged = reconsidered(judged, text, self._opinion)
            found = []
            for place, new, confidence, others in verdict.verdicts(
                judged, text, bool(self._opinion)
            ):
                spelt = partial(in_script_of, text, place)
                if (new := spelt(new)) != text[place] and can_hold(new):
                    others = tuple((spelt(other), share) for other, share in others if detailed)
                    found.append(Verdict(place - begin, new, confidence, others))
            yield block, found

    def _judged(
        self, options: list[Option], faults: float, block: Block, begin: int
    ) -> list[Judged]:
        weigh = partial(verdict.log_odds, self._fit.weights)
        return [
            Judged(
                each,
                weigh(verdict.features(each, faults))
                + verdict.shift_for(block.sureness(each.place - begin)),
            )
            for each in options
        ]


_shared = lru_cache(4)(Proofreader)


def correct(
    text: str, *, format: str | None = "text", field: str | None = None, **options: Any
) -> str:
    """The text with its wrong characters mended. The other keywords are those of `Proofreader`."""
    is_plain = options.keys() <= {"cause", "threshold", "careful", "effort"}
    return (_shared if is_plain else Proofreader)(**options).correct(
        text, format=format, field=field
    )
