"""Rescoring with the one-pass rescorer, which reads every sentence and judges every character.

It can find an error at a place that the n-gram model did not suspect. Its probability for each
candidate is one more piece of evidence, in a logistic model of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.correction.glyphs import are_variants, script_of
from pinyin_lm.correction.logistic import log_odds_of, weighted_sum
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.proofreading.drafts import TEXT_DRAFTS, TextDrafter, leads_of
from pinyin_lm.proofreading.options import (
    Evidence,
    Option,
    as_written_at,
    is_within_number,
    may_change,
)
from pinyin_lm.proofreading.recurrence import recurrence
from pinyin_lm.proofreading.settings import NEURAL_WEIGHTS, PROOFREADING
from pinyin_lm.proofreading.suggestions import ScoredOption
from pinyin_lm.rescoring.drafts import text_shares
from pinyin_lm.rescoring.one_pass import OnePassRescorer

_GREATEST_LOG_ODDS = 8  # by the n-gram model, either way; beyond it they say nothing more


class NeuralRescorer:
    """Threads may share it."""

    def __init__(
        self, rescorer: OnePassRescorer, resources: SearchResources, confusions: Confusions
    ) -> None:
        self._rescorer = rescorer
        self._terms = resources.terms
        self._confusions = confusions
        self._drafter = TextDrafter(confusions, resources.lexicon.word_cost)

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

        for place, new, share in self._likely_changes(options, text, span):
            known = best_options.get((place, new))
            log_odds = known.log_odds if known else 0
            is_decoded = known is not None and known.option.is_decoded
            cost = self._confusions.cost(script_of(text[place])[0], new)
            evidence = Evidence(
                gain=0,
                clear_gain=0,
                cost=min(cost, TEXT_DRAFTS.largest_cost),
                rarity=0,
                old_recurs=recurrence(text, place, text[place]),
                new_recurs=recurrence(text, place, as_written_at(text, place, new)),
            )
            features = (
                log_odds_of(share),
                known is not None,
                min(max(log_odds, -_GREATEST_LOG_ODDS), _GREATEST_LOG_ODDS),
                is_decoded,
                evidence.cost,
                evidence.old_recurs,
                evidence.new_recurs,
                log_error_ratio,
                1,
            )
            yield Option(place, new, evidence, is_decoded), features

    def _likely_changes(
        self, options: Sequence[ScoredOption], text: str, span: range
    ) -> Iterator[tuple[int, str, float]]:
        """Each one's place, its character, and its probability by the rescorer."""
        leads = leads_of(each.option for each in options)
        draft = self._drafter.draft(text, leads, span.start, span.stop)
        (advice,) = self._rescorer.advise([draft])
        in_terms = {place for term in self._terms.spans(text) for place in term}
        for position in sorted(advice.bonuses):
            place = span.start + position
            if place in in_terms:
                continue
            shares = text_shares(draft, advice, position)
            _, *candidates = draft.positions[position]
            for new in candidates:
                if shares[new] < PROOFREADING.least_neural_share or are_variants(new, text[place]):
                    continue
                if may_change(text, place, new) and not is_within_number(text, place):
                    yield place, new, shares[new]
