"""The search of the causes "sound", "shape" and "both": one character for another."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.confusions import confusions_for
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.proofreading.chinese_text import chinese_length
from pinyin_lm.proofreading.contests import rescored_by_contests
from pinyin_lm.proofreading.options import Depth, Option, OptionFinder
from pinyin_lm.proofreading.settings import FULL_SCAN, PROOFREADING, Scan
from pinyin_lm.proofreading.suggestions import (
    Priors,
    Request,
    ScoredOption,
    Suggestion,
    best_suggestions,
    count_plain_errors,
    scored,
)
from pinyin_lm.rescoring.contests import ContestRescorer

if TYPE_CHECKING:
    from pinyin_lm.proofreading.neural import NeuralRescorer
    from pinyin_lm.rescoring.one_pass import OnePassRescorer


class CharacterSearch:
    """Threads may share it."""

    def __init__(
        self,
        resources: SearchResources,
        calibration: TextCalibration,
        rescorer: OnePassRescorer | ContestRescorer | None,
    ) -> None:
        self._weights = calibration.weights
        # The quick scan was chosen for the shipped weights and character model.
        has_usual_weights = calibration.weights == TextCalibration().weights
        self._may_scan_quickly = (
            has_usual_weights and not rescorer and resources.has_character_model
        )
        confusions = confusions_for(calibration.cause, calibration.confusions)
        self.contest_rescorer = rescorer if isinstance(rescorer, ContestRescorer) else None
        self.neural: NeuralRescorer | None = None
        penalty = PROOFREADING.penalty
        if isinstance(rescorer, ContestRescorer):
            penalty += PROOFREADING.penalty_per_effort * rescorer.effort
        elif rescorer:
            # Imported late, since they load NumPy.
            from pinyin_lm.proofreading.drafts import TEXT_DRAFTS
            from pinyin_lm.proofreading.neural import NeuralRescorer

            self.neural = NeuralRescorer(rescorer, resources, confusions)
            penalty = TEXT_DRAFTS.penalty
        self._finders = Pool(resources.model, partial(OptionFinder, resources, confusions, penalty))

    def options(
        self, text: str, span: range, with_alternatives: bool, scan: Scan = FULL_SCAN
    ) -> list[Option]:
        """As many as the rescorer, if there is one, can use."""
        if self.contest_rescorer:
            depth = Depth.ALL
        else:
            depth = Depth.PROPOSED if self.neural or with_alternatives else Depth.DECODED
        with self._finders.borrowed() as finder:
            return finder.options(text, span.start, span.stop, depth, scan)

    def find(self, request: Request) -> list[Option]:
        """A stretch that the quick scan shows to have many errors is searched again, in full."""
        text, span = request.text, request.span
        length = chinese_length(text[span.start : span.stop])
        is_bold = request.threshold < PROOFREADING.least_quick_threshold
        if self._may_scan_quickly and length >= PROOFREADING.shortest_clean_text and not is_bold:
            options: list[Option] = []
            # Its start comes first, so that little is wasted before the errors show.
            parts = span[: PROOFREADING.quick_start], span[PROOFREADING.quick_start :]
            for part in filter(None, parts):
                scan = PROOFREADING.quick_scan
                options += self.options(text, part, request.with_alternatives, scan)
                if count_plain_errors(options) > PROOFREADING.clean_error_rate * length:
                    break
            else:
                return options
        return self.options(text, span, request.with_alternatives)

    def suggestions(
        self, request: Request, options: list[Option], priors: Priors
    ) -> list[Suggestion]:
        text, span, error_rate = request.text, request.span, priors.error_rate
        error_rate.add(count_plain_errors(options), chinese_length(text[span.start : span.stop]))
        judged = [scored(option, self._weights, error_rate.log_ratio) for option in options]
        if self.neural:
            judged = self.neural.rescored(judged, text, span, error_rate.log_ratio)
        judged = [
            ScoredOption(option, log_odds + priors.recognisers_doubt(option.place))
            for option, log_odds in judged
        ]
        if self.contest_rescorer:
            judged = rescored_by_contests(judged, text, self.contest_rescorer)
        only_decoded = not (self.neural or self.contest_rescorer)
        return best_suggestions(judged, text, only_decoded)
