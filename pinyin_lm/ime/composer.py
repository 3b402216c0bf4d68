"""One text field's typing."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pinyin_lm.decoder._openings import next_words, syllables_of
from pinyin_lm.decoder._paths import NoPathError
from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.ime._editing import LiveLine
from pinyin_lm.ime.candidates import (
    Candidate,
    Piece,
    exact_rival,
    lone_word,
    sentence_candidates,
    word_candidates,
)
from pinyin_lm.ime.learning import Choice, Memory, Spelt
from pinyin_lm.ime.profile import Profile
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.converter import DEFAULT_WIDTH, OPEN_END
from pinyin_lm.pinyin.keymaps import SCHEMES
from pinyin_lm.pinyin.spellings import Keyboard, fuzzy_sounds
from pinyin_lm.text.scripts import to_traditional

MAX_KEYS = 2000
_CONTEXT_CHARACTERS = 96  # as many as the character model remembers
_SENTENCES = 3
_FIRST_WORDS = 10  # ranked at once, since a first page is nearly always asked for

_shared_keyboard = lru_cache(16)(Keyboard)


class _Selection(NamedTuple):
    text: str  # in simplified characters
    shown: str
    end: int  # in the keys
    keys_then: int  # how many there were, so that a backspace knows which came later
    choice: Choice


class Composer:
    """Keys in, candidates out. One thread at a time may use it.

    `profile` is a folder for what it learns; with `None` it learns and stores nothing. Set
    `learning` to False for a while, as in a password field. `fuzzy` is True for every fuzzy sound,
    or a list such as ["z/zh", "an/ang"]. `scheme` is a name or the file of a double pinyin table.
    """

    def __init__(
        self,
        profile: Path | None = None,
        *,
        model: Model | Path | None = None,
        initials: bool = True,
        typos: bool = True,
        fuzzy: bool | Iterable[str] = False,
        scheme: Path = "pinyin",
        tones: bool = True,
        punctuation: bool = True,
        traditional: bool = False,
    ) -> None:
        self.learning = True
        self._model, self._lexicon = open_for_search(model)
        keyboard = _shared_keyboard if scheme in SCHEMES else Keyboard
        syllables = tuple(self._lexicon.syllables)
        self._keyboard = keyboard(
            syllables, os.fspath(scheme), fuzzy_sounds(fuzzy), initials, typos
        )
        self._tones, self._punctuation, self._traditional = tones, punctuation, traditional
        self._memory = None if profile is None else Memory(Profile(profile), self._lexicon)
        self._new_search()
        self.reset()

    # Editing.

    def type(self, keys: str) -> None:
        """Insert keys at the cursor."""
        keys = _as_text(keys)
        if len(self._keys) + len(keys) > MAX_KEYS:
            raise InputError(
                f"a composition holds at most {MAX_KEYS:,} keys; select a candidate first"
            )
        if not self._keys and self._memory:
            self._memory.refresh()
            if self._search.personal is not self._memory.personal:
                self._new_search()
                self._restart()
        self._edit(self._cursor, self._cursor, keys)

    def backspace(self) -> None:
        """Remove the key before the cursor, or undo a choice if nothing was typed since."""
        if self._selections and (
            len(self._keys) <= self._selections[-1].keys_then or self._cursor == self._start
        ):
            self._selections.pop()
            self._restart()
        elif self._cursor:
            self._edit(self._cursor - 1, self._cursor, "")

    def delete(self) -> None:
        """Remove the key after the cursor, unless a choice would be left with nothing after it."""
        if self._cursor < len(self._keys) and not (
            self._selections and len(self._keys) == self._start + 1
        ):
            self._edit(self._cursor, self._cursor + 1, "")

    def cancel(self) -> None:
        """Drop the keys, but keep the committed text as context."""
        self._keys, self._cursor = "", 0
        self._selections: list[_Selection] = []
        self._restart()

    def reset(self) -> None:
        """Drop the keys and the context, as when the focus moves."""
        self._context, self._quotes = "", 0
        self.cancel()

    # What to show.

    @property
    def keys(self) -> str:
        """Everything typed since the last commit."""
        return self._keys

    @property
    def cursor(self) -> int:
        """Where in `keys` the next key goes. It can be set, and stays after what was chosen."""
        return self._cursor

    @cursor.setter
    def cursor(self, position: int) -> None:
        self._cursor = min(max(position, self._start), len(self._keys))

    @property
    def chosen(self) -> str:
        """The text of the choices so far."""
        return "".join(selection.shown for selection in self._selections)

    @property
    def text(self) -> str:
        """What taking the first candidate until the end would commit."""
        return self.chosen + "".join(candidate.text for candidate in self.candidates(1))

    @property
    def syllables(self) -> tuple[str, ...]:
        """The keys that are not yet converted, cut as the first candidate reads them."""
        rest = self._keys[self._start :]
        starts = {0}
        for candidate in self._ranked(1)[:1]:
            for _, start, _, match in candidate._pieces:
                starts |= {start, *(first for _, first, _ in syllables_of(self._search, match))}
        bounds = sorted(starts)
        return tuple(rest[a:b] for a, b in zip(bounds, [*bounds[1:], len(rest)]) if rest)

    def candidates(self, limit: int = 10, offset: int = 0) -> list[Candidate]:
        """A page of the list: the best sentences, then the words that start the input."""
        if limit < 0 or offset < 0:
            raise InputError("the limit and the offset cannot be negative")
        return [self._shown(each) for each in self._ranked(offset + limit)[offset : offset + limit]]

    def predictions(self, limit: int = 10) -> list[str]:
        """Words likely to follow the committed text. Pass the one taken to `commit`."""
        if self._keys or not self._context or limit <= 0:
            return []
        words = next_words(self._search, min(limit, 2**31))
        return list(dict.fromkeys(map(to_traditional, words))) if self._traditional else words

    # Choosing.

    def select(self, index: int) -> str | None:
        """Take a candidate. Returns the committed text once the keys are used up, else `None`."""
        ranked = self._ranked(index + 1)
        if not 0 <= index < len(ranked):
            raise IndexError(f"there is no candidate {index}")
        candidate = ranked[index]
        words = tuple(self._spelt(text, match) for text, _, _, match in candidate._pieces)
        end, shown = self._start + candidate.length, self._shown(candidate).text
        self._selections.append(
            _Selection(candidate.text, shown, end, len(self._keys), Choice(words, index > 0))
        )
        if self._keys[end:].strip():
            self._cursor = max(self._cursor, end)
            self._restart()
            return None
        if self._memory and self.learning:
            self._memory.learn([selection.choice for selection in self._selections])
        committed = self.chosen
        self.commit("".join(selection.text for selection in self._selections))
        return committed

    def commit(self, text: str) -> None:
        """Drop the keys, and take `text` as written: a prediction, or what the field holds."""
        text = _as_text(text)
        self._context = (self._context + text)[-_CONTEXT_CHARACTERS:]
        self._quotes = _open_quotes(self._quotes, text)
        self.cancel()

    # The search.

    @property
    def _start(self) -> int:
        return self._selections[-1].end if self._selections else 0

    def _new_search(self) -> None:
        decoder = LineDecoder(
            self._keyboard.table, self._lexicon, self._memory.personal if self._memory else None
        )
        decoder.reader.uses_tones = self._tones
        decoder.reader.chinese_punctuation = self._punctuation
        DEFAULT_WIDTH.apply(decoder.search)
        decoder.search.open_end = OPEN_END
        self._search, self._reader, self._line = decoder.search, decoder.reader, LiveLine(decoder)

    def _restart(self) -> None:
        """Search the keys after the last choice, with all before them as context."""
        chosen = "".join(selection.text for selection in self._selections)
        self._line.restart((self._context + chosen)[-_CONTEXT_CHARACTERS:])
        self._reader.open_quotes = _open_quotes(self._quotes, chosen)
        self._update()

    def _edit(self, start: int, end: int, keys: str) -> None:
        self._keys = self._keys[:start] + keys + self._keys[end:]
        self._cursor = start + len(keys)
        self._update()

    def _update(self) -> None:
        self._line.update(self._keyboard.translate(self._keys[self._start :]))
        self._listed: tuple[int, list[Candidate]] = (0, [])

    def _spelt(self, text: str, match: int) -> Spelt:
        return text, tuple(unit for unit, _, _ in syllables_of(self._search, match))

    def _shown(self, candidate: Candidate) -> Candidate:
        return (
            replace(candidate, text=to_traditional(candidate.text))
            if self._traditional
            else candidate
        )

    def _ranked(self, count: int) -> list[Candidate]:
        """At least the first `count` candidates, if there are so many."""
        if count > self._listed[0] and len(self._keys) > self._start:
            wanted = min(max(count, _FIRST_WORDS), 2**30) * (1 + self._traditional)
            paths, alone = self._paths(), not (self._context or self._selections)
            leaders = sentence_candidates(paths, len(self._keys) - self._start)
            words = word_candidates(self._search, leaders[0], wanted, alone)
            if alone:
                leaders[:0] = lone_word(self._search, leaders[0], paths[0][0])
            if self._keyboard.is_fuzzy:
                leaders[:0] = exact_rival(self._search, leaders[0])
            if self._memory:
                leaders[:0] = self._memory.preferred_word(self._search, words, leaders[0].length)
            distinct: dict[str, Candidate] = {}
            for candidate in [*leaders, *(word for word, _ in words)]:
                distinct.setdefault(self._shown(candidate).text, candidate)
            self._listed = max(count, _FIRST_WORDS), list(distinct.values())
        return self._listed[1]

    def _paths(self) -> list[tuple[float, list[Piece]]]:
        try:
            return self._line.sentences(_SENTENCES)
        except NoPathError:
            raise self._model._file.damaged("it cannot read the input at all") from None


def _as_text(text: str) -> str:
    """With no lone surrogates, which nothing could store or show."""
    if not isinstance(text, str):
        raise TypeError(f"expected a str, not {type(text).__name__}")
    return text.encode(errors="replace").decode()


def _open_quotes(before: int, text: str) -> int:
    """Which quotation marks are open after `text`: 1 for a double one, plus 2 for a single one."""
    for bit, (opening, closing) in ((1, "“”"), (2, "‘’")):
        if opening in text or closing in text:
            before = before | bit if text.rfind(opening) > text.rfind(closing) else before & ~bit
    return before
