"""IBus's Python bindings. Without them, importing this says what to install."""

from __future__ import annotations

from pinyin_lm.errors import InputError, missing_extra

try:
    import gi
except ImportError:
    raise missing_extra("the IBus engine", "ibus") from None
try:
    gi.require_version("IBus", "1.0")
except ValueError:
    raise InputError(
        "IBus is not installed; on Debian or Ubuntu: sudo apt install ibus gir1.2-ibus-1.0"
    ) from None

from gi.repository import GLib, IBus

__all__ = ["GLib", "IBus"]
