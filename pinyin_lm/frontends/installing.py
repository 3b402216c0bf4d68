"""Putting a front end's files where a desktop looks for them."""

from __future__ import annotations

import os

from pinyin_lm.errors import from_os
from pinyin_lm.files.output import atomic_output


def xdg_path(variable: str, default: str, *rest: str) -> str:
    return os.path.abspath(
        os.path.join(os.environ.get(variable) or os.path.expanduser(default), *rest)
    )


def put_file(path: str, content: bytes, public: bool = False) -> None:
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
    except OSError as error:
        raise from_os(path, "write", error) from None
    with atomic_output(path) as file:
        file.write(content)
        if public:
            os.fchmod(file.fileno(), 0o644)  # whatever root's umask is


def remove_file(path: str) -> bool:
    try:
        os.unlink(path)
    except FileNotFoundError:
        return False
    except OSError as error:
        raise from_os(path, "remove", error) from None
    return True
