"""Which files `lint` reads: those that were named, and the prose of folders that Git would keep."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.reading import STANDARD_INPUT
from pinyin_lm.linting.settings import LintSettings, SettingsFinder, is_repository_root
from pinyin_lm.proofreading.inputs import is_named_as_prose


class Target(NamedTuple):
    path: str
    settings: LintSettings


class _Patterns(NamedTuple):
    """Those of one file, such as a .gitignore. They start from its `folder`."""

    folder: Path
    spec: GitIgnoreSpec

    def verdict(self, path: Path, is_folder: bool) -> bool | None:
        """Whether the path is ignored, or None if no pattern speaks of it."""
        if not path.is_relative_to(self.folder):
            return None
        relative = path.relative_to(self.folder).as_posix()
        return self.spec.check_file(relative + "/" * is_folder).include


class Walker:
    """`passed_over` counts the files of folders whose names are not those of prose."""

    def __init__(self, settings: SettingsFinder) -> None:
        self._settings = settings
        self.passed_over = 0

    def targets(self, paths: Iterable[str]) -> list[Target]:
        """A named file is read even if Git ignores it, but not if the settings exclude it."""
        found: dict[str, Target] = {}
        for path in paths:
            if os.path.isdir(path):
                inside = self._below(path, _ignores_above(Path(os.path.abspath(path))))
            elif path == STANDARD_INPUT or os.path.exists(path):
                inside = self._unless_excluded(path)
            else:
                raise InputError(f"{path}: no such file or folder")
            for target in inside:
                found.setdefault(os.path.realpath(target.path), target)
        return list(found.values())

    def _below(self, folder: str, ignores: list[_Patterns]) -> Iterator[Target]:
        absolute = Path(os.path.abspath(folder))
        if is_repository_root(absolute):
            ignores = _read_patterns(absolute, ".git/info/exclude")
        ignores = [*ignores, *_read_patterns(absolute, ".gitignore")]
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            raise from_os(folder, "read", error) from None
        for entry in entries:
            is_folder = entry.is_dir(follow_symlinks=False)
            if entry.name.startswith(".") or _is_ignored(absolute / entry.name, is_folder, ignores):
                continue
            path = os.path.normpath(entry.path)
            if is_folder:
                if not self._is_excluded(path, is_folder=True):
                    yield from self._below(path, ignores)
            elif entry.is_file(follow_symlinks=False) and is_named_as_prose(entry.name):
                yield from self._unless_excluded(path)
            else:
                self.passed_over += 1

    def _unless_excluded(self, path: str) -> Iterator[Target]:
        if path == STANDARD_INPUT or not self._is_excluded(path, is_folder=False):
            yield Target(path, self._settings.for_folder(os.path.dirname(path)))

    def _is_excluded(self, path: str, is_folder: bool) -> bool:
        absolute = Path(os.path.abspath(path))
        exclusions = _exclusions(self._settings.for_folder(absolute.parent))
        return bool(exclusions.verdict(absolute, is_folder))


@cache
def _exclusions(settings: LintSettings) -> _Patterns:
    return _Patterns(Path(settings.folder), GitIgnoreSpec.from_lines(settings.exclude))


def _is_ignored(path: Path, is_folder: bool, ignores: list[_Patterns]) -> bool:
    """The deepest file that speaks of it decides."""
    verdicts = (patterns.verdict(path, is_folder) for patterns in reversed(ignores))
    return next((verdict for verdict in verdicts if verdict is not None), False)


def _ignores_above(folder: Path) -> list[_Patterns]:
    """Those of its repository, from the root down. A folder that was named is never ignored."""
    root = next(filter(is_repository_root, folder.parents), None)
    if root is None:
        return []
    found = _read_patterns(root, ".git/info/exclude")
    for parent in reversed(folder.parents):
        if parent.is_relative_to(root):
            found += _read_patterns(parent, ".gitignore")
    return [patterns for patterns in found if not patterns.verdict(folder, is_folder=True)]


def _read_patterns(folder: Path, name: str) -> list[_Patterns]:
    path = folder / name
    if not path.is_file():
        return []
    try:
        lines = os.fsdecode(path.read_bytes().removeprefix(b"\xef\xbb\xbf")).splitlines()
    except OSError as error:
        raise from_os(path, "read", error) from None
    valid = []
    for line in lines:
        with suppress(ValueError):  # in Git too, a malformed pattern matches nothing
            GitIgnoreSpec.from_lines([line])
            valid.append(line)
    return [_Patterns(folder, GitIgnoreSpec.from_lines(valid))]
