"""The exception and the warning that users see, and helpers that word their messages."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from importlib.metadata import Distribution


class InputError(ValueError):
    """A file or a value cannot be used. The message is one line: place, cause and remedy."""


class InputWarning(UserWarning):
    """The input was used, but not quite as asked."""


def at(name: object, line: int, message: str) -> InputError:
    """An error that points at one line of a file."""
    return InputError(f"{name}, line {line}: {message}")


def from_os(name: object, action: str, error: OSError) -> InputError:
    """An error of the operating system, in the words of what the user was doing."""
    return InputError(f"{name}: cannot {action}: {error.strerror or error}")


def excerpt(text: str, limit: int = 40) -> str:
    """Users' text, made short and safe to show inside a one-line message."""
    return repr(text if len(text) <= limit else text[:limit] + "…")


def missing_extra(purpose: str, extra: str) -> InputError:
    """An optional dependency is not installed.

    The project is not on PyPI, where its bare name would find nothing, or a stranger's package. So
    the command names the place that this copy came from, or else only what the extra requires.
    """
    origin = _origin(extra) or extra_requirements(extra)
    command = _shell_line([*_installer(), *(origin or [f".[{extra}]"])])
    place = "" if origin else " from a checkout of pinyin-lm"
    return InputError(f"{purpose} needs the extra [{extra}]; install it{place} with: {command}")


# Converting loads this module, so what follows imports only when it is called.


def extra_requirements(extra: str) -> list[str]:
    """The other projects that an extra needs, by the installed metadata."""
    import re

    installed, found = _distribution(), []
    for line in (installed and installed.requires) or ():
        requirement, _, marker = map(str.strip, line.partition(";"))
        if re.search(rf"""extra *== *["']{re.escape(extra)}["']""", marker):
            if own := re.fullmatch(r"pinyin[-_]lm *\[(.*)\]", requirement):
                found += [r for name in own[1].split(",") for r in extra_requirements(name.strip())]
            else:
                found.append(requirement)
    return found


def _package_parent() -> str:
    return os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def _distribution() -> Distribution | None:
    from importlib.metadata import distributions

    beside = distributions(name="pinyin-lm", path=[_package_parent()])
    return next(iter([*beside, *distributions(name="pinyin-lm")]), None)


def _is_checkout(folder: str) -> bool:
    try:
        with open(os.path.join(folder, "pyproject.toml"), "rb") as file:
            return b'name = "pinyin-lm"' in file.read()
    except OSError:
        return False


def _origin(extra: str) -> list[str]:
    """pip's arguments for this copy with the extra; empty if its origin is unknown or gone."""
    import json

    if _is_checkout(_package_parent()):
        return ["--editable", f"{_package_parent()}[{extra}]"]
    installed = _distribution()
    try:
        text = installed and installed.read_text("direct_url.json")
        return _recorded_origin(json.loads(text), extra) if text else []
    except (AttributeError, KeyError, TypeError, ValueError):  # the record is damaged
        return []


def _recorded_origin(record: dict[str, Any], extra: str) -> list[str]:
    """The record is that of PEP 610."""
    from urllib.parse import quote, urlsplit
    from urllib.request import url2pathname

    url = urlsplit(record["url"])
    inside = record.get("subdirectory", "")
    path = url2pathname(url.path)
    # A query may hold a token, and the URL may not work without it.
    if not url.scheme or url.query or (url.scheme == "file" and not os.path.exists(path)):
        return []
    if "dir_info" in record:
        path = os.path.normpath(os.path.join(path, inside))
        if not _is_checkout(path) or ";" in path:  # pip would take the rest for a marker
            return []
        return [*["--editable"] * bool(record["dir_info"].get("editable")), f"{path}[{extra}]"]
    user, _, host = url.netloc.rpartition("@")
    public_user = "git@" if (url.scheme, user) == ("ssh", "git") else ""
    address = f"{url.scheme}://{public_user}{host}{url.path}"
    if vcs := record.get("vcs_info"):
        address = f"{vcs['vcs']}+{address}@{vcs['commit_id']}"
    if inside:
        address += f"#subdirectory={quote(inside)}"
    return [f"pinyin-lm[{extra}] @ {address}"]


def _installer() -> list[str]:
    """For the Python that is running. An environment that uv made has no pip."""
    from importlib.util import find_spec
    from shutil import which

    python = sys.executable or "python3"
    if not find_spec("pip") and which("uv"):
        return ["uv", "pip", "install", "--python", python]
    return [python, "-m", "pip", "install"]


def _shell_line(words: list[str]) -> str:
    import re
    import shlex

    if sys.platform == "win32":
        return " ".join(w if re.fullmatch(r"[\w.:\\-]+", w) else f'"{w}"' for w in words)
    return shlex.join(words)
