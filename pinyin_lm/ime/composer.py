"""`Composer`, the public class that holds the typing of one text field.

It keeps the keys, the cursor, the choices made so far and the committed context. `line` runs the
search, `candidates` orders the list, and `learning` stores what was chosen.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.reading import Path
from pinyin_lm.ime import pauses, stock
from pinyin_lm.ime.candidates.style import Candidate, Listed, Style
from pinyin_lm.ime.english import english_of
from pinyin_lm.ime.joining import joining_keys
from pinyin_lm.ime.learning import Lesson, memory_of
from pinyin_lm.ime.lessons import Choice
from pinyin_lm.ime.line import Line
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.symbols import symbols_by_sound, symbols_by_word
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.pinyin.keymaps import SCHEMES, on_nine_keys
from pinyin_lm.pinyin.spellings import Keyboard, fuzzy_sounds
from pinyin_lm.pinyin.syllables import VOWELLESS
from pinyin_lm.text.scripts import simplify_taiwan

MAX_KEYS = 2000
_CONTEXT_CHARACTERS = 96  # as many as the character model remembers

_WAYS = {"initials", "typos", "fuzzy", "scheme", "tones", "punctuation", "traditional", "emoji"}
_DIGITS = re.compile("[2-9]+")

shared_keyboard = lru_cache(16)(Keyboard)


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
    `emoji` lists emoji and other symbols after the words for them.
    """

    _seconds_to_load = math.inf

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
        emoji: bool = False,
    ) -> None:
        self.learning = True
        self.model = as_model(model)
        self._memory = None if profile is None else memory_of(profile, self.model)
        if self._memory:
            self._lexicon = self._memory.lexicon
        else:
            self._lexicon, self._stock = _without_profile(self.model)
        self._ways: dict[str, Any] = {}
        self._selections: list[_Selection] = []
        self._lesson: Lesson | None = None  # of the last commit, until the next key
        self._rescoring: pauses.Reading | None = None
        self._clear()
        self.configure(
            initials=initials,
            typos=typos,
            fuzzy=fuzzy,
            scheme=scheme,
            tones=tones,
            punctuation=punctuation,
            traditional=traditional,
            emoji=emoji,
        )
        self._refresh(self._seconds_to_load)

    def configure(self, **ways: Any) -> None:
        """Change any of the keywords from `initials` on. The keys and the context stay."""
        if unknown := ways.keys() - _WAYS:
            raise TypeError(f"there is no way to type named {min(unknown)!r}")
        ways = self._ways | ways
        ways["fuzzy"] = fuzzy_sounds(ways["fuzzy"])
        scheme = os.fspath(ways["scheme"])
        keyboard = shared_keyboard if scheme in SCHEMES else Keyboard
        syllables = tuple(self._lexicon.syllables)
        self._keyboard = keyboard(syllables, scheme, ways["fuzzy"], ways["initials"], ways["typos"])
        self._ways = ways
        is_spelt_in_full = scheme == "pinyin"
        self._style = Style(
            english=english_of(self.model),
            symbols=symbols_by_word() if ways["emoji"] else {},
            spoken_symbols=symbols_by_sound(self._lexicon) if ways["emoji"] else {},
            mixed_words=stock.mixed_words_by_keys() if is_spelt_in_full and self._has_stock else {},
            memory=self._memory,
            punctuation=ways["punctuation"],
            traditional=ways["traditional"],
            reads_numbers=is_spelt_in_full,
        )
        if self._memory and ways["traditional"]:
            self._memory.load_forms()
        self._line = self._new_line()
        self._restart()

    # Editing.

    def type(self, keys: str) -> None:
        """Insert keys at the cursor."""
        keys = _as_text(keys)
        if len(self._keys) + len(keys) > MAX_KEYS:
            raise InputError(
                f"a composition holds at most {MAX_KEYS:,} keys; select a candidate first"
            )
        self._lesson = None
        if not self._keys or (self._memory and self._memory.is_behind):
            self._refresh()
        self._edit(self._cursor, self._cursor, keys)

    def backspace(self) -> None:
        """Remove the key before the cursor, or undo a choice if nothing was typed since.

        Right after a commit, it takes back what that taught the profile.
        """
        if not self._keys:
            self._unlearn()
        elif self._selections and (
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
        self._keys = ""
        self._cursor = 0
        self._selections = []
        self._restart()

    def reset(self) -> None:
        """Drop the keys and the context, as when the focus moves."""
        self._clear()
        self._restart()

    def _clear(self) -> None:
        self._context = self._keys = ""
        self._quotes = self._cursor = 0
        self._selections = []
        self._lesson = None

    def _unlearn(self) -> None:
        if self._memory and self._lesson:
            self._memory.unlearn(self._lesson)
        self._lesson = None
        self._restart()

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
        text = self.chosen
        line = self._line
        plain = "".join(selection.text for selection in self._selections)
        while line.keys:
            first = line.candidates(1)[0]
            text += first.text
            other_keys = line.keys[first.length :]
            if not other_keys.strip():
                break
            # Seldom: a shorter word has been put before a coarse one.
            plain += first.model_text
            line = self._new_line()
            line.restart((self._context + plain)[-_CONTEXT_CHARACTERS:], self._quotes)
            line.update(other_keys)
        return text

    @property
    def syllables(self) -> tuple[str, ...]:
        """The keys that are not yet converted, cut as the first candidate reads them."""
        return self._line.syllables()

    @property
    def joining_keys(self) -> str:
        """The digits and marks that should now be typed as keys, as the 3 of mp3 should.

        Any other digit is for choosing a candidate, and any other mark ends the composition.
        """
        return joining_keys(self._line, self._style.english, self._style.reads_numbers)

    @property
    def spellings(self) -> list[str]:
        """On nine keys, the syllables that the first digits may be. Pass one to `spell`."""
        digits = _DIGITS.search(self._keys, self._start)
        if not (self._keyboard.has_nine_keys and digits):
            return []
        fitting = [
            name for name in self._lexicon.syllables if digits[0].startswith(on_nine_keys(name))
        ]
        read = self._line.syllable_at(digits.start() - self._start)
        return sorted(
            set(fitting) - set(VOWELLESS), key=lambda name: (name != read, -len(name), name)
        )

    def spell(self, syllable: str) -> None:
        """Put one of `spellings` in the place of its digits."""
        digits = _DIGITS.search(self._keys, self._start)
        if not digits or syllable not in self.spellings:
            raise InputError(f"the first digits do not spell {excerpt(syllable)}")
        end = digits.start() + len(syllable)
        self._edit(digits.start(), end, syllable + "'" * (end < digits.end()))
        self._cursor = len(self._keys)

    def candidates(self, limit: int = 10, offset: int = 0) -> list[Candidate]:
        """A page of the list for the keys before the cursor: whole readings, then shorter words."""
        if limit < 0 or offset < 0:
            raise InputError("the limit and the offset cannot be negative")
        page = self._up_to_cursor().candidates(offset + limit)[offset : offset + limit]
        return [Candidate(listed.text, listed.length) for listed in page]

    def predictions(self, limit: int = 10) -> list[str]:
        """Words likely to follow the committed text. Pass the one taken to `commit`."""
        if self._keys or not self._context or limit <= 0:
            return []
        self._refresh()
        return self._line.predictions(limit)

    # Choosing.

    def select(self, index: int) -> str | None:
        """Take a candidate. Returns the committed text once the keys are used up, else `None`."""
        candidate = self._candidate(index)
        choice = self._up_to_cursor().choice(index)
        end = self._start + candidate.length
        plain = "".join(word.text if word.units else word.written for word in choice.words)
        self._selections.append(_Selection(plain, candidate.text, end, len(self._keys), choice))
        if self._keys[end:].strip():
            self._cursor = len(self._keys)
            self._restart()
            return None
        if self._memory and self.learning:
            choices = [selection.choice for selection in self._selections]
            self._lesson = self._memory.learn(choices, self._style.traditional)
        committed = self.chosen
        self._follow("".join(selection.text for selection in self._selections))
        return committed

    def forget(self, index: int) -> bool:
        """Remove a candidate from the profile, and list again. Returns whether it was there."""
        candidate = self._candidate(index)
        texts = {candidate.text, candidate.model_text}
        if not (self._memory and self._memory.forget(texts)):
            return False
        self._restart()
        return True

    def commit(self, text: str) -> None:
        """Drop the keys, and take `text` as written: a prediction, or what the field holds."""
        text = _as_text(text)
        self._lesson = None
        if self._style.traditional:  # the model knows only simplified text
            earlier = text[:-_CONTEXT_CHARACTERS]
            context = text[-_CONTEXT_CHARACTERS:]
            text = earlier + simplify_taiwan(context)
        self._follow(text)

    def pause(self, careful: bool = False) -> float | None:
        """Use a pause in typing, and return at once. Returns the seconds after which to call again.

        It reads more of a large profile. With `careful`, and once `--careful` has been used, it
        has the rescorer read the sentence on another thread, and puts its answer first. Only
        this call ever changes the list that way, so show the candidates again after it.
        """
        polling = CANDIDATES.pause_polling / 1000
        if self._memory and self._memory.is_behind:
            self._refresh()
            return 0.0 if self._memory.is_behind else polling
        if not (careful and self._is_worth_rescoring()):
            return None
        question = self._question()
        if self._rescoring and self._rescoring.is_alive():
            return polling
        if not self._rescoring or self._rescoring.question != question:
            self._rescoring = pauses.Reading(question)
            return polling
        self._line.put_first(self._rescoring.words)
        return None

    def _is_worth_rescoring(self) -> bool:
        if not self._keys or self._cursor < len(self._keys) or not pauses.is_installed():
            return False
        return len(self._line.first_reading()) >= CANDIDATES.shortest_rescored

    def _question(self) -> pauses.Question:
        ways = tuple((name, self._ways[name]) for name in ("scheme", "tones"))
        context = self._context + "".join(selection.text for selection in self._selections)
        return pauses.Question(self.model, ways, context, self._line.keys)

    def _follow(self, text: str) -> None:
        self._context = (self._context + text)[-_CONTEXT_CHARACTERS:]
        self._quotes = _open_quotes(self._quotes, text)
        self.cancel()

    def _candidate(self, index: int) -> Listed:
        listed = self._up_to_cursor().candidates(index + 1)
        if not 0 <= index < len(listed):
            raise IndexError(f"there is no candidate {index}")
        return listed[index]

    # The search.

    @property
    def _start(self) -> int:
        return self._selections[-1].end if self._selections else 0

    @property
    def _has_stock(self) -> bool:
        return stock.has_stock(self._lexicon)

    @property
    def _personal(self) -> PersonalLexicon:
        return self._memory.loaded.personal if self._memory else self._stock

    def _new_line(self) -> Line:
        tones = self._ways["tones"]
        return Line(self.model, self._lexicon, self._keyboard, self._style, tones, self._personal)

    def _refresh(self, seconds: float = CANDIDATES.loading_per_key) -> None:
        if not self._memory:
            return
        was_behind = self._memory.is_behind
        self._memory.refresh(seconds)
        is_replaced = self._line.personal is not self._personal
        if is_replaced:
            self._line = self._new_line()
        if is_replaced or was_behind:  # the keys so far may begin a word that is new
            self._restart()

    def _restart(self) -> None:
        self._start_line(self._line, len(self._keys))
        self._part: Line | None = None

    def _start_line(self, line: Line, end: int) -> None:
        """Search the keys after the last choice, with all before them as context."""
        chosen = "".join(selection.text for selection in self._selections)
        context = (self._context + chosen)[-_CONTEXT_CHARACTERS:]
        line.restart(context, _open_quotes(self._quotes, chosen))
        if end > self._start:
            line.update(self._keys[self._start : end])

    def _up_to_cursor(self) -> Line:
        """With the cursor before every key, it is the whole line."""
        if not self._start < self._cursor < len(self._keys):
            return self._line
        if self._part is None:
            self._part = self._new_line()
            self._start_line(self._part, self._cursor)
        elif self._part.keys != self._keys[self._start : self._cursor]:
            self._part.update(self._keys[self._start : self._cursor])
        return self._part

    def _edit(self, start: int, end: int, keys: str) -> None:
        self._keys = self._keys[:start] + keys + self._keys[end:]
        self._cursor = start + len(keys)
        self._line.update(self._keys[self._start :])


class DesktopComposer(Composer):
    """One whose first keys are waiting, so it reads the rest of a large profile between them."""

    _seconds_to_load = CANDIDATES.loading_at_start


_SHARED_STOCK: WeakKeyDictionary[Model, tuple[Lexicon, PersonalLexicon]] = WeakKeyDictionary()


def _without_profile(model: Model) -> tuple[Lexicon, PersonalLexicon]:
    """Nothing is ever added to these, so all such composers of a model share them."""
    if model not in _SHARED_STOCK:
        _, lexicon = open_for_search(model)
        _SHARED_STOCK[model] = lexicon, stock.new_personal_lexicon(lexicon)
    return _SHARED_STOCK[model]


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
