"""Deciding a text list's format from the whole file.

A mark that only one program writes decides at once. Otherwise each row votes for the formats that
could have written it. The answer is every format with the most votes, and the caller refuses the
file if those give different results.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from pinyin_lm.pinyin.word_lists import custom_phrases, exports, jieba, rime, spelling, spreadsheets
from pinyin_lm.pinyin.word_lists.rows import content_lines
from pinyin_lm.pinyin.word_lists.spelling import CHINESE
from pinyin_lm.text.forms import plain_forms

_NUMBER = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?%?")
_LANGUAGE_TAG = re.compile(r"[a-z]{2,3}[-_][A-Z][A-Za-z-]+|zh")
_SYLLABLE_SEPARATOR = re.compile(r"[\s'’]")
# These take the word from the start of the row, and so also read a row that is only a word.
_WORD_FIRST = ("jieba", "libime", "rime", "google", "csv")


def possible_formats(lines: Sequence[str], name: str) -> list[str]:
    """The names of the formats that fit best. There is one, unless the file is ambiguous."""
    if rime.has_yaml_header(lines):
        return _rime_formats(lines, is_dictionary=True)
    if marked := _marked_format(lines, name):
        return [marked]
    delimiter = spreadsheets.find_delimiter(lines)
    if (
        delimiter
        and spreadsheets.needs_table_reader(lines, delimiter)
        and not _starts_with_exported_row(lines)
    ):
        return ["csv"]
    formats = _most_voted(lines)
    if not formats:
        has_table_name = spreadsheets.is_named_as_table(name)
        is_one_column = not any("," in line or "\t" in line for line in lines)
        is_table = spreadsheets.is_quoted(lines) or (has_table_name and is_one_column)
        return ["csv" if is_table else "jieba"]
    if "rime" in formats and _looks_like_libime(lines):
        formats[formats.index("rime")] = "libime"
    if "rime" in formats:
        formats.remove("rime")
        formats += _rime_formats(lines, is_dictionary=False)
    return list(dict.fromkeys(formats))


def _marked_format(lines: Sequence[str], name: str) -> str | None:
    # A spreadsheet may have put a comment in quotation marks.
    comments = [line.lstrip('"') for line in lines if line.startswith(("#", '"#'))]
    if any(line.startswith(exports.OWN_MARK) for line in comments):
        return "tsv"
    if any(line.startswith(exports.GBOARD_MARK) for line in comments):
        return "gboard"
    if _are_custom_phrases(lines):
        return "fcitx5"
    if rime.is_user_dictionary([*comments, *lines]):
        return "rime"
    if rime.is_phrase_table(comments, name):
        return "rime-phrases"
    return None


def _starts_with_exported_row(lines: Sequence[str]) -> bool:
    """A table's reader would take such a row for a title, and drop its word."""
    _, first = next(iter(content_lines(lines)), (0, ""))
    has_spaces_only = "\t" not in first and len(first.split()) > 1
    return has_spaces_only and _formats_of_row(plain_forms(first)) in (("sogou",), ("google",))


def _are_custom_phrases(lines: Sequence[str]) -> bool:
    """A phrase may run over any number of lines, so a phrase at the top is enough."""
    if not any(map(custom_phrases.is_phrase_line, lines)):
        return False
    trimmed = filter(None, map(str.strip, lines))
    content = [line for line in trimmed if not line.startswith(custom_phrases.COMMENT_MARKS)]
    are_phrases = [custom_phrases.is_phrase_line(line) for line in content]
    return are_phrases[0] or 2 * sum(are_phrases) >= len(content)


def _most_voted(lines: Sequence[str]) -> list[str]:
    """Nothing if no row has more than a word."""
    votes: Counter[str] = Counter()
    lone_words = 0
    for _, line in content_lines(lines):
        if len(line.split()) > 1:
            votes.update(_formats_of_row(plain_forms(line).rstrip()))
        else:
            lone_words += 1
    for format in _WORD_FIRST:
        if votes[format]:
            votes[format] += lone_words
    most = max(votes.values(), default=0)
    if most <= lone_words and not any(votes[format] for format in _WORD_FIRST):
        return []
    return [format for format, count in votes.items() if count == most]


def _formats_of_row(line: str) -> tuple[str, ...]:
    """The formats that could have written a row of two or more fields."""
    if "\t" in line.strip():
        return _formats_of_cells([cell.strip() for cell in line.split("\t")])
    first, second, *others = line.split() if len(line.split()) > 1 else ("", "")
    if not CHINESE.search(first):
        if not _starts_with_letter(first) or not CHINESE.search(line):
            return ()
        return ("sogou",) if first.startswith(("'", "’")) else ("qq",)
    if _NUMBER.fullmatch(second):
        has_reading = others and _is_reading(first, " ".join(others))
        is_tag = len(others) == 1 and others[0] in jieba.TAGS
        return ("google",) if has_reading and not is_tag else ("jieba",)
    if not _starts_with_letter(second):
        return ()
    if second in jieba.TAGS and not others:
        return ("jieba", "libime") if spelling.is_known_reading(first, second) else ("jieba",)
    return ("libime",) if others or _is_reading(first.strip('"'), second) else ("jieba",)


def _formats_of_cells(cells: list[str]) -> tuple[str, ...]:
    first, second, third = [*cells, ""][:3]
    if _LANGUAGE_TAG.fullmatch(third):
        return ("gboard",)
    if not first or (not CHINESE.search(first) and any(map(CHINESE.search, cells[1:3]))):
        return ("csv",)
    if _NUMBER.fullmatch(second):
        has_reading = _starts_with_letter(third) and third not in jieba.TAGS
        is_mixed_word = not CHINESE.fullmatch(first)
        is_google = has_reading and (is_mixed_word or _is_reading(first, third))
        return ("google",) if is_google else ("jieba",)
    if second in jieba.TAGS and not third:
        return ("jieba", "rime") if spelling.is_abbreviation(first, second) else ("jieba",)
    if not second or (second.isascii() or _starts_with_letter(second)):
        has_remark = third and CHINESE.search(third)
        return ("csv",) if has_remark else ("rime",)
    return ("csv",) if any(_is_reading(first, cell) for cell in cells[2:]) else ()


def _starts_with_letter(field: str) -> bool:
    return field.lstrip("'’")[:1].isalpha() and not CHINESE.search(field)


def _is_reading(text: str, code: str) -> bool:
    """Several syllables are taken on trust, so that a row with a mistake still shows its format."""
    if not _starts_with_letter(code):
        return False
    return bool(_SYLLABLE_SEPARATOR.search(code)) or spelling.is_reading(text, code)


def _looks_like_libime(lines: Sequence[str]) -> bool:
    """libime takes tabs too. Rime writes no apostrophes and no negative weights."""
    rows = [line.rstrip().split("\t") for _, line in content_lines(lines) if "\t" in line]
    with_apostrophes = sum(len(cells) > 1 and "'" in cells[1] for cells in rows)
    numbers = [cells[2] for cells in rows if len(cells) > 2]
    are_counts = any(number.isdecimal() and number.strip("0") for number in numbers)
    has_negative = any(number.startswith("-") for number in numbers)
    return not are_counts and (has_negative or 2 * with_apostrophes >= len(rows))


def _rime_formats(lines: Sequence[str], is_dictionary: bool) -> list[str]:
    """Whether the codes of a table are readings or shortcuts.

    If most are neither pinyin nor its abbreviations, they may be the user's own shortcuts, or the
    codes of another input method, such as Wubi. Only the user can say.
    """
    readings = shortcuts = others = 0
    for _, line in content_lines(lines):
        text, code = [*map(str.strip, line.split("\t")), ""][:2]
        if not _starts_with_letter(code):
            continue
        if _is_reading(text, code):
            readings += 1
        elif not CHINESE.fullmatch(text) or spelling.is_abbreviation(text, code):
            shortcuts += 1
        else:
            others += 1
    if others > readings + shortcuts:
        return ["rime", "rime-phrases"]
    is_phrase_table = not is_dictionary and shortcuts + others > readings
    return ["rime-phrases" if is_phrase_table else "rime"]
