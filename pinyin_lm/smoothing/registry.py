"""The methods by name."""

from __future__ import annotations

from pinyin_lm.errors import InputError
from pinyin_lm.smoothing.katz import Katz
from pinyin_lm.smoothing.kneser_ney import ModifiedKneserNey
from pinyin_lm.smoothing.method import Method

METHODS: dict[str, type[Method]] = {"katz": Katz, "modified-kneser-ney": ModifiedKneserNey}


def method_named(name: str) -> Method:
    """The method of that name."""
    if name not in METHODS:
        raise InputError(f"unknown smoothing {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]()
