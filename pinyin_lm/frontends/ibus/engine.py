"""The process that ibus-daemon starts: its calls go to a `KeyHandler`, and the view comes back."""

from __future__ import annotations

import itertools
import signal
from collections.abc import Callable
from functools import partial
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.frontends.ibus.bindings import GLib, IBus
from pinyin_lm.frontends.ibus.installation import BUS_NAME, ENGINE_NAME
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.keys import KeyHandler, View
from pinyin_lm.ime.notices import NOTHING, Notices
from pinyin_lm.ime.preferences import SettingsFile

_MODE = "InputMode"  # the property whose symbol GNOME shows in its bar
_QT_CLIENT = "QIBusInputContext"  # the name that Qt gives IBus, in every application
_QT_CAPABILITIES = (
    IBus.Capabilite.PREEDIT_TEXT | IBus.Capabilite.FOCUS | IBus.Capabilite.SURROUNDING_TEXT
)
# From version 1.5.27, IBus tells an engine that asks which client has the focus.
_ASK_FOR_CLIENT = {"has_focus_id": True} if hasattr(IBus.Engine.props, "has_focus_id") else {}


class Engine(IBus.Engine):  # type: ignore[misc]
    """`notice` is shown with the first composition."""

    def __init__(
        self, composer: Composer, settings: SettingsFile, notice: str, **properties: Any
    ) -> None:
        super().__init__(**properties, **_ASK_FOR_CLIENT)
        self._keys = KeyHandler(composer, settings, lambda text: self.commit_text(_text(text)))
        self._notices = Notices(notice)
        self._shown_notice = ""
        self._shown = NOTHING
        self._shown_english = False
        self._timer: int | None = None
        self._client: str | None = None
        self._capabilities = _QT_CAPABILITIES

    def do_process_key_event(self, keysym: int, _keycode: int, state: int) -> bool:
        return self._do(self._keys.key, keysym, state)

    def do_candidate_clicked(self, place: int, _button: int, _state: int) -> None:
        self._do(self._keys.choose, place)

    def do_page_up(self) -> None:
        self._do(self._keys.turn_page, -1)

    def do_page_down(self) -> None:
        self._do(self._keys.turn_page, 1)

    def do_cursor_up(self) -> None:
        self._do(self._keys.move_highlight, -1)

    def do_cursor_down(self) -> None:
        self._do(self._keys.move_highlight, 1)

    def do_property_activate(self, name: str, _state: int) -> None:
        if name == _MODE:
            self._do(self._keys.toggle_english)

    def do_set_content_type(self, purpose: int, hints: int) -> None:
        self._do(self._keys.set_field, purpose, hints)

    def do_set_surrounding_text(self, text: Any, cursor: int, anchor: int) -> None:
        self._keys.set_context(text.get_text()[: min(cursor, anchor)])

    def do_enable(self) -> None:
        self.get_surrounding_text()  # tells the application that it is wanted

    def do_focus_in(self) -> None:
        self._focus_in(None)

    def do_focus_in_id(self, _context_path: str, client: str) -> None:
        self._focus_in(client)

    def _focus_in(self, client: str | None) -> None:
        self.do_reset()
        self._client = client
        self.get_surrounding_text()
        properties = IBus.PropList()
        properties.append(self._mode())
        self.register_properties(properties)

    def do_set_capabilities(self, capabilities: int) -> None:
        self._capabilities = capabilities

    @property
    def _may_be_qt(self) -> bool:
        """IBus names no client before version 1.5.27, nor the first client of an engine."""
        if self._client is None:
            return bool(self._capabilities == _QT_CAPABILITIES)
        return self._client == _QT_CLIENT

    def do_focus_out(self) -> None:
        self.do_reset()

    def do_focus_out_id(self, _context_path: str) -> None:
        self.do_reset()

    def do_disable(self) -> None:
        self.do_reset()

    def do_reset(self) -> None:
        self._do(self._keys.reset)

    def _do(self, action: Callable[..., object], *arguments: int) -> bool:
        # Qt puts what IBus commits at a change of focus in the next field, even a password field.
        self._keys.commits_choices = self._may_be_qt
        used, view, notice = self._notices.after(self._keys, partial(action, *arguments))
        self._show(view, notice)
        if self._timer is not None:
            GLib.source_remove(self._timer)
        wait = self._keys.pause_after
        self._timer = None if wait is None else GLib.timeout_add(wait, self._pause)
        return used

    def _pause(self) -> bool:
        self._timer = None
        self._do(self._keys.pause)
        return False  # `_do` has set the next timer

    def _show(self, view: View, notice: str) -> None:
        if self._keys.english != self._shown_english:
            self._shown_english = self._keys.english
            self.update_property(self._mode())
        if notice != self._shown_notice:
            self._shown_notice = notice
            self.update_auxiliary_text(_text(notice), bool(notice))
        if view == self._shown:
            return
        self._shown = view
        self._show_preedit(view.preedit, view.cursor)
        listed = view.candidates or view.predictions
        size = self._keys.preferences.page_size
        table = IBus.LookupTable.new(size, view.highlight, not view.predictions, False)
        for candidate in listed:
            table.append_candidate(_text(candidate))
        self.update_lookup_table(table, bool(listed))

    def _show_preedit(self, text: str, cursor: int) -> None:
        """An engine hears too late that the focus has gone. So IBus is to write a choice then."""
        has_chosen = self._keys.has_chosen
        mode = IBus.PreeditFocusMode.COMMIT if has_chosen else IBus.PreeditFocusMode.CLEAR
        # The preedit is written as it is shown, and Qt 5 writes it whatever the mode.
        if has_chosen or self._client == _QT_CLIENT:
            text, cursor = _without_separators(text, cursor, len(self._keys.chosen))
        preedit = _text(text)
        preedit.append_attribute(IBus.AttrType.UNDERLINE, IBus.AttrUnderline.SINGLE, 0, len(text))
        self.update_preedit_text_with_mode(preedit, cursor, bool(text), mode)

    def _mode(self) -> Any:
        symbol, label = ("英", "English") if self._keys.english else ("中", "Chinese")
        return IBus.Property(key=_MODE, icon="", symbol=_text(symbol), label=_text(label))


def _without_separators(preedit: str, cursor: int, chosen_length: int) -> tuple[str, int]:
    """The preedit and its cursor, without the spaces between the syllables after the choices."""
    chosen = preedit[:chosen_length]
    syllables = preedit[chosen_length:]
    spaces_before_cursor = preedit.count(" ", chosen_length, cursor)
    return chosen + syllables.replace(" ", ""), cursor - spaces_before_cursor


def _text(text: str) -> Any:
    return IBus.Text.new_from_string(text.encode(errors="replace").decode())


def serve(composer: Composer, settings: SettingsFile, notice: str = "") -> None:
    """Answer the daemon until it goes away. One field has the focus, so one composer will do."""
    IBus.init()
    bus = IBus.Bus()
    if not bus.is_connected():
        raise InputError("ibus-daemon is not running; start it with: ibus-daemon --daemonize --xim")
    loop = GLib.MainLoop()
    numbers = itertools.count(1)

    def create(_factory: Any, _name: str) -> Engine:
        return Engine(
            composer,
            settings,
            notice,
            engine_name=ENGINE_NAME,
            connection=bus.get_connection(),
            object_path=f"/org/freedesktop/IBus/Engine/{next(numbers)}",
        )

    factory = IBus.Factory.new(bus.get_connection())
    factory.connect("create-engine", create)
    bus.connect("disconnected", lambda _: loop.quit())
    signal.signal(signal.SIGTERM, lambda *_: loop.quit())
    bus.request_name(BUS_NAME, 0)
    loop.run()
