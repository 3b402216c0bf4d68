"""`tune`, which fits a calibration to labelled examples: lattices, sentences or N-best lists."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

from pinyin_lm.correction.calibration import Calibration, SpeechCalibration, TextCalibration
from pinyin_lm.correction.confusions import TYPING
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices.lattice import ScoredLattice, checked_list
from pinyin_lm.lattices.tuning import tune_lattices
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.proofreading.tuning import SentencePair, tune_text
from pinyin_lm.proofreading.typos.fitting import tune_typing
from pinyin_lm.speech.formats.reading import NbestList
from pinyin_lm.speech.tuning import tune_speech


@overload
def tune(
    lattices: Iterable[ScoredLattice], model: Model | Path | None = ..., *, confusions: bool = ...
) -> Calibration: ...
@overload
def tune(
    lattices: Iterable[tuple[str, str]],
    model: Model | Path | None = ...,
    *,
    confusions: bool = ...,
    cause: str | None = ...,
) -> TextCalibration: ...
@overload
def tune(
    lattices: Iterable[NbestList], model: Model | Path | None = ..., *, confusions: bool = ...
) -> SpeechCalibration: ...
def tune(
    lattices: Iterable[Any],
    model: Model | Path | None = None,
    *,
    confusions: bool = True,
    cause: str | None = None,
) -> Calibration | SpeechCalibration | TextCalibration:
    """Fit a corrector to one source of errors.

    Lattices that each have their `truth` give a `Calibration`, for `LatticeCorrector`. In their
    place, pairs of a wrong and a right sentence give a `TextCalibration`, for `Proofreader`;
    `cause` is then as for that class. `NbestList`s that each have their `reference` give a
    `SpeechCalibration`, for `NbestRescorer`. Without `confusions`, only weights are learned.
    """
    examples = list(lattices)
    if examples and all(map(_is_pair, examples)):
        pairs = [SentencePair(*example) for example in examples]
        if cause == TYPING:
            return tune_typing(pairs, SearchResources(model), confusions)
        return tune_text(pairs, as_model(model), cause or "both", confusions)
    if cause is not None:
        raise InputError("a cause is for pairs of sentences, and these are not all pairs")
    if examples and all(isinstance(example, NbestList) for example in examples):
        if any(each.reference is None for each in examples):
            raise InputError("tuning needs N-best lists that each have their reference")
        labelled = ((each.hypotheses, each.reference) for each in examples)
        return tune_speech(labelled, as_model(model), confusions)
    return tune_lattices(checked_list(examples), as_model(model), confusions)


def _is_pair(example: object) -> bool:
    is_two = isinstance(example, (tuple, list)) and len(example) == 2
    return is_two and all(isinstance(text, str) for text in example)  # type: ignore[attr-defined]
