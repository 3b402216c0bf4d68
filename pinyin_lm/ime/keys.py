"""`KeyHandler`, the state machine that turns key presses into calls on a `Composer`.

IBus, fcitx5, `pinyin-lm engine` and the page in the browser all use it, so the keys mean the same
everywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pinyin_lm.ime import keysyms
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.layout import Layout
from pinyin_lm.ime.preferences import SettingsFile
from pinyin_lm.ime.settings import CANDIDATES

_LATIN_FIELDS = (keysyms.DIGITS, keysyms.NUMBER, keysyms.PHONE, keysyms.URL, keysyms.EMAIL)
_CONTEXT_READ = 2000  # characters before the cursor, which may hold an open quotation mark


class View(NamedTuple):
    """What to show. The candidates run from the first to just past the highlight's page.

    `predictions` stand in their place after a commit, if the user has asked for them.
    """

    preedit: str
    cursor: int
    candidates: list[str]
    highlight: int
    predictions: Sequence[str] = ()


class KeyHandler:
    """One text field's keys. Finished text goes to `write`.

    A candidate that covers only the first keys normally waits in the preedit, where Backspace can
    undo it. A front end that could not save it from there when the focus moves sets
    `commits_choices`. Each choice then goes to `write` at once, and is final.
    """

    def __init__(
        self, composer: Composer, settings: SettingsFile, write: Callable[[str], None]
    ) -> None:
        """The composer must have been made with the present settings."""
        self._composer = composer
        self.settings = settings
        self.preferences = settings.current()
        self._layout = Layout.of(composer.model, self.preferences)
        self._write = write
        self._english = self._secret = self._private = False
        self._english_in_field: bool | None = None  # a field for Latin text has a mode of its own
        self._purpose = self._highlight = 0
        self._listed: list[str] = []
        self._predictions: list[str] = []
        # In milliseconds: if no key comes for so long, a front end should call `pause`.
        self.pause_after: int | None = None
        self.commits_choices = False
        self.reset()

    @property
    def english(self) -> bool:
        """Whether keys go to the application as they are."""
        return self._english if self._english_in_field is None else self._english_in_field

    @property
    def chosen(self) -> str:
        """The chosen text that is not yet written. The preedit starts with it."""
        return self._composer.chosen.removeprefix(self._written_choices)

    @property
    def has_chosen(self) -> bool:
        """Whether dropping the composition would lose a choice."""
        return bool(self.chosen)

    def reset(self) -> None:
        """Forget the composition and the text before it."""
        self._composer.reset()
        self._written_choices = ""  # the start of the composer's `chosen` that the field holds
        self._shift_alone = self._after_digit = self._after_hyphen = False
        self._before_cursor: str | None = None
        self._new_list()

    def follow_settings(self) -> None:
        """Take up any change. Another scheme waits until the keys that were typed are used up."""
        preferences = self.settings.current()
        if preferences == self.preferences:
            return
        if self._composer.keys and preferences.scheme != self.preferences.scheme:
            return
        self._composer.configure(**preferences.ways())
        self._layout = Layout.of(self._composer.model, preferences)
        self.preferences = preferences
        self._new_list()

    def pause(self) -> None:
        """No key has come for `pause_after`. This may change the list, unless the user is in it."""
        careful = self.preferences.careful and not self._browsing
        seconds = self._composer.pause(careful)
        if not self._browsing:
            self._listed = []
        self.pause_after = None if seconds is None else round(1000 * seconds)

    def set_field(self, purpose: int, hints: int) -> None:
        """Take note of the kind of field. IBus tells only of changes, so this outlasts `reset`."""
        secret = purpose in (keysyms.PASSWORD, keysyms.PIN) or bool(hints & keysyms.HIDDEN_TEXT)
        private = secret or bool(hints & keysyms.PRIVATE)
        if (purpose, secret, private) != (self._purpose, self._secret, self._private):
            self._purpose = purpose
            self._secret = secret
            self._private = private
            self._english_in_field = True if purpose in _LATIN_FIELDS else None
            self.reset()

    def set_context(self, before_cursor: str) -> None:
        """What the field holds, which is context from the next key on."""
        if not (self._secret or self._composer.keys):
            self._before_cursor = before_cursor[-_CONTEXT_READ:]

    def key(self, keysym: int, state: int = 0) -> bool:
        """Handle a press or a release. False leaves it to the application."""
        if self._secret:
            return False
        is_shift = keysym in (keysyms.SHIFT_LEFT, keysyms.SHIFT_RIGHT)
        if state & keysyms.RELEASE:
            if is_shift and self._shift_alone:
                self._shift_alone = False
                self.toggle_english()
            return False
        self._shift_alone = is_shift and not state & keysyms.SHORTCUT
        if keysyms.is_modifier(keysym):
            return False
        after_digit = self._after_digit
        self._after_digit = False
        after_hyphen = self._after_hyphen
        self._after_hyphen = False
        predictions, self._predictions = self._predictions, []
        if not self._composer.keys:
            self.follow_settings()
        if not self.english and (
            name := self._layout.toggles.get(keysyms.shortcut_of(keysym, state))
        ):
            self.settings.change({name: not getattr(self.preferences, name)})
            self.follow_settings()
            return True
        if self._composer.keys and self._is_forgetting(keysym, state):
            self._composer.forget(self._highlight)
            self._new_list()
            return True
        if state & keysyms.SHORTCUT:
            return False
        if self._composer.keys:
            self._key_in_composition(keysym, after_hyphen)
            return True
        if predictions and self._key_among_predictions(keysym, predictions):
            return True
        if keysym == keysyms.BACKSPACE:
            self._composer.backspace()  # before any new context, which would hide the last commit
        if self._before_cursor is not None:
            self._composer.reset()
            self._composer.commit(self._before_cursor)
            after_digit = self._before_cursor[-1:].isdigit()
            self._before_cursor = None
        return self._first_key(keysym, bool(state & keysyms.CAPS_LOCK), after_digit)

    def toggle_english(self) -> None:
        self.write_keys()
        if self._english_in_field is None:
            self._english = not self._english
        else:
            self._english_in_field = not self._english_in_field

    def choose(self, place: int) -> None:
        """Take the candidate at a place on the current page, if there is one."""
        index = self._page_start + place
        if not 0 <= place < self.preferences.page_size:
            return
        if place < len(self._predictions):
            self._take_prediction(self._predictions[place])
        elif index < len(self._fetch(index + 1)):
            self._select(index)

    def move_cursor(self, place: int) -> None:
        """To a place in the preedit, as after a click on it."""
        composer = self._composer
        typed = self.view().preedit[len(self.chosen) : max(place, 0)].replace(" ", "")
        composer.cursor = len(composer.keys) - sum(map(len, composer.syllables)) + len(typed)
        self._new_list()

    def move_highlight(self, step: int) -> None:
        wanted = self._highlight + step
        self._highlight = max(min(wanted, len(self._fetch(wanted + 1)) - 1), 0)
        self._browsing = True

    def turn_page(self, step: int) -> None:
        first = self._page_start + step * self.preferences.page_size
        if 0 <= first < len(self._fetch(first + 1)):
            self._highlight = first
        self._browsing = True

    def view(self) -> View:
        composer = self._composer
        if not composer.keys:
            return View("", 0, [], 0, self._predictions)
        preedit, cursor = self.chosen, len(self.chosen)
        syllables = composer.syllables
        ahead = composer.cursor - len(composer.keys) + sum(map(len, syllables))
        for number, syllable in enumerate(syllables):
            if number and preedit[-1] not in "' ":
                preedit += " "
            if ahead > 0:
                cursor = len(preedit) + min(ahead, len(syllable))
            preedit += syllable.translate(self._layout.zhuyin)
            ahead -= len(syllable)
        # One beyond the page, by which a panel knows to offer the next.
        count = self._page_start + self.preferences.page_size + 1
        return View(preedit, cursor, self._fetch(count)[:count], self._highlight)

    def _first_key(self, keysym: int, caps_lock: bool, after_digit: bool) -> bool:
        typed = keysyms.character(keysym)
        if typed and not (self.english or caps_lock or keysyms.is_keypad_character(keysym)):
            if typed.isalpha() or typed in self._layout.starting:
                self._type(typed)
                return True
            in_number = typed.isdigit() or (after_digit and typed in ".:")
            if typed != " " and not in_number:
                self._write_mark(typed)
                return True
        # After Enter or an arrow, the text before the cursor is no longer known.
        self._composer.commit(typed or "\n")
        self._after_digit = typed.isdigit()
        return False

    def _key_among_predictions(self, keysym: int, predictions: list[str]) -> bool:
        """A digit takes one, and Escape hides them.

        Any other key hides them and has its usual effect.
        """
        typed = keysyms.character(keysym)
        if typed.isdigit() and not self._layout.digits_spell and 0 < int(typed) <= len(predictions):
            self._take_prediction(predictions[int(typed) - 1])
            return True
        return keysym == keysyms.ESCAPE

    def _take_prediction(self, text: str) -> None:
        self._before_cursor = None
        self._write_as_it_is(text)
        self._predict()

    def _predict(self) -> None:
        if self.preferences.predictions and not self.english:
            self._predictions = self._composer.predictions(self.preferences.page_size)

    @staticmethod
    def _is_forgetting(keysym: int, state: int) -> bool:
        is_delete = keysyms.without_keypad(keysym) == keysyms.DELETE
        return is_delete and bool(state & (keysyms.CONTROL | keysyms.SHIFT))

    def _key_in_composition(self, keysym: int, after_hyphen: bool) -> None:
        typed = keysyms.character(keysym)
        layout = self._layout
        on_keypad = keysyms.is_keypad_character(keysym)
        if not typed:
            self._edit(keysyms.without_keypad(keysym))
        elif after_hyphen and typed.isalnum():
            self._type("-" + typed)
        elif self._joins(typed):
            self._type(typed)
        elif typed.isdigit() and (on_keypad or self._browsing or not layout.digits_spell):
            self.choose(int(typed) - 1)
        elif typed in layout.choosing:
            self.choose(layout.choosing[typed])
        elif on_keypad:
            self._select_all()
            self._write_as_it_is(typed)
        elif typed.isalpha() or typed in layout.continuing or self._is_first_tone(typed):
            self._type(typed)
        elif typed == " ":
            self._select(self._highlight)
        elif typed == "-" and layout.paging.get(typed) == -1 and not self._browsing:
            self._after_hyphen = True  # no page comes before the first, so it may be e-mail's
        elif typed in layout.paging:
            self.turn_page(layout.paging[typed])
        else:
            self._select_all()
            self._write_mark(typed)

    def _edit(self, keysym: int) -> None:
        """Other keys are swallowed, lest Tab carry the focus away from half a sentence."""
        composer = self._composer
        if self._written_choices and keysym in (keysyms.ESCAPE, keysyms.BACKSPACE, keysyms.DELETE):
            self._make_choices_context()
        match keysym:
            case keysyms.ENTER:
                self.write_keys()
            case keysyms.ESCAPE:
                composer.cancel()
                self._new_list()
            case keysyms.BACKSPACE:
                composer.backspace()
                self._new_list()
            case keysyms.DELETE:
                composer.delete()
                self._new_list()
            case keysyms.LEFT | keysyms.RIGHT:
                composer.cursor += 1 if keysym == keysyms.RIGHT else -1
                self._new_list()
            case keysyms.HOME | keysyms.END:
                composer.cursor = len(composer.keys) if keysym == keysyms.END else 0
                self._new_list()
            case keysyms.UP | keysyms.DOWN:
                self.move_highlight(1 if keysym == keysyms.DOWN else -1)
            case keysyms.PAGE_UP | keysyms.PAGE_DOWN:
                self.turn_page(1 if keysym == keysyms.PAGE_DOWN else -1)

    def _make_choices_context(self) -> None:
        """Compose the other keys anew, so that no edit undoes a choice that the field holds."""
        composer = self._composer
        other_keys = "".join(composer.syllables)
        keys_after_cursor = len(composer.keys) - composer.cursor
        if self.chosen:
            self._write(self.chosen)
        composer.commit(composer.chosen)
        self._written_choices = ""
        composer.type(other_keys)
        composer.cursor = len(other_keys) - keys_after_cursor

    def _joins(self, typed: str) -> bool:
        if typed.isalpha() or self._browsing or self._layout.digits_spell:
            return False
        return typed in self._composer.joining_keys

    def _is_first_tone(self, typed: str) -> bool:
        """In Zhuyin, a space after a syllable is its first tone."""
        if typed != " " or self._browsing or not self._layout.zhuyin:
            return False
        return self._composer.keys[: self._composer.cursor][-1:] in self._layout.starting

    def _type(self, keys: str) -> None:
        self._composer.type(keys)
        self._new_list()

    def _select(self, index: int) -> None:
        self._composer.learning = not self._private
        finished = self._composer.select(index)
        self._new_list()
        if finished:
            self._write(finished.removeprefix(self._written_choices))
            self._written_choices = ""
            if finished[-1].isalpha():
                self._predict()
        elif self.commits_choices:
            self._write(self.chosen)
            self._written_choices = self._composer.chosen

    def _select_all(self) -> None:
        if (
            not self._browsing
        ):  # else the list is of the keys before the cursor, and the user is in it
            self._composer.cursor = len(self._composer.keys)
            self._new_list()
        while self._composer.keys:
            self._select(self._highlight)

    def write_keys(self) -> None:
        """What was chosen, and then the other keys as they were typed."""
        if text := self._composer.chosen + "".join(self._composer.syllables):
            self._write_as_it_is(text)

    def _write_mark(self, typed: str) -> None:
        if typed in self._layout.marks:
            self._write_as_it_is(self._layout.marks[typed])
        else:
            self._type(typed)
            self._select(0)

    def _write_as_it_is(self, text: str) -> None:
        self._composer.commit(text)
        self._new_list()
        self._write(text.removeprefix(self._written_choices))
        self._written_choices = ""

    @property
    def _page_start(self) -> int:
        return self._highlight - self._highlight % self.preferences.page_size

    def _new_list(self) -> None:
        self._listed = []
        self._highlight = 0
        self._browsing = False
        self._predictions = []
        self.pause_after = CANDIDATES.pause if self._composer.keys else None

    def _fetch(self, count: int) -> list[str]:
        """The list so far, made `count` long if there are so many."""
        known = len(self._listed)
        if count > known:
            self._listed += [each.text for each in self._composer.candidates(count - known, known)]
        return self._listed
