"""The formats of word lists, under the names that `--format` takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from pinyin_lm.errors import InputError
from pinyin_lm.pinyin.word_lists import custom_phrases, exports, jieba, libime, rime, spreadsheets
from pinyin_lm.pinyin.word_lists.rows import Listing

# Each takes a file's lines, and its name for messages.
_TEXT_PARSERS: dict[str, Callable[[Sequence[str], str], Listing]] = {
    "tsv": exports.parse_own,
    "csv": spreadsheets.parse,
    "rime": rime.parse_dictionary,
    "rime-phrases": rime.parse_phrases,
    "libime": libime.parse,
    "fcitx5": custom_phrases.parse,
    "jieba": jieba.parse,
    "gboard": exports.parse_gboard,
    "google": exports.parse_google,
    "sogou": exports.parse_sogou,
    "qq": exports.parse_qq,
}
_WITH_TABS = ("tsv", "rime", "rime-phrases", "gboard", "google")

CELL_FORMATS = ("scel", "qcel")
IMPORT_FORMATS = (*_TEXT_PARSERS, *CELL_FORMATS)
EXPORT_FORMATS = ("tsv", "rime", "libime", "jieba")


def check_format(format: str, known: Sequence[str]) -> None:
    if format not in known:
        raise InputError(f"the format must be one of {', '.join(known)}, not {format!r}")


def parse_text(lines: Sequence[str], name: str, format: str) -> Listing:
    """The rows of a text file in the format named."""
    if format in _WITH_TABS and not rime.has_yaml_header(lines):
        lines = spreadsheets.with_tabs(lines)
    return _TEXT_PARSERS[format](lines, name)
