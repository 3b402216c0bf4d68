"""Editing a user's own file, so that nothing of it is lost.

`atomic_output` makes a new file. An edited one must also keep its owner, its mode and its hard
links, and must be left alone if someone else saved it while the edit was being worked out.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from typing import IO, NamedTuple

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.archives import is_compressed
from pinyin_lm.files.reading import STANDARD_INPUT, Path, display_name

_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_READ_BYTES = 1 << 18


class _Version(NamedTuple):
    """What shows that a file was saved. Some file systems keep times only to two seconds."""

    inode: int
    modified: int
    digest: bytes


class InPlaceEdit:
    """Make one before reading the file, and call `commit` with the new content."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._name = display_name(path)
        try:
            if path == STANDARD_INPUT or not os.path.isfile(path) or is_compressed(os.fspath(path)):
                raise InputError(
                    f"{self._name}: --in-place needs a plain file; write to another with -o"
                )
            self._version_read = self._version()
        except OSError as error:
            raise from_os(self._name, "read", error) from None

    def commit(self, content: IO[bytes]) -> None:
        """Replace the file's bytes with all those of `content`."""
        target = os.path.realpath(self._path)
        try:
            self._refuse_read_only()
            draft = _write_draft(content, target)
            try:
                can_rename = _prepare_to_rename(draft, target)
                self._refuse_changed()  # last, so that a save has the least time to slip in
                if can_rename:
                    os.replace(draft, target)
                    return
                original = open(target, "r+b")  # noqa: SIM115
            except BaseException:
                with suppress(OSError):
                    os.unlink(draft)
                raise
        except OSError as error:
            raise from_os(self._name, "write", error) from None
        self._overwrite(original, draft)

    def _overwrite(self, original: IO[bytes], draft: str) -> None:
        """This is not atomic, so the draft stays as a copy until the file is whole again."""
        interruption = None
        try:
            with original:
                try:
                    _copy_into(original, draft)
                except (KeyboardInterrupt, SystemExit) as signal:
                    interruption = signal
                    _copy_into(original, draft)
        except OSError as error:
            cause = from_os(self._name, "write", error)
            raise InputError(f"{cause}; its whole text is in {draft}") from None
        os.unlink(draft)
        if interruption:
            raise interruption

    def _version(self) -> _Version:
        digest = hashlib.sha256()
        with open(self._path, "rb") as file:
            while chunk := file.read(_READ_BYTES):
                digest.update(chunk)
        status = os.stat(self._path)
        return _Version(status.st_ino, status.st_mtime_ns, digest.digest())

    def _refuse_changed(self) -> None:
        if not os.path.isfile(self._path) or self._version() != self._version_read:
            raise InputError(
                f"{self._name}: left alone, since it changed while it was being corrected; "
                "run the command again"
            )

    def _refuse_read_only(self) -> None:
        # The mode counts too, since the system lets root write to any file.
        if not os.stat(self._path).st_mode & _ANY_WRITE_BIT or not os.access(self._path, os.W_OK):
            raise InputError(
                f"{self._name}: left alone, since it is read-only; "
                "make it writable, or write to another with -o"
            )


def _write_draft(content: IO[bytes], target: str) -> str:
    """The path of a private copy on disk: beside the target, if its folder can be written to."""
    folder = os.path.dirname(target)
    descriptor, draft = tempfile.mkstemp(
        ".part", ".pinyin-lm-", folder if os.access(folder, os.W_OK) else None
    )
    try:
        with open(descriptor, "wb") as file:
            content.seek(0)
            shutil.copyfileobj(content, file)
            file.flush()
            os.fsync(descriptor)
    except BaseException:
        os.unlink(draft)
        raise
    return draft


def _prepare_to_rename(draft: str, target: str) -> bool:
    """Give the draft the target's owner and mode. False if a rename would still lose something."""
    wanted = os.stat(target)
    present = os.stat(draft)
    is_beside = os.path.dirname(draft) == os.path.dirname(target)
    if wanted.st_nlink > 1 or not is_beside or wanted.st_dev != present.st_dev:
        return False
    try:
        if (wanted.st_uid, wanted.st_gid) != (present.st_uid, present.st_gid):
            os.chown(draft, wanted.st_uid, wanted.st_gid)
        os.chmod(draft, stat.S_IMODE(wanted.st_mode))
    except OSError:
        return False
    return _extended_attributes(draft) == _extended_attributes(target)


def _extended_attributes(path: str) -> dict[str, bytes]:
    """They include access control lists. Python can read them only on Linux."""
    with suppress(OSError):
        if hasattr(os, "listxattr"):
            return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return {}


def _copy_into(original: IO[bytes], draft: str) -> None:
    # Truncating last keeps the file's blocks, so a full disk can hardly cut the copy short.
    original.seek(0)
    with open(draft, "rb") as source:
        shutil.copyfileobj(source, original)
    original.truncate()
    original.flush()
    os.fsync(original.fileno())
