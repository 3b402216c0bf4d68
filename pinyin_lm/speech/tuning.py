"""Fitting a `SpeechCalibration` to N-best lists and their references."""

from __future__ import annotations

from collections.abc import Iterable

from pinyin_lm.correction.calibration import SpeechCalibration
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.errors import InputError
from pinyin_lm.lattices.sounds.fitting import LabelledSlots, fit_calibration
from pinyin_lm.lattices.sounds.slots import without_word_gaps
from pinyin_lm.model.model import Model
from pinyin_lm.speech.rescorer import Results, slots_for


def tune_speech(
    examples: Iterable[tuple[Results, str]], model: Model, confusions: bool
) -> SpeechCalibration:
    utterances = [
        LabelledSlots.of(slots_for(hypotheses), without_word_gaps(reference))
        for hypotheses, reference in examples
    ]
    if not any(slots and reference for slots, _, reference in utterances):
        raise InputError("tuning needs hypotheses with their references, and these are all empty")
    return fit_calibration(utterances, SearchResources(model), confusions)
