"""Reading lattices from plain text that lists the candidates of one position on each line."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.lattices.formats.prose import REMEDY
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN

_SCORE = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
_WITH_SCORE = re.compile(f"(.+):({_SCORE}%?)", re.IGNORECASE)
_IS_SCORE = re.compile(f"{_SCORE}%?", re.IGNORECASE)
_CHINESE = re.compile(f"[{HAN}]")
_BEFORE_SCORE = re.compile(r"(?<=\S)[:：] *(?=[-+.]?\d)")
_DECIMAL_COMMA = re.compile(r"(?<=:0),(?=\d)")
_COMMA_BESIDE_SCORE = re.compile(
    f"(?<=[{HAN}])[,;](?=[-+]?\\d[\\d.])|(?<=[\\d.:][\\d%])[,;，；](?=\\s*[{HAN}])"
)
_COMMA_LIST = re.compile(f"[{HAN}](?:[,，、;][{HAN}])+")
# A score that was not understood, or running text.
_NO_CANDIDATE = re.compile(f"[{HAN}].*\\d[.,]\\d|\\d[.,]\\d.*[{HAN}]|[{HAN}]{{5}}")
_PROSE = re.compile(f"([{HAN}]).*\\1|[{HAN}]{{3}}[，。！？]")
_LONGEST_JUDGED = 100  # characters; these patterns take time with its square
_PLAIN_FORM = "give the candidates of one position on each line, as in 他 她 or 他:0.9 她:0.1"


def read_plain(lines: Iterable[str], name: str, scores: str | None) -> Iterator[ScoredLattice]:
    """One position to a line, best first, and an empty line after each sentence."""
    positions: list[list[Any]] = []
    may_be_prose = True  # while the first sentence has only characters run together
    for number, line in enumerate(chain(lines, [""]), 1):
        if (line := plain_forms(line, wide_letters=False)).strip():
            may_be_prose &= len(line.split()) == 1 and ":" not in line
            try:
                positions.append(_position(line, scores in ("prob", "cost")))
                # By itself, so that a fault is found on its own line.
                scores = ScoredLattice(positions[-1:], scores).scores
            except InputError as error:
                message = re.sub("^position 1:? ", "", str(error)).replace(
                    'say "scores": "cost"', "use --scores cost"
                )
                raise at(name, number, f"{message}, in {excerpt(line)}") from None
        elif positions:
            try:
                lattice = ScoredLattice(positions, scores)
            except InputError as error:
                raise at(name, number - 1, str(error)) from None
            if may_be_prose and len(sizes := set(map(len, positions))) > 1 and min(sizes) > 3:
                message = "each line is read as the candidates of one position, not as a sentence"
                warnings.warn(f"{name}: {message}", InputWarning, stacklevel=2)
            may_be_prose = False
            yield lattice
            positions = []


def _position(line: str, scored: bool) -> list[Any]:
    """From `他 她`, `他她`, `他,她`, `他:0.9 她:0.1` or `他 0.9 她 0.1`."""
    line = _DECIMAL_COMMA.sub(".", _BEFORE_SCORE.sub(":", line.strip()))
    fields = (
        list(line[::2])
        if _COMMA_LIST.fullmatch(line)
        else _COMMA_BESIDE_SCORE.sub(" ", line).split()
    )
    numbers = fields[1::2]
    found: list[Any]
    if len(fields) == 1 and _CHINESE.search(line) and not _WITH_SCORE.fullmatch(line):
        if _PROSE.search(line[:_LONGEST_JUDGED]) or re.search(r"\d[.,]\d", line):
            raise InputError(f"this looks like running text; {_PLAIN_FORM}; {REMEDY}")
        return list(line)
    # A lone digit is a candidate, unless scores are due. A score has a point, a sign or digits.
    if (
        len(fields) % 2 == 0
        and all(map(_IS_SCORE.fullmatch, numbers))
        and (scored or max(map(len, numbers)) > 1)
    ):
        found = list(zip(fields[0::2], map(_score, numbers)))
    else:
        matches = map(_WITH_SCORE.fullmatch, fields)
        found = [(m[1], _score(m[2])) if m else field for m, field in zip(matches, fields)]
    for text in (each if isinstance(each, str) else each[0] for each in found):
        if len(text) <= _LONGEST_JUDGED and _NO_CANDIDATE.search(text):
            raise InputError(f"{excerpt(text)} is no candidate; {_PLAIN_FORM}; {REMEDY}")
    return found


def _score(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)
