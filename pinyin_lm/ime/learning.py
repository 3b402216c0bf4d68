"""The link between a composer and a profile.

`Memory` loads the profile's words into the search's personal lexicon, and stores each commit.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.ime import habits
from pinyin_lm.ime.lessons import Choice, uses_in
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.storage import tables
from pinyin_lm.ime.storage.edits import Edit
from pinyin_lm.ime.storage.store import BusyError, Store
from pinyin_lm.text.symbols import MAX_WORD_LENGTH


class Memory:
    """One composer's view of a profile. If the profile fails, typing goes on without it."""

    def __init__(self, store: Store, lexicon: Lexicon, keeps_forms: bool) -> None:
        store.patience = CANDIDATES.key_patience
        self._store = store
        self._lexicon = lexicon
        self._keeps_forms = keeps_forms
        self._numbers = {name: number for number, name in enumerate(lexicon.syllables)}
        self._now = 0
        self._generation = -1
        self._clear()
        self.refresh()

    def _clear(self) -> None:
        self.personal = PersonalLexicon(self._lexicon, habits.MIXTURE)
        self.forms: dict[str, str] = {}  # how the user writes a word in traditional text
        self.phrases: dict[str, list[tuple[str, bool]]] = {}  # (text, fixed), the newest last
        self._texts: set[str] = set()
        self._uses: dict[tuple[str, str, str], tuple[float, float, int]] = {}

    def refresh(self) -> None:
        """Take in what any process has stored. After a removal `personal` is a new object."""
        with _warning(""):
            self._store.catch_up()
        with _warning(""):
            self._take(self._store.read(lambda db: tables.changes(db, self._now, self._generation)))

    def _take(self, changes: tables.Changes) -> None:
        if changes.generation != self._generation:
            self._clear()
        self._now = changes.now
        self._generation = changes.generation
        self.personal.set_time(changes.now)
        for word in changes.words:
            self._texts.add(word.text)
            if units := self._units(word.text, word.reading):
                probability = CANDIDATES.probability_per_weight * word.weight_at(changes.now)
                self.personal.put(
                    word.text,
                    units,
                    min(
                        max(probability, CANDIDATES.least_word_probability),
                        CANDIDATES.most_word_probability,
                    ),
                )
        for habit in changes.habits:
            if units := self._units(habit.text, habit.reading):
                old = self._uses.get(habit[:3])
                self.personal.put_uses(habit.before, habit.text, units, old, habit[3:])
                self._uses[habit[:3]] = habit[3:]
        if self._keeps_forms:
            self.forms |= {form.text: form.written for form in changes.forms}
        for keys, text, fixed, _ in sorted(changes.phrases, key=lambda phrase: phrase.used):
            self._texts.add(text)
            self.phrases[keys] = [each for each in self.phrases.get(keys, ()) if each[0] != text]
            self.phrases[keys].append((text, bool(fixed)))

    def _units(self, text: str, reading: str) -> list[int]:
        """Empty for a word with another model's syllable. It stays in the profile."""
        units = [self._numbers.get(name, -1) for name in reading.split()]
        return units if -1 not in units and len(units) == len(text) <= MAX_WORD_LENGTH else []

    def learn(self, choices: Sequence[Choice]) -> None:
        """Store one commit."""
        names = self._lexicon.syllables
        edits: list[Edit] = []
        for before, (text, units, written), corrects in uses_in(choices):
            if len(text) == len(units) <= MAX_WORD_LENGTH:
                reading = " ".join(names[unit] for unit in units)
                edits.append(("use", before[-MAX_WORD_LENGTH:], text, reading, corrects))
                if self._keeps_forms and corrects and len(written) == len(text) > 1:
                    edits.append(("write", text, written))
        for _, keys, words, corrects in choices:
            if (
                corrects
                and keys.isascii()
                and "".join(w.written for w in words).lower() == keys.lower()
            ):
                edits.append(("spell", keys, "".join(word.written for word in words)))
        if edits:
            with _warning("; this choice is not remembered"):
                self._store.edit_soon(edits)

    def forget(self, texts: set[str]) -> bool:
        """Returns whether the profile had any of them."""
        if known := sorted(texts & self._texts):
            with _warning("; the word is not forgotten"):
                self._store.edit_soon([("forget", text) for text in known])
                self._store.empty_log()
                return True
        return False


@contextmanager
def _warning(consequence: str) -> Iterator[None]:
    try:
        yield
    except BusyError:
        pass  # the next input tries again
    except InputError as error:
        warnings.warn(f"{error}{consequence}", InputWarning, stacklevel=3)
