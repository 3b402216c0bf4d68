"""The settings of the proofreader. Scores and costs are base-10 logarithms; log odds are in nats.

A number was chosen by hand unless its comment names the script that fits it. The weights of the
evidence are the defaults of `correction.calibration.ConfidenceWeights`, since users can refit them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.decoder.settings import PruningLimits


class Scan(NamedTuple):
    """How much of a text is searched.

    `_proposals` defines the terms. The default leaves out nothing.
    """

    least_suspicion: float = 0
    least_promise: float = 0
    cost_factor: float = 1  # on the dear part of a confusion's cost, within the promise
    penalty: float = 0  # added to a change's cost, for it to make its place a suspect
    rarity_factor: float = 0  # how much more room a rare character needs, to be tried

    @property
    def is_full(self) -> bool:
        return self == Scan()


FULL_SCAN = Scan()


@dataclass(frozen=True)
class ProofreadingSettings:
    # In clean text only a plain error can reach the threshold, so a quick scan serves. A stretch
    # is clean if it is this long, and has no more plain errors than this for each character.
    # eval/tuning/scanning.py compares values.
    quick_scan: Scan = Scan(least_suspicion=5.0, cost_factor=2.0, penalty=0.3, rarity_factor=1.5)
    shortest_clean_text: int = 2000
    clean_error_rate: float = 0.0004
    quick_start: int = 3000  # characters
    least_quick_threshold: float = 0.3

    # The confidence that a change needs. F1 is flat around it on the tuning files.
    threshold: float = 0.35
    # With the one-pass rescorer: it then changes under 4% of those files' right sentences.
    careful_threshold: float = 0.55
    # Wide, since a proposal starts behind by the cost of its confusion.
    limits: PruningLimits = PruningLimits(
        beam=3.5, reach=3.5, max_candidates=8, state_beam=3.0, max_states=6
    )
    # The cost of any change in the search. It is mild, since the confidence decides.
    penalty: float = 0.3

    # These shape the evidence, so the weights must be refitted after a change to any of them.
    clear_gain: float = 4.0  # chance alone seldom gives a wrong proposal more
    cost_in_excess: float = 1.5  # how much a confusion's cost counts in `Evidence.excess`
    assumed_excess: float = 2.0  # a change this plain is taken as made while the next is judged
    usual_rarity: float = 3.5  # the unigram cost of an ordinary character
    greatest_rarity: float = 7.0  # rarer characters are all alike to the model
    nearby_characters: int = 12_000  # on each side, in which a spelling may recur

    # For a user's term with one wrong character that the table of confusions does not list.
    unlisted_cost: float = 4.0  # about the dearest in the table
    shortest_loose_term: int = 4  # characters; a shorter one matches too much by chance

    # For a listed word that sounds like the text. Refit `HotWordWeights` after changing the first
    # three.
    greatest_hot_word_gain: float = 8.0
    most_telling_characters: int = 5  # that are right already; more say nothing further
    rarest_hot_word_reading: float = 2.5
    hot_word_slack: float = 0.0  # how much more it may gain than the character model suggests
    least_hot_word_confidence: float = 0.05  # for it to be shown as a doubt

    # A speech recogniser is weak, and its sentences are decoded anew, if it gets this share of the
    # characters wrong, and this share of those for one that sounds alike.
    weak_error_rate: float = 0.1
    weak_sound_share: float = 0.5
    least_weak_characters: int = 2000  # of references; fewer cannot fit that search
    sentence_threshold: float = 0.5  # a change must then be likelier than what is written

    # A document's error rate counts the decoded options whose excess is above this, for each
    # character. Two errors in a row may count as three, and the weights were fitted so.
    plain_excess: float = 3.0
    usual_error_rate: float = 0.003  # assumed until the document shows its own
    least_error_rate: float = 0.0005  # the bounds keep one odd document from swamping the evidence
    greatest_error_rate: float = 0.008
    error_rate_memory: int = 20_000  # characters

    # A recogniser's usual doubt about a line, and the most log odds that more or less can add.
    usual_recogniser_doubt: float = 0.07
    recogniser_weight: float = 0.5  # below 1, since recognisers are overconfident
    greatest_recogniser_shift: float = 2.0

    # In fitting: the weight of a wrong change to a character that was wrong already.
    harmless_weight: float = 0.4

    # With a rescorer of contests.
    penalty_per_effort: float = -0.9  # weaker proposals are worth a rescorer's time
    least_log_odds_per_effort: float = -5.0  # of a change that is worth asking about
    sure_log_odds: float = 5.0  # of a change that is taken without asking
    most_untried_cost: float = 3.0  # of the further confusions that are offered at a suspect
    most_untried_rarity: float = 6.0  # a rarer character is hardly ever what was meant

    # With the one-pass rescorer: a candidate that it finds less likely is not considered.
    least_neural_share: float = 0.03
    least_supported_share: float = 0.01  # the same, where the n-gram model favours the change
    reread_context: int = 14  # characters on each side, when a changed sentence is read again


class ContestWeights(NamedTuple):
    """The logistic model with a rescorer of contests. eval/tuning/proofreading.py fits it."""

    log_odds: float = 0.73  # without the rescorer
    lead: float = 1.06  # of the change over the original, by the rescorer
    is_decoded: float = 2.69
    cost: float = -0.95
    constant: float = -3.85


class NeuralWeights(NamedTuple):
    """The logistic model with the one-pass rescorer.

    eval/tuning/proofreading.py fits it, here with --careful --lines 500.
    """

    # These five are log odds by the rescorer.
    neural_log_odds: float = 0.48  # of the change
    wrong: float = 0.06  # of any error there
    wrong_beside: float = 0.19
    wrong_nearby: float = -0.07  # further off in its line
    still_wrong: float = -0.58  # once the change is made
    is_option: float = -1.47  # the n-gram model has evidence for it; the next four are 0 otherwise
    log_odds: float = 0.07  # without the rescorer
    is_decoded: float = 0.93
    gain: float = 0.35
    was_name: float = -0.93
    cost: float = -1.27  # of the confusion
    is_particle: float = -1.16
    old_recurs: float = -0.50
    new_recurs: float = -0.05
    document_error_rate: float = 1.07
    constant: float = -0.78


class HotWordWeights(NamedTuple):
    """The logistic model for a listed word. eval/tuning/speech.py fits it."""

    gain: float = 0.97  # in the language model's score, which knows the list
    right: float = 0.64  # characters that the text has already
    # These five count the others, by how they sound.
    same_syllable: float = 0.74
    other_tone: float = -2.42
    close: float = -1.92
    near: float = -2.90
    unrelated: float = -6.50
    is_short: float = -0.70  # it has two characters
    was_name: float = 1.16  # as written, it reads as part of a person's name
    was_word: float = 0.18  # or as one word
    constant: float = -2.03


PROOFREADING = ProofreadingSettings()
CONTEST_WEIGHTS = ContestWeights()
NEURAL_WEIGHTS = NeuralWeights()
HOT_WORD_WEIGHTS = HotWordWeights()
