"""Writing a file so that it appears whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.reading import Path, Paths, as_list, expand


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block succeeds."""
    try:
        if _is_stream(path):
            with open(path, "wb") as stream:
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
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                os.unlink(draft)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise from_os(os.fspath(path), "write", error) from None


def check_writable(path: Path, inputs: Paths = ()) -> None:
    """Fail now, and not after the long work whose result is to be written to `path`.

    `inputs` are the files and folders that the result could not take the place of.
    """
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{os.fspath(path)}: cannot write: it is a folder; give a file name")
    if _is_stream(path):
        return
    if os.path.isfile(path) and any(
        os.path.isfile(file) and os.path.samefile(file, path) for file in expand(as_list(inputs))
    ):
        raise InputError(f"{os.fspath(path)}: it is an input too; write to another file")
    draft = _draft_beside(os.path.realpath(path))
    try:
        open(draft, "xb").close()
        os.unlink(draft)
    except OSError as error:
        raise from_os(os.fspath(path), "write", error) from None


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
    return os.path.exists(path) and not os.path.isfile(path)


def _draft_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".pinyin-lm-{os.urandom(6).hex()}.part")
