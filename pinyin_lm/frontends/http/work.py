"""Refusing a request that would take too much work, before any is done."""

from __future__ import annotations

from collections.abc import Sequence

from pinyin_lm.errors import InputError
from pinyin_lm.frontends.http import limits
from pinyin_lm.lattices._candidates import ANY_CHARACTER
from pinyin_lm.lattices.lattice import ScoredLattice


def check_lines(lines: Sequence[str], nbest: int) -> None:
    """For conversion."""
    _check("characters", sum(map(len, lines)), nbest, limits.MAX_CHARACTERS)


def check_texts(texts: Sequence[str], words: Sequence[str]) -> None:
    """For proofreading."""
    if (size := sum(map(len, [*texts, *words]))) > limits.MAX_CHARACTERS:
        raise InputError(
            f"{size:,} characters are more than {limits.MAX_CHARACTERS:,}; send less at a time"
        )


def check_lattices(lattices: Sequence[ScoredLattice], nbest: int) -> None:
    """For correction."""
    size = wildcards = 0
    for lattice in lattices:
        if any(len(position) > limits.MAX_WIDTH for position in lattice.table.positions()):
            raise InputError(f"a position has more than {limits.MAX_WIDTH} candidates")
        size += sum(len(text) or 1 for text in lattice.table.texts)
        wildcards += lattice.table.texts.count(ANY_CHARACTER)
    _check("wildcards", wildcards, nbest, limits.MAX_WILDCARDS)
    _check("characters of candidates", size, nbest, limits.MAX_CANDIDATES)


def _check(name: str, count: int, nbest: int, limit: int) -> None:
    if count * nbest > limit:
        raise InputError(
            f"{count:,} {name} × nbest {nbest} is more than {limit:,}; "
            "send less at a time, or lower nbest"
        )
