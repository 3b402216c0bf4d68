"""Deciding which format a text file of lattices has.

A file that starts as JSON Lines is streamed, and its reader refuses any line that is not JSON.
Any other file is read whole before its format is decided. No format is a default: a file that
shows the signs of none is refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.reading import Path
from pinyin_lm.files.sampling import sample
from pinyin_lm.lattices.formats import prose
from pinyin_lm.model.model import Model
from pinyin_lm.text.symbols import HAN

_STARTS_JSON = re.compile(r"""\s*(\{\s*(["'}]|\w+\s*:|$)|\[\s*([\[{]|$))""")
_JSON_NAME = re.compile(r"\.(jsonl?|ndjson)(\.\w+)?$", re.IGNORECASE)
_JSON_LATTICE = re.compile(r'"candidates"\s*:')
_STARTS_MARKUP = re.compile(r"\s*<[?!a-zA-Z]\S")
_HOCR_PAGE = re.compile(r"""class\s*=\s*["']?ocr_page""")
_ONLY_NUMBERS = re.compile(r'[-+\d.,;"\seEinfaINFA]+')
_FRACTION = re.compile(r"\d\.\d|\d[eE]-\d")
_CHINESE = re.compile(f"[{HAN}]")
_CHINESE_WORD = re.compile(f"[{HAN}]{{2}}")
_SCORE = re.compile(r"\d\.\d|[:：] *[-+.]?\d|\d%")
_LATIN_WORD = re.compile("[A-Za-z]{2,}")
_SYLLABLE = re.compile("(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouv]{0,3}(?:ng|n|r)?", re.IGNORECASE)
_SAMPLED_LINES = 1000
_SAMPLED_CHARACTERS = 500  # of a line


def detect_format(
    lines: Iterator[str], name: str, model: Model | Path | None, has_characters: bool
) -> tuple[str, Iterator[str]]:
    """The format, and the same lines. `has_characters` says that a CTC class list was given."""
    start, lines = _first_filled(lines)
    if _STARTS_JSON.match(start) or _JSON_NAME.search(name):
        _refuse_known_text([start], name)
        return "jsonl", lines
    whole = list(lines)
    return _format_of(whole, name, model, has_characters), iter(whole)


def is_json_lines(lines: Sequence[str]) -> bool:
    """Whether a test set holds lattices, on any of its lines."""
    start, _ = _first_filled(iter(lines))
    return bool(_STARTS_JSON.match(start)) or any(map(_JSON_LATTICE.search, lines))


def _format_of(
    lines: list[str], name: str, model: Model | Path | None, has_characters: bool
) -> str:
    filled = [line for line in lines if line.strip()]
    if not filled:
        return "ctc" if has_characters else "text"
    if any(map(_HOCR_PAGE.search, filled)):
        return "hocr"
    if is_json_lines(filled):
        return "jsonl"  # whose reader names the first line that is not JSON
    _refuse_known_text(filled, name)
    if _STARTS_MARKUP.match(filled[0]):
        return "hocr"  # whose reader says what the markup lacks
    sampled = sample(filled, _SAMPLED_LINES)
    if has_characters and not _are_most([bool(_CHINESE.search(line)) for line in sampled]):
        return "ctc"
    if _are_most([_is_frame(line) for line in sampled]):
        raise InputError(
            f"{name}: rows of numbers; for a CTC matrix, name its classes with --characters, "
            "or if the numbers are candidates, say --format text"
        )
    _check_listing(lines, sampled, name, model)
    return "text"


def _refuse_known_text(lines: Sequence[str], name: str) -> None:
    if kind := prose.kind_of_text(lines):
        raise InputError(f"{name}: this is {kind}; {prose.REMEDY}")


def _check_listing(
    lines: list[str], sampled: list[str], name: str, model: Model | Path | None
) -> None:
    """Almost any text can be parsed as a listing, so it must also look like one."""
    remedy = "if a line does list the candidates of one position, say --format text"
    if prose.reads_across(lines, model):
        raise InputError(f"{name}: each line reads as text; {prose.REMEDY}, or {remedy}")
    are_odd = [not _could_be_candidates(line) for line in sampled]
    if _are_most(are_odd):
        odd = sampled[are_odd.index(True)]
        cause = f"{excerpt(odd)} is in no format of lattices; {prose.REMEDY}, or {remedy}"
        raise at(name, lines.index(odd) + 1, cause)


def _is_frame(line: str) -> bool:
    """In a listing of digits, as in `1 0.9 7 0.1`, only every second number has a fraction."""
    if not _ONLY_NUMBERS.fullmatch(line):
        return False
    numbers = re.split(r'[\s,;"]+', line[:_SAMPLED_CHARACTERS].strip(' "'))
    return len(numbers) > 1 and any(map(_FRACTION.search, numbers[::2]))


def _could_be_candidates(line: str) -> bool:
    """False for foreign words with no scores, and for pinyin beside its sentence."""
    line = line[:_SAMPLED_CHARACTERS]
    words = _LATIN_WORD.findall(line)
    if not words or _SCORE.search(line):
        return True
    if _CHINESE.search(line):
        return not _CHINESE_WORD.search(line)
    return all(map(_SYLLABLE.fullmatch, words))


def _are_most(answers: Sequence[bool]) -> bool:
    return 2 * sum(answers) > len(answers)


def _first_filled(lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    for skipped, line in enumerate(lines):
        if line.strip():
            return line, chain([""] * skipped, [line], lines)
    return "", lines
