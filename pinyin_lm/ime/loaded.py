"""A profile in memory, as the search and the list of candidates use it.

It is read a page of rows at a time, so that a large one can be read between keys.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from sqlite3 import Connection
from typing import Any

from pinyin_lm.correction.readings import Readings
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import Field
from pinyin_lm.ime import habits, stock
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.storage import tables
from pinyin_lm.ime.storage.tables import DamagedProfileError
from pinyin_lm.text.symbols import HAN, MAX_WORD_LENGTH

_MIXED_WORD = re.compile(f"(?=.*[{HAN}])(?=.*[A-Za-z])[{HAN}A-Za-z]{{2,{MAX_WORD_LENGTH}}}")

Rows = Sequence[tuple[Any, ...]]


class LoadedProfile:
    """The rows of one generation. Within it, rows are only added or written anew."""

    def __init__(self, lexicon: Lexicon, generation: int) -> None:
        self.generation = generation
        self.now = 0
        self.personal = stock.new_personal_lexicon(lexicon)
        self.forms: dict[str, str] = {}  # how the user writes a word in traditional text
        self.phrases: dict[str, list[tuple[str, bool]]] = {}  # (text, fixed), the newest last
        self._lexicon = lexicon
        self._numbers = stock.unit_numbers(lexicon)
        self._readings = Readings(lexicon)
        self._uses: dict[tuple[str, str, str], tuple[float, float, int]] = {}
        self._last_rows: dict[str, tuple[Any, ...]] = {}  # by table
        self._read_until: dict[str, int] = {}  # by table, the time at which it had no more rows

    def read_page(self, database: Connection, now: int, table_names: Sequence[str]) -> bool:
        """Takes in some more rows of those tables. Returns whether there may be others."""
        self.now = now
        self.personal.set_time(now)
        for table in table_names:
            if self._read_until.get(table) == now:
                continue
            last_row = self._last_rows.get(table)
            rows = tables.rows_after(database, table, last_row, CANDIDATES.rows_per_page)
            self.take(table, rows)
            if rows:
                self._last_rows[table] = rows[-1]
            if len(rows) == CANDIDATES.rows_per_page:
                return True
            self._read_until[table] = now
        return False

    def take(self, table: str, rows: Rows) -> None:
        if table == "words":
            self._take_words(rows)
        elif table == "habits":
            for habit in map(tables.as_habit, rows):
                self._put_uses(habit[:3], habit[3:])
        elif table == "forms":
            self.forms |= {form.text: form.written for form in map(tables.as_form, rows) if form}
        else:
            for phrase in map(tables.as_phrase, rows):
                self._take_phrase(phrase)

    def drop(self, table: str, key: tuple[Any, ...]) -> None:
        """Leave out one row, which has been deleted. The key is in the order of `tables.KEYS`."""
        if table == "words":
            text, reading = key
            if units := self._units(text, reading):
                self.personal.remove(text, units)
        elif table == "habits":
            text, reading, before = key
            self._put_uses((before, text, reading), (0.0, 0.0, self.now))
        elif table == "forms":
            self.forms.pop(key[0], None)
        else:
            keys, text = key
            self.phrases[keys] = [each for each in self.phrases.get(keys, ()) if each[0] != text]
            if reading := self._reading_of_phrase(keys, text):
                self.drop("words", (text, reading))

    def _take_words(self, rows: Rows) -> None:
        """There may be a hundred thousand, so this checks them in bulk and calls nothing
        for each.
        """
        scale = CANDIDATES.probability_per_weight
        least = CANDIDATES.least_word_probability
        most = CANDIDATES.most_word_probability
        try:
            fading = {
                used: scale * habits.faded(1, self.now - used, habits.MIXTURE.half_life)
                for used in {row[3] for row in rows}
            }
            weights = [row[2] for row in rows] or [0]
            if min(weights) < 0 or max(weights) > tables.MAX_WEIGHT:
                raise TypeError
            words = [
                (
                    text,
                    reading,
                    least if (p := weight * fading[used]) < least else most if p > most else p,
                )
                for text, reading, weight, used, _ in rows
            ]
            self.personal.put_all(words, self._numbers, Field.LISTED)
        except (TypeError, ValueError, AttributeError):
            raise DamagedProfileError("a word cannot be read") from None

    def _put_uses(self, key: tuple[str, str, str], uses: tuple[float, float, int]) -> None:
        before, text, reading = key
        if units := self._units(text, reading):
            self.personal.put_uses(before, text, units, self._uses.get(key), uses)
            self._uses[key] = uses

    def _take_phrase(self, phrase: tables.Phrase) -> None:
        keys, text, fixed, _ = phrase
        others = [each for each in self.phrases.get(keys, ()) if each[0] != text]
        self.phrases[keys] = [*others, (text, bool(fixed))]
        if reading := self._reading_of_phrase(keys, text):
            row = text, reading, CANDIDATES.mixed_phrase_probability
            self.personal.put_all([row], self._numbers, Field.LISTED)

    def _reading_of_phrase(self, keys: str, text: str) -> str:
        """A phrase such as K线图, under the keys that spell it, is a word in sentences too."""
        if not _MIXED_WORD.fullmatch(text):
            return ""
        names = self._lexicon.syllables
        starts: list[list[str]] = [[]]
        for character in text:
            parts = [names[each.syllable] for each in self._readings[character]] or [
                character.upper()
            ]
            longer = ([*start, part] for start in starts for part in parts)
            starts = [each for each in longer if keys.lower().startswith("".join(each).lower())]
        return next((" ".join(each) for each in starts if len("".join(each)) == len(keys)), "")

    def _units(self, text: str, reading: str) -> list[int]:
        """Empty for a word with another model's syllable. It stays in the profile."""
        units = [self._numbers.get(name, -1) for name in reading.split()]
        return units if -1 not in units and len(units) == len(text) <= MAX_WORD_LENGTH else []
