"""`Proofreader` and `correct`, the public calls that correct a string.

They check their arguments and hand the work to `block_reviewer.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache

from pinyin_lm.correction.calibration import TextCalibration, as_calibration
from pinyin_lm.correction.confusions import TYPING
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.terms import Words
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.proofreading.block_reviewer import BlockReviewer, Change
from pinyin_lm.proofreading.kinds import kinds_named
from pinyin_lm.proofreading.scripts import check_script
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.rescoring.choosing import choose_rescorer
from pinyin_lm.rescoring.contests import ContestRescorer, Rescorer


class Proofreader:
    """Corrects the errors of a recogniser or a typist. Threads may share it.

    `cause` is "sound", "shape" or "both", which put one character for another; or "typing", which
    may also add, drop and swap them. A change needs a confidence of `threshold`, and must not be of
    a kind that `ignore` names, such as "particle" for 的, 地 and 得. `words`, a word list's path or
    the words themselves, are favoured and never changed. A `calibration` comes from `tune`, as an
    object or a file. `careful`, `rescorer` and `effort` are as for `Converter`. A `script`,
    "simplified" or "traditional", brings all the text to that one.
    """

    def __init__(
        self,
        model: Model | Path | None = None,
        *,
        cause: str | None = None,
        threshold: float | None = None,
        words: Words | None = None,
        calibration: TextCalibration | Path | None = None,
        careful: bool = False,
        rescorer: Rescorer | Path | None = None,
        effort: float | None = None,
        ignore: Iterable[str] = (),
        script: str | None = None,
    ) -> None:
        check_script(script)
        if threshold is not None and not 0 < threshold <= 1:
            raise InputError(f"the threshold must be above 0 and at most 1, not {threshold}")
        tuned = as_calibration(calibration or TextCalibration(), TextCalibration)
        cause = cause or tuned.cause
        if calibration and (cause == TYPING) != (tuned.cause == TYPING):
            raise InputError(
                f"the calibration is for the cause {tuned.cause}, and does not serve {cause}; "
                f"tune again with --cause {cause}"
            )
        speech = None if cause == "shape" else tuned.speech
        tuned = replace(tuned, cause=cause, speech=speech)
        chosen_rescorer = choose_rescorer(careful, rescorer, effort)
        self.threshold = threshold or _default_threshold(tuned, chosen_rescorer)
        resources = SearchResources(model, words)
        self.model = resources.model
        # For the package's own use. It is no part of the public interface.
        self.reviewer = BlockReviewer(
            resources,
            tuned,
            lambda: self.threshold,
            chosen_rescorer,
            kinds_named(ignore),
            script,
        )

    def correct(self, text: str, *, format: str | None = "text", field: str | None = None) -> str:
        """The text, corrected. With `format=None` its format is detected from its content."""
        reviews = self.reviewer.review_text(text, format, field, with_alternatives=False)
        return "".join(review.corrected() for review in reviews)

    def changes(
        self, text: str, *, format: str | None = "text", field: str | None = None
    ) -> list[Change]:
        """What `correct` would change."""
        reviews = self.reviewer.review_text(text, format, field, with_alternatives=True)
        return [change for review in reviews for change in review.changes()]


def _default_threshold(calibration: TextCalibration, rescorer: object) -> float:
    if calibration.cause == TYPING:
        return TYPOS.threshold
    if calibration.speech and not isinstance(rescorer, ContestRescorer):
        return PROOFREADING.sentence_threshold
    if rescorer and not isinstance(rescorer, ContestRescorer):
        return PROOFREADING.careful_threshold
    return PROOFREADING.threshold


_shared_proofreader = lru_cache(4)(Proofreader)


def correct(
    text: str,
    *,
    format: str | None = "text",
    field: str | None = None,
    model: Model | Path | None = None,
    cause: str | None = None,
    threshold: float | None = None,
    words: Words | None = None,
    calibration: TextCalibration | Path | None = None,
    careful: bool = False,
    rescorer: Rescorer | Path | None = None,
    effort: float | None = None,
    ignore: Iterable[str] = (),
    script: str | None = None,
) -> str:
    """The text, corrected. The keywords from `model` on are those of `Proofreader`."""
    # One is kept for the next call only if it depends on no file or object, which could change.
    can_be_kept = all(each is None for each in (model, words, calibration, rescorer))
    make: Callable[..., Proofreader] = _shared_proofreader if can_be_kept else Proofreader
    proofreader = make(
        model,
        cause=cause,
        threshold=threshold,
        words=words,
        calibration=calibration,
        careful=careful,
        rescorer=rescorer,
        effort=effort,
        ignore=kinds_named(ignore),
        script=script,
    )
    return proofreader.correct(text, format=format, field=field)
