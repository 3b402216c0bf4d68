"""The changes that typing and importing make to a profile.

Those of typing are plain values, so that they can wait in a file while the profile is busy.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from sqlite3 import Connection

from pinyin_lm.ime import habits
from pinyin_lm.ime.storage.tables import (
    MAX_WEIGHT,
    PHRASE_IMPORTED,
    PHRASE_LEADS,
    Habit,
    Word,
    as_habit,
    as_word,
    clock,
)
from pinyin_lm.pinyin.word_lists.entries import Entry, Shortcut

Edit = Sequence[object]  # a kind, and its arguments

_SWEEP_EVERY = 1000  # commits
_HALF_LIVES_KEPT = 8  # of a pair that is not used again. The words themselves stay.
_MAX_ORDERED_PHRASES = 10  # under the same keys; each place costs one tick of the clock


def apply(database: Connection, edits: Iterable[Edit]) -> None:
    """One commit's edits. Raises ValueError for one of no known form."""
    now = tick(database)
    for edit in edits:
        match edit:
            case ("use", str(before), str(text), str(reading), bool(corrects)):
                _use_word(database, now, text, reading, corrects)
                _use_pair(database, Habit(before, text, reading, 0.0, 0.0, now), corrects)
            case ("write", str(text), str(written)) if len(text) == len(written):
                database.execute("REPLACE INTO forms VALUES (?, ?, ?)", (text, written, now))
            case ("spell" | "define" as kind, str(keys), str(text)) if text:
                _put_phrase(database, keys, text, PHRASE_LEADS if kind == "define" else 0, now)
            case ("forget", str(text)):
                forget(database, text, None)
            case _:
                raise ValueError("not an edit")
    if now % _SWEEP_EVERY == 0:
        oldest = now - _HALF_LIVES_KEPT * habits.MIXTURE.half_life
        database.execute("DELETE FROM habits WHERE used < ?", (oldest,))


def tick(database: Connection) -> int:
    now = clock(database)[0] + 1
    database.execute("UPDATE clock SET now = ?", (now,))
    return now


def import_words(database: Connection, words: Sequence[Entry]) -> None:
    """A word that the profile already has keeps the larger weight."""
    now = tick(database)
    database.executemany(
        "INSERT INTO words VALUES (?, ?, ?, ?, 0) ON CONFLICT (text, reading) "
        "DO UPDATE SET weight = max(weight, excluded.weight), used = excluded.used",
        ((word.text, word.reading, word.weight, now) for word in words),
    )


def import_phrases(database: Connection, phrases: Sequence[Shortcut]) -> None:
    """Of the phrases under the same keys, the one that is given first is offered first."""
    seen: Counter[str] = Counter()
    by_place: dict[int, list[Shortcut]] = {}
    for phrase in phrases:
        seen[phrase.keys] += 1
        by_place.setdefault(min(seen[phrase.keys], _MAX_ORDERED_PHRASES), []).append(phrase)
    # The composer offers the newest phrase first, so the last place is stored first.
    for place in sorted(by_place, reverse=True):
        now = tick(database)
        for phrase in by_place[place]:
            bits = PHRASE_IMPORTED | (PHRASE_LEADS if phrase.leads else 0)
            _put_phrase(database, phrase.keys, phrase.text, bits, now)


def _put_phrase(database: Connection, keys: str, text: str, bits: int, now: int) -> None:
    database.execute(
        "INSERT INTO phrases VALUES (?, ?, ?, ?) ON CONFLICT (keys, text) "
        "DO UPDATE SET fixed = fixed | excluded.fixed, used = excluded.used",
        (keys, text, bits, now),
    )


def forget(database: Connection, text: str, reading: str | None) -> int:
    """Remove a word in one reading, or a word and a phrase in all. Returns how many went."""
    same = "text = ? AND reading = coalesce(?, reading)"
    removed = database.execute(f"DELETE FROM words WHERE {same}", (text, reading)).rowcount
    database.execute(f"DELETE FROM habits WHERE {same}", (text, reading))
    if reading is None:
        removed += database.execute("DELETE FROM phrases WHERE text = ?", (text,)).rowcount
    if removed and not database.execute("SELECT 1 FROM words WHERE text = ?", (text,)).fetchall():
        database.execute("DELETE FROM habits WHERE before = ?", (text,))
        database.execute("DELETE FROM forms WHERE text = ?", (text,))
    database.execute("UPDATE clock SET generation = generation + ?", (removed,))
    return removed


def _use_word(database: Connection, now: int, text: str, reading: str, corrects: bool) -> None:
    found = database.execute("SELECT * FROM words WHERE text = ? AND reading = ?", (text, reading))
    old = next(map(as_word, found.fetchall()), Word(text, reading, 0.0, now, 0))
    weight = min(old.weight_at(now) + 1, MAX_WEIGHT)
    new = Word(text, reading, weight, now, now if corrects else old.preferred)
    database.execute("REPLACE INTO words VALUES (?, ?, ?, ?, ?)", new)


def _use_pair(database: Connection, unused: Habit, corrects: bool) -> None:
    query = "SELECT * FROM habits WHERE before = ? AND text = ? AND reading = ?"
    old = next(map(as_habit, database.execute(query, unused[:3]).fetchall()), unused)
    uses = habits.MIXTURE.correction_uses if corrects else 1
    age = unused.used - old.used
    mixture = habits.MIXTURE
    new = unused._replace(
        lasting=min(habits.faded(old.lasting, age, mixture.half_life) + uses, MAX_WEIGHT),
        recent=min(habits.faded(old.recent, age, mixture.recent_half_life) + uses, MAX_WEIGHT),
    )
    database.execute("REPLACE INTO habits VALUES (?, ?, ?, ?, ?, ?)", new)
