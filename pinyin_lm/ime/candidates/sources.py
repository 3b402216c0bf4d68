"""The sources of readings. Each takes the query and the leading readings so far, and yields more.

The first three find the leaders: readings of all the keys, which compete by score. The others fill
the later pages, and are run only as far as the user looks. A text may come more than once.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from operator import attrgetter

from pinyin_lm.decoder._openings import Spelling, placeholder_score
from pinyin_lm.ime.candidates.query import GUESSED, SPELT, Piece, Query, Reading, syllables_of
from pinyin_lm.ime.english import inner_discount
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.text.symbols import LATIN, PLACEHOLDERS

_TEXT = attrgetter("text")


def best_words(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """The likeliest single words for all the keys, with their lead over sentences."""
    for word in islice(query.whole_words, CANDIDATES.leading_words):
        yield word.raised_by(query.word_lead)


def best_sentences(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """The search's best paths, if they are near the best word."""
    listed_words = {word.pieces[0].text for word in leaders}
    best_score = query.sentences[0].score
    if leaders:
        best_score = max(best_score, leaders[0].score)
    for rank, sentence in enumerate(query.sentences):
        first = sentence.pieces[0]
        if sentence.is_one_piece and not first.is_converted:
            # A Latin word is a word too.
            sentence = sentence.raised_by(query.word_lead - inner_discount(first.text))
        is_listed = sentence.is_one_piece and first.text in listed_words
        is_near = _is_near(query, sentence, rank, best_score - sentence.score)
        if is_near and not (is_listed or _is_idle_guess(query, sentence)):
            yield sentence


def _is_near(query: Query, sentence: Reading, rank: int, behind: float) -> bool:
    if rank == 0:
        return behind <= CANDIDATES.best_sentence_margin
    if behind <= CANDIDATES.rival_margin:
        return True
    if behind > CANDIDATES.latin_margin:
        return False
    return _has_latin_word(sentence) != _has_latin_word(query.sentences[0])


def _has_latin_word(sentence: Reading) -> bool:
    return len(sentence.pieces) > 1 and any(map(str.isascii, map(_TEXT, sentence.pieces)))


def _is_idle_guess(query: Query, sentence: Reading) -> bool:
    """Beside whole syllables, `add_corrections` judges the guesses that are one word."""
    if not query.is_spelt or not sentence.is_one_piece:
        return False
    return not sentence.pieces[0].is_converted or bool(query.spellings_of(sentence) & GUESSED)


def latin_word(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """The Latin word that the keys spell. The search, which gives no leads, may have lost it."""
    if query.latin_cost is None:
        return
    score = placeholder_score(query.search, PLACEHOLDERS.index(LATIN)) - query.latin_cost
    score += query.word_lead
    if query.is_spelt:
        score -= CANDIDATES.spelt_latin_cost
    if (
        score
        >= max((reading.score for reading in leaders), default=score) - CANDIDATES.rival_margin
    ):
        yield Reading(score, [Piece(query.keys, 0, len(query.keys))])


def other_whole_words(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """The rest of the single words for all the keys."""
    if query.is_spelt:
        yield from query.whole_words
        return
    best_score = leaders[0].score
    for word in islice(query.whole_words, CANDIDATES.most_guessed_words):
        if not is_unlikely_slip(query, word.raised_by(query.word_lead), best_score):
            yield word


def shorter_words(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """Words that start the input and end with a syllable of the first leader, longest first."""
    first = leaders[0]
    pieces = first.pieces[: CANDIDATES.pieces_spanned]
    ends = [syllable.end for piece in pieces for syllable in syllables_of(query.search, piece)]
    for syllable_count, end in reversed(list(enumerate(ends, 1))):
        if end >= len(query.keys):
            continue
        if query.is_spelt_up_to(end):
            yield from query.words(end, SPELT)
        else:
            # A slip is allowed only if the first leader has one too.
            slips = query.spellings_of(first) & Spelling.MISTYPED
            words = query.words(end, SPELT | Spelling.SHORTENED | slips, syllables=syllable_count)
            yield from islice(words, CANDIDATES.most_guessed_words)


def all_other_words(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """Every word that starts the input, so that any character can be typed. Guesses come last."""
    for spellings in (SPELT, GUESSED):
        for unseen in (False, True):
            for end in range(len(query.keys), 0, -1):
                yield from query.words(end, spellings, unseen=unseen)


def is_unlikely_slip(query: Query, reading: Reading, best_score: float) -> bool:
    """Whether it assumes a slip of the finger, and is too far behind for that to be believed."""
    is_far_behind = reading.score < best_score - CANDIDATES.slip_margin
    return is_far_behind and bool(query.spellings_of(reading) & Spelling.MISTYPED)


# In the order in which they run.
LEADING_SOURCES = (best_words, best_sentences, latin_word)
LATER_SOURCES = (other_whole_words, shorter_words, all_other_words)


def later_readings(query: Query, leaders: list[Reading]) -> Iterator[Reading]:
    """All that follows the leaders."""
    for source in LATER_SOURCES:
        yield from source(query, leaders)
