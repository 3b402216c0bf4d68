"""The engine's main loop: it keeps a `KeyHandler` for each text field, and answers requests."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import IO, Any

from pinyin_lm import __version__
from pinyin_lm.errors import InputError
from pinyin_lm.frontends.engine.requests import Request, chosen
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.keys import KeyHandler
from pinyin_lm.ime.notices import Notices
from pinyin_lm.ime.preferences import SettingsFile

PROTOCOL = 1
_LONGEST_REQUEST = 1 << 20  # bytes
_MOST_FOCUSED = 32
_MOST_FIELDS = 100_000


def _blur(keys: KeyHandler) -> None:
    if keys.has_chosen:
        keys.write_keys()
    keys.reset()


def _change_settings(keys: KeyHandler, changes: dict[str, Any]) -> None:
    if changes:
        keys.settings.change(changes)
    keys.follow_settings()


# Each checks its request at once, so that a malformed one changes nothing.
_ACTIONS: dict[str, Callable[[Request], Callable[[KeyHandler], object]]] = {
    "key": lambda r: partial(KeyHandler.key, keysym=r.keysym(), state=r.state()),
    "click": lambda r: partial(KeyHandler.choose, place=r.member("index", int)),
    "page": lambda r: partial(KeyHandler.turn_page, step=r.step()),
    "highlight": lambda r: partial(KeyHandler.move_highlight, step=r.step()),
    "cursor": lambda r: partial(KeyHandler.move_cursor, place=r.member("place", int)),
    "pause": lambda _: KeyHandler.pause,
    "options": lambda r: partial(_change_settings, changes=r.options()),
    "mode": lambda _: KeyHandler.toggle_english,
    "flush": lambda _: KeyHandler.write_keys,
    "reset": lambda _: KeyHandler.reset,
    "focus": lambda _: KeyHandler.reset,
    "update": lambda _: lambda _: None,
    "blur": lambda _: _blur,
    "close": lambda _: _blur,
}


class Fields:
    """A field has a composer from its first request until it loses the focus."""

    def __init__(
        self, first: Composer, another: Callable[[], Composer], settings: SettingsFile, notice: str
    ) -> None:
        self._written: list[str] = []
        self._handler = partial(KeyHandler, settings=settings, write=self._written.append)
        self._another = another
        self._notices = Notices(notice)
        self._spare = [self._handler(first)]
        self._focused: dict[object, KeyHandler] = {}
        self._kinds: dict[object, tuple[int, int]] = {}

    def answer(self, request: Request) -> dict[str, Any]:
        type = request.member("type", str)
        field = request.name("field")
        action = chosen(_ACTIONS, type, '"type"')(request)
        before = request.member("before", str) if "before" in request else None
        kind = request.kind() if "kind" in request else self._kinds.get(field, (0, 0))
        commit_choices = request.member("commit_choices", bool, False)
        keys = self._handler_of(field)
        keys.commits_choices = commit_choices
        self._written.clear()
        self._remember(field, (0, 0) if type == "close" else kind)

        def act() -> object:
            keys.set_field(*kind)
            if type == "key" and before is not None:
                keys.set_context(before)
            return action(keys)

        used, view, notice = self._notices.after(keys, act)
        if type != "key" and before is not None:
            keys.set_context(before)
        if type in ("blur", "close"):
            self._spare.append(self._focused.pop(field))
        size = keys.preferences.page_size
        page, place = divmod(view.highlight, size)
        answer = {
            "used": used,
            "commit": "".join(self._written),
            "preedit": view.preedit,
            "chosen": keys.chosen,
            "cursor": view.cursor,
            "candidates": view.candidates[page * size :][:size],
            "highlight": place,
            "page": page,
            "more": len(view.candidates) > (page + 1) * size,
            "predictions": view.predictions,
            "pause": keys.pause_after,
            "english": keys.english,
            "notice": notice,
        }
        return answer | {"options": asdict(keys.preferences)} if type == "options" else answer

    def _remember(self, field: object, kind: tuple[int, int]) -> None:
        """No kind is ever forgotten to make room, since it may be a password's."""
        if not any(kind):
            self._kinds.pop(field, None)
        elif field in self._kinds or len(self._kinds) < _MOST_FIELDS:
            self._kinds[field] = kind
        else:
            raise InputError(f"more than {_MOST_FIELDS:,} fields; close those that are gone")

    def _handler_of(self, field: object) -> KeyHandler:
        if field not in self._focused and not self._spare and len(self._focused) >= _MOST_FOCUSED:
            idle = [name for name, keys in self._focused.items() if not keys.view().preedit]
            if not idle:
                raise InputError(f"{_MOST_FOCUSED} fields are composing already; blur one")
            self._spare.append(self._focused.pop(idle[0]))
            self._spare[-1].reset()
        if field not in self._focused:
            self._focused[field] = (
                self._spare.pop() if self._spare else self._handler(self._another())
            )
        return self._focused[field]


def serve(fields: Fields, requests: IO[bytes], answers: IO[bytes]) -> None:
    """A greeting, and then one line for each line, until the input ends."""

    def send(answer: dict[str, Any]) -> None:
        answers.write(json.dumps(answer, ensure_ascii=False).encode(errors="replace") + b"\n")
        answers.flush()

    send({"protocol": PROTOCOL, "version": __version__})
    while line := requests.readline(_LONGEST_REQUEST):
        number = None
        try:
            if len(line) == _LONGEST_REQUEST and not line.endswith(b"\n"):
                while line and not line.endswith(b"\n"):
                    line = requests.readline(_LONGEST_REQUEST)
                raise InputError(f"a request has at most {_LONGEST_REQUEST:,} bytes")
            request = Request(line)
            number = request.name("id")
            send({"id": number, **fields.answer(request)})
        except InputError as error:
            send({"id": number, "error": str(error)})
