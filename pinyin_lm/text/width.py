"""How wide text is on a terminal, for what must line up there."""

from __future__ import annotations

import unicodedata


def terminal_width(text: str) -> int:
    """In columns, of which a Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)
