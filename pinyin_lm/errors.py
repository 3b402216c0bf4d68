"""What the package raises and warns."""

from __future__ import annotations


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
    """An optional dependency is not installed."""
    return InputError(
        f"{purpose} needs an extra; install it with: pip install 'pinyin-lm[{extra}]'"
    )
