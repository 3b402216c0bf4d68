"""The settings of the cause "typing". Lifts, gains and costs are base-10 logarithms.

All were chosen by hand on the tuning files. The counts and the weights that eval/tuning/typos.py
fits depend on them, so run it after any change but one to a threshold.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.proofreading.settings import Scan


class Bar(NamedTuple):
    """What one sort of change must clear. Each is about where its typos become too rare to find."""

    lift: float  # by the character model, to become an arc
    cost: float  # of that arc; the change is judged only if the whole model gains as much
    quick_lift: float  # in place of `lift` in a quick scan: few that are accepted have less

    def least_lift(self, scan: Scan) -> float:
        return self.lift if scan.is_full else self.quick_lift


@dataclass(frozen=True)
class TypoSettings:
    # The confidence that a change needs: about two in three are then right in the tuning drafts.
    threshold: float = 0.6
    review_threshold: float = 0.15  # for `lint --review`
    # From this threshold up, few typos are lost by a quick scan of a long text that has no more
    # of them than this for each character. eval/tuning/scanning.py compares values.
    clean_error_rate: float = 0.0025
    least_quick_threshold: float = 0.5
    quick_scan: Scan = Scan(
        least_suspicion=4.2, least_promise=0.4, cost_factor=1.8, penalty=1.0, rarity_factor=1.5
    )
    quick_filler_suspicion: float = 7.3  # of a place where any character is tried
    quick_missing_characters: int = 400  # only so many of the commonest are tried as missing
    quick_rival_lift: float = 1.5  # of a change that the best path does not take

    doubled: Bar = Bar(lift=-1.0, cost=0.3, quick_lift=1.0)
    extra: Bar = Bar(lift=3.2, cost=3.6, quick_lift=6.0)
    missing: Bar = Bar(lift=1.3, cost=1.3, quick_lift=1.8)
    swapped: Bar = Bar(lift=2.3, cost=2.0, quick_lift=5.0)
    homophone: Bar = Bar(lift=0.3, cost=1.0, quick_lift=2.5)
    # A character that the table of confusions lacks.
    unlisted: Bar = Bar(lift=3.8, cost=4.0, quick_lift=7.0)
    longest_repeat: int = 4  # characters
    # A word that is so much likelier after itself than elsewhere is reduplicated, as in 研究研究.
    reduplication_lift: float = 0.6
    fillers: int = 2  # characters that are tried as missing or as unlisted, at one place
    greatest_cost: float = 5.0  # that the evidence shows for one character
    # A listed confusion is judged if its gain and its lift fall short of its cost by at most these.
    gain_slack: float = 0.3
    lift_slack: float = 1.5

    # A run of characters that occurs at most `rare_term` times is a suspect, if another that is
    # `usual_term` times as frequent differs from it by one confusion of at most `term_cost`.
    rare_term: int = 2
    usual_term: int = 5
    term_cost: float = 2.6
    quick_pair_lift: float = 0.5  # that a usual pair of characters needs in a quick scan
    term_arc_cost: float = 0.5
    grammar_word_cost: float = 2.8  # as a unigram; no term has a commoner word in it
    # The tuning files have too few misspelt names to learn from. So a usual spelling that is this
    # many times as frequent, sounds the same, and loses no more than this, has a least confidence.
    sure_term: int = 8
    term_loss: float = 2.0
    name_loss: float = 3.0  # the model knows which names are common, not which is meant
    # The higher is for a run that the model finds odd, whose other characters hardly occur without
    # the usual one. 卷积和 is no misspelling of 卷积核, since 卷积 goes on in many ways.
    term_confidence: float = 0.85
    term_surprise: float = 3.0
    term_cohesion: float = 0.8
    word_term_confidence: float = 0.3  # for one word against another, as both may be meant

    # The least that a clean document's error rate may add to the log odds. A writer needs the few
    # findings in a clean draft most, so the bound is milder than that of the other causes.
    least_rate_shift: float = -0.7

    # With the one-pass rescorer, a change is judged if either model gives it so much.
    least_neural_share: float = 0.02
    least_confidence: float = 0.05
    neural_fillers: int = 3


TYPOS = TypoSettings()
