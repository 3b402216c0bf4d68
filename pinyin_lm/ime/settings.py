"""The settings of the input method. Scores, leads and margins are base-10 logarithms.

All were chosen by hand, by watching the first-candidate rates that eval/benchmarks/word_by_word.py
gives on tuning text. Those of learning are the `Mixture` of `habits.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

from pinyin_lm.decoder.settings import Mixing, PruningLimits


@dataclass(frozen=True)
class CandidateSettings:
    # No look-ahead pruning, since the search is extended a key at a time.
    limits: PruningLimits = PruningLimits(
        beam=2.3, reach=1.4, max_candidates=24, state_beam=2.3, max_states=16
    )
    # Near that of `convert`. The costs below, and those of slips, were fitted beside this one.
    mixing: Mixing = Mixing(
        beside_unigram=0.04,
        beside_bigram=-0.08,
        beside_trigram=-0.12,
        word_cost=0.4,
        backoff_cost=0.1,
        rarity_bonus=0.1,
    )
    # Added for a guess, or a Latin word, where the keys are whole syllables without it.
    spelt_cost: float = 1.8
    spelt_slip_cost: float = 1.45  # in its place, for a guess with a slip
    # For a word that runs on from committed text: people mostly commit at the end of a word.
    straddle_cost: float = 0.4

    # Most inputs are one word, so a word has a lead over a sentence of several.
    word_lead: float = 1.0
    guessed_word_lead: float = 1.3  # in its place, where the keys are not whole syllables
    lone_word_lead: float = 1.0  # added where there is no context
    opens_sentence: float = 0.1  # the chance that an input with no context starts a sentence

    # How far below the best reading another may be, and still be listed early.
    best_sentence_margin: float = 2.0  # beyond this, even the best sentence is nonsense
    rival_margin: float = 0.7  # for a further sentence, or a Latin word
    latin_margin: float = 2.0  # for a sentence that differs from the best by a Latin word
    slip_margin: float = 1.5  # for a reading that assumes a slip of the finger
    habit_margin: float = 0.4  # for one of the user's own words, typed by its initials
    correction_lead: float = 2.0  # what a guess needs to come before a patchwork of words

    least_typed_of_long_word: int = 4  # syllables, before the rest is offered
    least_typed_of_latin_word: int = 5  # letters
    completions: int = 2
    completion_margin: float = 2.5
    shortest_english_word: int = (
        8  # letters: a longer word of the dictionary is not meant as initials
    )
    sentences: int = 3  # that are read from the search
    leading_words: int = 8  # that compete with those sentences
    most_guessed_words: int = 40  # of one length, before shorter ones get their turn
    most_corrections: int = 2
    pieces_spanned: int = 4  # of the first reading, by a shorter word that starts the input
    naming_candidates: int = 4  # only the first so many bring their dates and symbols
    date_place: int = 5  # on the first page, after the likeliest words

    # A few letters are initials far more often than they are a Latin word of that spelling.
    two_letter_word_cost: float = 3.0
    three_letter_word_cost: float = 1.5
    latin_word_cost: float = 0.5
    two_letter_discount: float = 1.8  # inside a sentence
    three_letter_discount: float = 0.7
    dearest_site_name: float = 5.6
    spelt_latin_cost: float = 1.0  # added for a Latin word that is pinyin too
    common_latin_share: float = 5e-5  # of all Latin words: enough for mp3 to take its digit
    very_common_latin_share: float = 2e-3  # enough to be listed even where the keys are pinyin

    least_words_for_stock: int = 100_000  # of a model

    # The probability of a user's word for each unit of its weight, and the bounds on it.
    probability_per_weight: float = 2e-5
    least_word_probability: float = 1e-7
    most_word_probability: float = 1e-3
    # Seconds that a key waits for another process's lock on the profile. Nobody notices so little.
    key_patience: float = 0.003
    mixed_phrase_probability: float = 1e-6  # of a phrase such as K线图, as a word in sentences
    # A large profile is read a page at a time. These are the seconds that may be spent on that.
    rows_per_page: int = 1000
    loading_per_key: float = 0.015
    loading_at_start: float = 0.1  # of a desktop's engine, whose first keys are waiting

    # With the one-pass rescorer. In milliseconds: how long a pause is, and how often to ask after
    # it.
    pause: int = 400
    pause_polling: int = 30
    shortest_rescored: int = 4  # syllables


CANDIDATES = CandidateSettings()
