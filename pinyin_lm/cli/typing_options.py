"""The options for the ways people type."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from typing import Any

from pinyin_lm.cli import shared
from pinyin_lm.errors import InputError
from pinyin_lm.pinyin.keymaps import SCHEMES, scheme_named
from pinyin_lm.pinyin.spellings import FUZZY_SOUNDS, fuzzy_sounds

SWITCHES = {
    "initials": "read initials and unfinished syllables, as in bjdx",
    "typos": "allow a neighbouring key, a letter too many or too few, or two swapped",
    "tones": "prefer characters with the tones that are given",
    "punctuation": "write Chinese punctuation, with paired quotation marks",
}
FLAGS = (
    *(f"--{name}" for name in SWITCHES),
    "--fuzzy",
    "--fuzzy-sounds",
    "--scheme",
    "--traditional",
)


def _sounds(text: str) -> tuple[str, ...]:
    try:
        return fuzzy_sounds(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def _scheme(text: str) -> str:
    """A name that is no scheme is bad usage. A faulty table is bad input, found when it is read."""
    try:
        if text.replace("-", "").isalnum():
            scheme_named(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return text


def add_arguments(parser: ArgumentParser, interactive: bool) -> None:
    """If `interactive`, the switches are on by default and have a --no- form."""
    add = parser.add_argument_group("ways to type").add_argument
    for name, summary in SWITCHES.items():
        add(
            f"--{name}",
            action=BooleanOptionalAction if interactive else "store_true",
            default=interactive,
            help=summary,
        )
    add("--fuzzy", action="store_true", help=f"confuse all of {', '.join(FUZZY_SOUNDS)}")
    add("--fuzzy-sounds", type=_sounds, default=(), metavar="A/B,…", help="confuse only these")
    add(
        "--scheme",
        type=_scheme,
        default="pinyin",
        metavar="NAME",
        help=f"{', '.join(SCHEMES)}, or a table's file",
    )
    add("--traditional", action="store_true", help="write traditional characters")
    if interactive:
        add("--emoji", action="store_true", help="list emoji and symbols after the words for them")


def warn_unused(options: Namespace) -> None:
    if options.fuzzy_sounds:
        shared.warn_unused(options, ["--fuzzy"], "only the sounds of --fuzzy-sounds are confused")


def keywords(options: Namespace) -> dict[str, Any]:
    """The parsed options as keywords of `Converter` and `Composer`."""
    chosen = {name: getattr(options, name) for name in (*SWITCHES, "scheme", "traditional")}
    if "emoji" in options:
        chosen["emoji"] = options.emoji
    return chosen | {"fuzzy": options.fuzzy_sounds or options.fuzzy}
