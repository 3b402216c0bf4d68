"""Refusing a request that would take too much work, before any is done."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from pinyin_lm.errors import InputError
from pinyin_lm.ime.web import limits
from pinyin_lm.ocr._candidates import ANY_CHARACTER
from pinyin_lm.ocr.lattice import ScoredLattice
from pinyin_lm.pinyin.syllables import split_tone

_WORD = 4  # positions; few words are longer


def check_lines(lines: Sequence[str], nbest: int) -> None:
    """For conversion."""
    _check("characters", sum(map(len, lines)), nbest, limits.MAX_CHARACTERS)


def check_lattices(lattices: Sequence[ScoredLattice], nbest: int) -> None:
    """For correction."""
    size = repeated = wildcards = 0
    for lattice in lattices:
        positions = [[text for text, _ in position] for position in lattice._positions()]
        if any(len(texts) > limits.MAX_WIDTH for texts in positions):
            raise InputError(f"a position has more than {limits.MAX_WIDTH} candidates")
        characters = sum(len(text) or 1 for text in lattice._texts)
        size += characters
        repeated += characters * _spellings(positions, lattice.units)
        wildcards += lattice._texts.count(ANY_CHARACTER)
    _check("wildcards", wildcards, nbest, limits.MAX_WILDCARDS)
    _check("characters of candidates", size, nbest, limits.MAX_CANDIDATES)
    if repeated * nbest > limits.MAX_CANDIDATES:
        raise InputError("too many candidates are repeated; list each once at its position")


def _spellings(positions: list[list[str]], units: str) -> int:
    """In how many ways repeated candidates can spell one word. The search follows each."""
    key = _toneless if units == "syllables" else str
    repeats = [max(Counter(map(key, texts)).values()) for texts in positions]
    return max((math.prod(repeats[i : i + _WORD]) for i in range(len(repeats))), default=1)


def _toneless(text: str) -> str:
    plain = text.lower().rstrip("12345").replace("u:", "v")
    return split_tone(plain)[0] if plain.isalpha() else plain


def _check(name: str, count: int, nbest: int, limit: int) -> None:
    if count * nbest > limit:
        raise InputError(
            f"{count:,} {name} × nbest {nbest} is more than {limit:,}; "
            "send less at a time, or lower nbest"
        )
