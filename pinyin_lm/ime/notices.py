"""Showing warnings beside the candidates, since nobody reads an input method's standard error."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.ime.keys import KeyHandler, View

NOTHING = View("", 0, [], 0)


class Notices:
    """A notice stays on screen until the end of a composition."""

    def __init__(self, first: str = "") -> None:
        self._waiting = first
        self._shown = ""

    def after(self, keys: KeyHandler, action: Callable[[], object]) -> tuple[bool, View, str]:
        """Whether the action used its key, and what to show then."""
        used = True  # a key that fails must not land in the middle of a composition
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            try:
                used = action() is not False
            except InputError as error:
                self._waiting = str(error)
            try:
                view = keys.view()
            except InputError as error:
                keys.reset()
                view = NOTHING
                self._waiting = str(error)
        for warning in caught:
            if warning.category is InputWarning:
                self._waiting = str(warning.message)
        if not view.preedit:
            self._shown = ""
        elif self._waiting:
            self._shown = self._waiting
            self._waiting = ""
        return used, view, self._shown
