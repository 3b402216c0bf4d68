"""The settings that a user keeps in pinyin-lm.toml, beside or above the files that it governs."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pathspec import GitIgnoreSpec

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.reading import display_name, read_lines
from pinyin_lm.proofreading.kinds import kinds_named

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FILE_NAMES = ("pinyin-lm.toml", ".pinyin-lm.toml")


@dataclass(frozen=True)
class LintSettings:
    """Each field but `folder` is a key of the file. Paths and patterns start from `folder`."""

    folder: str = "."
    threshold: float | None = None
    careful: bool = False
    ignore: tuple[str, ...] = ()  # kinds of typo
    exclude: tuple[str, ...] = ()  # patterns, as in .gitignore
    words: tuple[str, ...] = ()
    word_lists: tuple[str, ...] = ()
    calibration: str | None = None
    rules: tuple[tuple[str, str], ...] = ()  # wrong, and right


class SettingsFinder:
    """The nearest file applies, as with ruff. It is sought no higher than a repository's root.

    `given` is a file to use everywhere. `adjust` applies the command's own options.
    """

    def __init__(self, given: str | None, adjust: Callable[[LintSettings], LintSettings]) -> None:
        self._adjust = adjust
        self._given = adjust(read_settings(given)) if given else None
        self._by_folder: dict[Path, LintSettings] = {}

    def for_folder(self, folder: str | Path) -> LintSettings:
        folder = Path(os.path.abspath(folder))
        if folder not in self._by_folder:
            self._by_folder[folder] = self._given or self._find(folder)
        return self._by_folder[folder]

    def _find(self, folder: Path) -> LintSettings:
        found = [folder / name for name in FILE_NAMES if (folder / name).is_file()]
        if len(found) > 1:
            raise InputError(f"{folder}: it has both {' and '.join(FILE_NAMES)}; keep one")
        if found:
            return self._adjust(read_settings(os.path.relpath(found[0])))
        if is_repository_root(folder) or folder == folder.parent:
            return self._adjust(LintSettings())
        return self.for_folder(folder.parent)


def is_repository_root(folder: Path) -> bool:
    return (folder / ".git").exists()


def read_settings(path: str) -> LintSettings:
    try:
        content = tomllib.loads("\n".join(read_lines(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "a Chinese key needs quotation marks" if "statement" in str(error) else "correct it"
        raise InputError(f"{display_name(path)}: not valid TOML: {error}; {hint}") from None
    settings = LintSettings(folder=os.path.dirname(os.path.abspath(path)))
    for key, value in content.items():
        try:
            parsed = _reader_of(key)(value)
        except (InputError, ValueError) as error:
            raise InputError(f"{display_name(path)}: {excerpt(key)}: {error}") from None
        settings = replace(settings, **{key.replace("-", "_"): parsed})
    return settings


def _reader_of(key: str) -> Callable[[Any], Any]:
    readers: dict[str, Callable[[Any], Any]] = {
        "threshold": _probability,
        "careful": _flag,
        "ignore": lambda value: tuple(sorted(kind.value for kind in kinds_named(_texts(value)))),
        "exclude": _patterns,
        "words": _texts,
        "word-lists": _texts,
        "calibration": _text,
        "rules": _rules,
    }
    if key not in readers:
        known = get_close_matches(key, readers, 1) or readers
        raise ValueError(f"there is no such setting; try {', '.join(known)}")
    return readers[key]


def _probability(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not 0 < value <= 1:
        raise ValueError("expected a number above 0 and at most 1")
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("expected true or false")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError("expected some text in quotation marks")
    return value


def _texts(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise ValueError('expected a list, such as ["…", "…"]')
    return tuple(map(_text, value))


def _patterns(value: Any) -> tuple[str, ...]:
    GitIgnoreSpec.from_lines(_texts(value))  # it refuses a bad one
    return _texts(value)


def _rules(value: Any) -> tuple[tuple[str, str], ...]:
    if not isinstance(value, dict):
        raise ValueError('expected a table [rules], with lines such as "帐号" = "账号"')
    for wrong, right in value.items():
        if not isinstance(right, str):
            place = f"{excerpt(wrong)} is under [rules], so it must be a rule"
            raise ValueError(f"{place}; put other settings above that line")
        if not wrong.strip() or wrong == right or not (wrong + right).isprintable():
            raise ValueError(f"{excerpt(wrong)} needs another text, and both must fit on a line")
    return tuple(value.items())
