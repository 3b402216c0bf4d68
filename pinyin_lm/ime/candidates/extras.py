"""The candidates that are no reading of the keys. Each function puts one kind on the first page."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from pinyin_lm.decoder._predictions import completions
from pinyin_lm.ime import coarse
from pinyin_lm.ime.candidates.query import Query, syllables_of
from pinyin_lm.ime.candidates.style import Listed, Style
from pinyin_lm.ime.dates import dates_for
from pinyin_lm.ime.english import IDENTIFIER, JOINED_BY_MARK
from pinyin_lm.ime.numerals import numerals_for
from pinyin_lm.ime.settings import CANDIDATES

PAGE_SIZE = 9
_ALWAYS_SYMBOLS = {"零": ["〇"]}  # training text has its years spelt with the first


@dataclass
class FirstPage:
    """`candidates` starts as the first readings. What no longer fits moves to the next page."""

    query: Query
    style: Style
    candidates: list[Listed]
    best_reading: Listed  # which stays the same, whatever is put before it
    next_page: list[Listed] = field(default_factory=list)  # comes before the further readings

    def insert(self, place: int, texts: Iterable[str]) -> None:
        """Each text takes the place of all the keys."""
        if texts:
            self.candidates[place:place] = [Listed(text, len(self.query.keys)) for text in texts]

    def __post_init__(self) -> None:
        first = enumerate(self.candidates[: CANDIDATES.naming_candidates])
        key_count = len(self.query.keys)
        # The places and texts of the first readings of all the keys, which may name a date or a
        # symbol. They are listed from the last back, so that inserting after one moves no other.
        self.naming_words = [(n, each.model_text) for n, each in first if each.length == key_count]
        self.naming_words.reverse()


def add_dates(page: FirstPage) -> None:
    """Today's date or the time, where a word for it is listed."""
    for _, word in page.naming_words:
        if dates := dates_for(word):
            page.insert(CANDIDATES.date_place, dates)


def add_symbols(page: FirstPage) -> None:
    """Emoji and other symbols, each right after the word for it."""
    for place, word in page.naming_words:
        if symbols := page.style.symbols.get(word) or _ALWAYS_SYMBOLS.get(word):
            page.insert(place + 1, symbols)


def add_spoken_symbols(page: FirstPage) -> None:
    """Symbols whose name the keys spell, though it is not among the first words."""
    if page.style.spoken_symbols and page.query.is_spelt:
        pieces = page.best_reading.pieces
        spoken = tuple(s.number for piece in pieces for s in syllables_of(page.query.search, piece))
        page.insert(CANDIDATES.naming_candidates, page.style.spoken_symbols.get(spoken, ()))


def add_mixed_word(page: FirstPage) -> None:
    """A word with letters is always on the page when it is spelt in full."""
    keys = page.query.keys
    if word := page.style.mixed_words.get(keys.lower()):
        page.insert(
            CANDIDATES.naming_candidates if keys.islower() else 0, page.style.in_script([word])
        )


def add_long_words(page: FirstPage) -> None:
    """The whole of a long word or a line of verse, of which the keys are the first syllables."""
    least_score = page.query.sentences[0].score - CANDIDATES.completion_margin
    found = completions(page.query.search, CANDIDATES.least_typed_of_long_word)
    words = [word for score, word in islice(found, CANDIDATES.completions) if score > least_score]
    if words:
        page.insert(1, page.style.in_script(list(filter(coarse.may_be_predicted, words))))


def add_english(page: FirstPage) -> None:
    """Where the keys are poor pinyin: the English word that they are, or those that they begin."""
    keys = page.query.keys
    english = page.style.english
    if len(keys) < CANDIDATES.least_typed_of_latin_word or page.query.is_spelt:
        return
    if not (keys.isascii() and keys.isalpha()):
        return
    longer = english.completions(keys.lower())
    longer = [word if keys.islower() else keys + word[len(keys) :] for word in longer]
    page.insert(CANDIDATES.naming_candidates, longer)
    if english.is_in_dictionary(keys.lower()):
        is_long = len(keys) >= CANDIDATES.shortest_english_word
        page.insert(
            0 if is_long and _guesses_in_best_reading(page) else 1, [english.in_usual_case(keys)]
        )


def add_numerals(page: FirstPage) -> None:
    """After v, a number in numerals and as an amount.

    The keys as typed come last, or first after V.
    """
    keys = page.query.keys
    if page.style.reads_numbers and (numerals := numerals_for(keys)):
        numerals = page.style.in_script(numerals)
        page.insert(0, [*numerals, keys] if keys[0] == "v" else [keys, *numerals])


def add_capitalised_keys(page: FirstPage) -> None:
    """Whoever types capitals may well mean the letters."""
    keys = page.query.keys
    if len(keys) < 2 or not (keys.isascii() and keys.isalpha()) or keys.islower():
        return
    if keys.isupper() or keys == page.style.english.usual_forms.get(keys.lower()):
        page.insert(0, [keys])
    elif page.query.is_spelt:
        page.insert(1, [keys])


def add_latin(page: FirstPage) -> None:
    """The keys as typed, and the known word that they spell. The worse the pinyin, the earlier."""
    keys = page.query.keys
    english = page.style.english
    known = english.usual_forms.get(keys.lower())
    texts = [known, keys] if known else [keys]
    is_joined = JOINED_BY_MARK.search(keys)  # as e-mail and www.example.com are
    if page.query.is_spelt and not is_joined and not english.is_very_common(keys):
        if known:  # "like" is good pinyin, so the English word waits
            page.next_page += [Listed(text, len(keys)) for text in texts]
        return
    guesses = _guesses_in_best_reading(page)
    if known and not keys.isalpha():  # mp3
        page.insert(0, texts if keys.islower() else texts[::-1])
    elif is_joined:  # first for hello_world, and second where it may be pinyin with a mark
        page.insert(0 if guesses or IDENTIFIER.search(keys) else 1, texts)
    elif known or guesses > 1:  # github; kubectl
        # After the readings of all the keys, but never first, and still on the page.
        shown = [each.text for each in page.candidates[: PAGE_SIZE - len(texts)]]
        shorter = (n for n, each in enumerate(page.candidates) if each.length < len(keys))
        place = min(max(next(shorter, len(page.candidates)), 1), len(shown))
        page.insert(place, [text for text in texts if text not in shown])


def add_phrases(page: FirstPage) -> None:
    """The user's own texts for these keys. One that was only learned does not displace pinyin."""
    if page.style.memory:
        for text, is_fixed in page.style.memory.loaded.phrases.get(page.query.keys, ()):
            page.insert(0 if is_fixed or not page.query.is_spelt else 1, [text])


def _guesses_in_best_reading(page: FirstPage) -> int:
    """How many of its syllables are fuzzy or guessed. Letters that are no word count twice."""
    guesses = 0
    for piece in page.best_reading.pieces:
        if piece.is_converted:
            guesses += sum(
                each.cost > 0 or each.is_letter for each in syllables_of(page.query.search, piece)
            )
        elif piece.text[:1].isascii() and piece.text[:1].isalpha():
            guesses += 1 if piece.text.lower() in page.style.english.costs else 2
    return guesses


# In the order in which they run, so a later one can put its candidates before an earlier one's.
# Add a new one after `add_symbols`, which relies on the places in `naming_words`.
EXTRAS = (
    add_dates,
    add_symbols,
    add_spoken_symbols,
    add_mixed_word,
    add_long_words,
    add_english,
    add_capitalised_keys,
    add_latin,
    add_numerals,
    add_phrases,
)
