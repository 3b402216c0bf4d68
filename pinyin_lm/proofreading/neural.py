"""Rescoring with the one-pass rescorer, which reads every sentence and judges every character.

It can find an error at a place that the n-gram model did not suspect. Its probability for each
candidate is one more piece of evidence, in a logistic model of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.correction.glyphs import are_variants, script_of
from pinyin_lm.correction.logistic import log_odds_of, weighted_sum
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.drafts import TEXT_DRAFTS, TextDrafter, leads_of
from pinyin_lm.proofreading.kinds import Kind, kind_of
from pinyin_lm.proofreading.options import (
    Evidence,
    Option,
    as_written_at,
    is_within_number,
    may_change,
)
from pinyin_lm.proofreading.reading import Reading, TextReader, context_of
from pinyin_lm.proofreading.recurrence import recurrence
from pinyin_lm.proofreading.settings import NEURAL_WEIGHTS, PROOFREADING, NeuralWeights
from pinyin_lm.proofreading.suggestions import ScoredOption
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_GREATEST_LOG_ODDS = 8  # by the n-gram model, either way; beyond it they say nothing more


class NeuralRescorer:
    """Threads may share it."""

    def __init__(
        self, rescorer: OnePassRescorer, resources: SearchResources, confusions: Confusions
    ) -> None:
        self._terms = resources.terms
        self._confusions = confusions
        self._reader = TextReader(rescorer, TextDrafter(confusions, resources.lexicon.word_cost))

    def rescored(
        self, options: Sequence[ScoredOption], text: str, span: range, log_error_ratio: float
    ) -> list[ScoredOption]:
        """Changes of one character within `span`, to take the place of the n-gram's `options`."""
        return [
            ScoredOption(option, weighted_sum(NEURAL_WEIGHTS, features))
            for option, features in self.features(options, text, span, log_error_ratio)
        ]

    def features(
        self, options: Sequence[ScoredOption], text: str, span: range, log_error_ratio: float
    ) -> Iterator[tuple[Option, tuple[float, ...]]]:
        """Each change that the rescorer finds possible, with its features for `NeuralWeights`."""
        best_options: dict[tuple[int, str], ScoredOption] = {}
        for each in sorted(options, key=lambda each: each.log_odds):
            for change in enumerate(each.option.text, each.option.place):
                best_options[change] = each

        reading = self._reader.read(text, span, leads_of(each.option for each in options))
        edits = list(self._likely_edits(reading, text, best_options))
        for edit, after in zip(edits, self._reader.wrongness_after(text, edits)):
            place, end, new = edit
            known = best_options.get((place, new))
            context = context_of(text, place, end)
            nearby = (other for other in context if abs(other - place) > 1)
            cost = self._confusions.cost(script_of(text[place])[0], new)
            evidence = Evidence(
                gain=known.option.evidence.gain if known else 0,
                clear_gain=0,
                cost=min(cost, TEXT_DRAFTS.largest_cost),
                rarity=0,
                was_name=known.option.evidence.was_name if known else 0,
                old_recurs=recurrence(text, place, text[place]),
                new_recurs=recurrence(text, place, as_written_at(text, place, new)),
            )
            log_odds = known.log_odds if known else 0
            is_decoded = known is not None and known.option.is_decoded
            wrongness = reading.wrongness(place, end)
            features = NeuralWeights(
                neural_log_odds=log_odds_of(reading.share(place, new)),
                wrong=wrongness.here,
                wrong_beside=wrongness.beside,
                wrong_nearby=reading.error_log_odds(nearby),
                still_wrong=after.here,
                is_option=known is not None,
                log_odds=min(max(log_odds, -_GREATEST_LOG_ODDS), _GREATEST_LOG_ODDS),
                is_decoded=is_decoded,
                gain=evidence.gain,
                was_name=evidence.was_name,
                cost=evidence.cost,
                is_particle=kind_of(text, edit) is Kind.PARTICLE,
                old_recurs=evidence.old_recurs,
                new_recurs=evidence.new_recurs,
                document_error_rate=log_error_ratio,
                constant=1,
            )
            yield Option(place, new, evidence, is_decoded), features

    def _likely_edits(
        self, reading: Reading, text: str, options: Mapping[tuple[int, str], ScoredOption]
    ) -> Iterator[Edit]:
        in_terms = {place for term in self._terms.spans(text) for place in term}
        for place, shares in reading.shares.items():
            if place in in_terms:
                continue
            _, *others = shares.items()
            for new, share in others:
                if not isinstance(new, str) or share < PROOFREADING.least_supported_share:
                    continue
                is_supported = (place, new) in options and options[place, new].log_odds > 0
                if share < PROOFREADING.least_neural_share and not is_supported:
                    continue
                is_barred = are_variants(new, text[place]) or is_within_number(text, place)
                if may_change(text, place, new) and not is_barred:
                    yield Edit(place, place + 1, new)
