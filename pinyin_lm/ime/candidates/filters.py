"""The filters on the leading readings. Each takes the query and the leaders, and returns a list.

That list is never empty, and after `sort_by_score` its first reading has the best score. A text may
come twice. A filter may add a reading, even one of only the first keys.
"""

from __future__ import annotations

from itertools import chain, islice
from operator import attrgetter

from pinyin_lm.decoder._openings import Spelling
from pinyin_lm.ime import coarse
from pinyin_lm.ime.candidates.query import GUESSED, Query, Reading
from pinyin_lm.ime.candidates.sources import is_unlikely_slip, later_readings
from pinyin_lm.ime.settings import CANDIDATES


def sort_by_score(query: Query, leaders: list[Reading]) -> list[Reading]:
    return sorted(leaders, key=attrgetter("score"), reverse=True)


def drop_unlikely_slips(query: Query, leaders: list[Reading]) -> list[Reading]:
    """They would push out shorter words that the keys do spell."""
    if query.is_spelt:
        return leaders
    best_score = leaders[0].score
    return [reading for reading in leaders if not is_unlikely_slip(query, reading, best_score)]


def put_exact_word_first(query: Query, leaders: list[Reading]) -> list[Reading]:
    """Keys that spell one word exactly are not taken for a fuzzy spelling of another."""
    if not (query.is_spelt and query.spellings_of(leaders[0]) & Spelling.FUZZY):
        return leaders
    exact_words = query.words(len(query.keys), Spelling.EXACT)
    return _with_first(next(exact_words, None), leaders)


def add_corrections(query: Query, leaders: list[Reading]) -> list[Reading]:
    """Beside keys that are whole syllables, a guess must be likelier than all that they spell.

    It takes second place. It takes the first if that is only a patchwork of words, or if it is one
    of the user's own words, typed by its initials.
    """
    if not query.is_spelt:
        return leaders
    to_beat = leaders[0].score - query.word_lead
    guesses = query.words(len(query.keys), GUESSED, least_score=to_beat - CANDIDATES.habit_margin)
    corrections = [
        guess
        for guess in islice(guesses, CANDIDATES.most_corrections)
        if guess.score >= to_beat or _is_habit(query, guess)
    ]
    if not corrections:
        return leaders
    first, *others = leaders
    best = corrections[0]
    beats_patchwork = not first.is_one_piece and best.score > to_beat + CANDIDATES.correction_lead
    takes_first_place = beats_patchwork or _is_habit(query, best)
    return _with_first(best if takes_first_place else None, [first, *corrections, *others])


def demote_coarse_word(query: Query, leaders: list[Reading]) -> list[Reading]:
    """With no context, a coarse word does not lead until the user has written it."""
    first = leaders[0]
    if query.has_context or not coarse.is_coarse(first.text) or query.is_personal(first):
        return leaders
    # A real word is preferred, even a shorter one.
    readings = chain(leaders, later_readings(query, leaders))
    polite = (each for each in readings if each.is_one_piece and not coarse.is_coarse(each.text))
    return _with_first(next(polite, None), leaders)


def _is_habit(query: Query, reading: Reading) -> bool:
    return query.is_personal(reading) and query.spellings_of(reading) == Spelling.SHORTENED


def _with_first(reading: Reading | None, leaders: list[Reading]) -> list[Reading]:
    """It takes over the first place's score, so that the first leader always has the best."""
    if reading is None:
        return leaders
    return [Reading(leaders[0].score, reading.pieces), *leaders]


# In the order in which they run.
FILTERS = (
    sort_by_score,
    drop_unlikely_slips,
    put_exact_word_first,
    add_corrections,
    demote_coarse_word,
)
