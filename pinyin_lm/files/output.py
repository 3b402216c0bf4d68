"""Writing a file so that it appears whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
import time
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from typing import BinaryIO

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.reading import Path, Paths, as_list, expand

STANDARD_OUTPUT = "/dev/stdout"
_DESCRIPTOR_FOLDER = "/dev/fd"
_MOST_SYMBOLIC_LINKS = 40  # as in Linux
_TRIES_TO_REPLACE = 10
_SECONDS_BETWEEN_TRIES = 0.1


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block succeeds.

    A device, a pipe or an open descriptor such as /dev/stdout is written to directly.
    """
    try:
        if _is_stream(path):
            with _open_stream(path) as stream:
                yield stream
            return
        target = os.path.realpath(path)
        draft = _draft_beside(target)
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):  # a private file stays private
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            replace_file(draft, target)
        finally:
            with suppress(OSError):
                os.unlink(draft)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise from_os(os.fspath(path), "write", error) from None


def replace_file(draft: str, target: str) -> None:
    """Windows cannot replace a file that is open or mapped. The new one is then kept beside it."""
    for _ in range(_TRIES_TO_REPLACE):
        try:
            os.replace(draft, target)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
            time.sleep(_SECONDS_BETWEEN_TRIES)  # a virus scanner soon lets go
    stem, extension = os.path.splitext(target)
    names = (f"{stem}.new{number or ''}{extension}" for number in count())
    kept = next(name for name in names if not os.path.exists(name))
    os.rename(draft, kept)
    raise InputError(
        f"{target}: cannot replace it, since it is in use or read-only; the new file is {kept}"
    )


def check_writable(path: Path, inputs: Paths = ()) -> None:
    """Fail now, and not after the long work whose result is to be written to `path`.

    `inputs` are the files and folders that the result could not take the place of.
    """
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{os.fspath(path)}: cannot write: it is a folder; give a file name")
    if os.path.isfile(path) and any(
        os.path.isfile(file) and os.path.samefile(file, path) for file in expand(as_list(inputs))
    ):
        raise InputError(f"{os.fspath(path)}: it is an input too; write to another file")
    if _is_stream(path):
        return
    draft = _draft_beside(os.path.realpath(path))
    try:
        open(draft, "xb").close()
        os.unlink(draft)
    except OSError as error:
        raise from_os(os.fspath(path), "write", error) from None


def check_distinct_outputs(outputs: Mapping[str, Path | None]) -> None:
    """Refuse two outputs that lead to one file, however their paths are spelt.

    `outputs` maps each option's name to its path, or to None if it was not given. A command that
    also prints its result adds `"standard output": STANDARD_OUTPUT`.
    """
    options_by_file: dict[Hashable, str] = {}
    for option, path in outputs.items():
        if path is None or os.path.realpath(path) == os.devnull:
            continue
        first = options_by_file.setdefault(_file_identity(path), option)
        if first != option:
            raise InputError(
                f"{first} and {option} would both write to {os.fspath(path)}; "
                "each needs a file of its own"
            )


def _file_identity(path: Path) -> Hashable:
    """A value that is equal for all the names of one file, whether or not it exists yet."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    if stat.S_ISCHR(status.st_mode):  # standard output and standard error may share a terminal
        return os.path.abspath(path)
    return status.st_dev, status.st_ino


def cache_folder() -> str:
    """For what can be made again."""
    from platformdirs import user_cache_dir

    return user_cache_dir("pinyin-lm", appauthor=False)


@contextmanager
def temporary_folder(parent: Path | None = None) -> Iterator[str]:
    """A folder that is removed with its files when the block ends."""
    import tempfile

    try:
        folder = tempfile.TemporaryDirectory(
            prefix="pinyin-lm-", dir=parent, ignore_cleanup_errors=True
        )
    except OSError as error:
        raise from_os(parent or "the temporary folder", "write temporary files", error) from None
    with folder as name:
        yield name


def _is_stream(path: Path) -> bool:
    # Renaming over a device or a pipe would destroy it.
    is_special = os.path.exists(path) and not os.path.isfile(path)
    return is_special or _descriptor_named_by(path) is not None


def _open_stream(path: Path) -> BinaryIO:
    descriptor = _descriptor_named_by(path)
    if descriptor is None:
        return open(path, "wb")
    # Opening /dev/stdout anew would empty the log in `-o /dev/stdout >> log`.
    if sys.stdout is not None:
        sys.stdout.flush()
    return open(descriptor, "wb", closefd=False)


def _descriptor_named_by(path: Path) -> int | None:
    """The number behind a name such as /dev/stdout, /dev/fd/3 or /proc/self/fd/1."""
    if sys.platform == "win32":
        return 1 if os.fspath(path) == STANDARD_OUTPUT else None
    descriptor_folder = os.path.realpath(_DESCRIPTOR_FOLDER)
    current = os.fspath(path)
    for _ in range(_MOST_SYMBOLIC_LINKS):
        folder, name = os.path.split(current)
        if name.isdecimal() and os.path.realpath(folder) == descriptor_folder:
            return int(name) if os.path.exists(current) else None
        if not os.path.islink(current):
            break
        current = os.path.join(folder, os.readlink(current))
    return None


def _draft_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".pinyin-lm-{os.urandom(6).hex()}.part")
