"""The fixed settings of training. What a user can set is in `options.py`.

All were chosen by hand, by the error rate on tuning text of a model trained with them. A change to
any of them changes the bytes of the models that are trained.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class WordSettings:
    """Choosing the vocabulary. A share is of all the words of the text."""

    unseen_share: float = 0.06  # of the vocabulary, for listed words that the text lacks
    rare_share: float = 2e-6
    least_unlisted_share: float = 1e-7  # a new word that is rarer was mostly part of longer ones
    # The cohesion that two neighbours need to become one word. It takes more to join two words
    # than to add a character to one.
    cohesion_with_character: float = 0.03
    cohesion_of_words: float = 0.25
    inseparable_cohesion: float = 0.6
    dictionary_weight: float = 0.02  # of jieba's counts, beside the text's own
    # A candidate that is no likelier wins only where its parts would be a stranger accident still.
    candidate_share: float = 2e-9

    name_share: float = 1e-3  # the names that are not words themselves
    short_name_share: float = 0.2  # of names, those with one given character
    least_name_lead: float = 0.5  # base 10, of a name over the same characters as other words
    least_name_part_share: float = 3e-5  # of a part of names, for a character to fill it


@dataclass(frozen=True)
class ReadingSettings:
    """Estimating P(reading | word)."""

    # The weight that a reading of a character has before any text is seen. pypinyin gives a lone
    # character its first reading, whatever the context, so the others need a share of their own.
    first_weight: float = 0.3
    second_weight: float = 0.05
    later_weight: float = 0.003
    # The same where dictionaries of everyday and of standard readings list the character.
    everyday_weight: float = 0.12
    standard_weight: float = 0.01
    obsolete_weight: float = 0.0003
    # In running text pypinyin also matches phrases across the boundaries of words, which is how it
    # finds the reading of a lone character, and how it gets a longer word wrong.
    context_share_of_character: float = 0.5
    context_share_of_word: float = 0.1
    doubt_in_phrase: float = 0.03  # of another reading, where a listed phrase gives one
    least_share_of_word: float = 0.004  # a rarer reading of a longer word is not worth its bytes
    greatest_cost_in_name: float = 1.0  # base 10, of a character's reading within a name
    # Beside 1 for a word's own reading.
    colloquial_prior: float = 0.04
    misread_prior: float = 0.25
    surname_prior: float = 4.0


@dataclass(frozen=True)
class CharacterModelSettings:
    """The network has one hidden layer, since a second layer or gating lowers no error rate."""

    weight: float = 0.33  # against the word model's 1 - weight; model_parts.py shows its gain
    memory_weight: float = 1.5  # the word model has no memory, so the mixture would thin it out
    pronoun_weight: float = 1.0  # of the logistic model that chooses among 他, 她 and 它
    learning_rate: float = 0.075
    first_squares: float = 0.3  # where Adagrad's sums start, which damps the first steps
    noise_power: float = 0.6  # of the unigrams that noise is drawn from, as in word2vec


@dataclass(frozen=True)
class PruningSettings:
    # Characters that happen to stand together are likelier than their unigrams say.
    split_boost: float = 3.0
    least_usefulness: float = 0.05  # of an n-gram whose words have no homophones


@dataclass(frozen=True)
class MixingSettings:
    """Weighing sources, and adapting a model to a field."""

    least_source_share: float = 1e-4  # of a source that the held-out text has no use for
    # Held-back text is all of the field, so the fitted weight would crowd out everything else.
    most_fitted_weight: float = 0.2
    unfitted_weight: float = 0.1  # where there is too little text to hold any back
    # The character model learns gently, so that it does not forget general text.
    network_passes: float = 2.0
    network_rate: float = 0.002
    network_tokens: int = 5_000_000


@dataclass(frozen=True)
class ConfusionSettings:
    """Building the table that `correct` proposes from."""

    # How likely one syllable is to be written for another, beside 1 for the same syllable.
    close_sound: float = 0.12  # as z for zh
    near_sound: float = 0.025  # as b for p
    one_key_away: float = 0.005
    other_tone: float = 0.4
    sound_frequency_power: float = 0.5  # a common character is likelier to be written
    # What the decoder offers for a word's keys is what a typist may pick by mistake.
    decoded_words: int = 60_000
    decoded_results: int = 5
    decoded_share: float = 0.25
    shrunk_range: tuple[float, float] = (0.26, 0.34)  # of a glyph, so that the recogniser errs
    recogniser_share: float = 0.6  # of likeness in shape; the rest is by the strokes
    shape_sharpness: float = 1.7
    shape_frequency_power: float = 0.6
    largest_cost: float = 5.0  # base 10; a dearer confusion never wins


@dataclass(frozen=True)
class StockSettings:
    """For the input method's further words. All were chosen by hand, by reading the table."""

    characters_per_word: float = 1.7
    # A word with letters.
    least_listed_count: int = 4  # if a list has it
    least_mixed_count: int = 35  # otherwise, unless it is one letter and one character
    least_lift: float = 8.0  # how much likelier the characters are beside these letters than any
    least_rare_lift: float = 40.0
    # One letter and one character: any letter may name a grade or a zone, so the lift is low.
    least_short_count: int = 20
    least_short_lift: float = 2.0
    most_longer_share: float = 0.55  # of its occurrences, that go on in the same way
    widest_mixed: int = 7  # letters, with a character as two
    mixed_weight: float = 3.0  # whoever types its letters is likelier to mean it than text shows
    # Everyday phrases.
    phrases: int = 3000
    longest_phrase: int = 6


WORDS = WordSettings()
READINGS = ReadingSettings()
CHARACTER_MODEL = CharacterModelSettings()
PRUNING = PruningSettings()
MIXING = MixingSettings()
CONFUSIONS = ConfusionSettings()
STOCK = StockSettings()
