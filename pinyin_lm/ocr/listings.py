"""Lattices as JSON Lines, and as plain text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.ocr.lattice import ScoredLattice
from pinyin_lm.text.symbols import HAN

_JSON_FORM = 'each line is an object such as {"candidates": [[["他", 0.9], ["她", 0.1]]]}'
_SCORE = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
_WITH_SCORE = re.compile(f"(.+):({_SCORE})", re.IGNORECASE)
_IS_SCORE = re.compile(_SCORE, re.IGNORECASE)
_RUN_TOGETHER = re.compile(f"\\S*[{HAN}]\\S*")


def from_json(value: Any, scores: str | None = None) -> ScoredLattice:
    """The lattice that one JSON value describes. `scores` serves where it names none."""
    if not isinstance(value, dict) or "candidates" not in value:
        raise InputError(f'there are no "candidates"; {_JSON_FORM}')
    truth = value.get("truth")
    if isinstance(truth, str) and not truth.isprintable():
        truth = truth.encode(errors="replace").decode()
    return ScoredLattice(
        value["candidates"], value.get("scores") or scores, units=value.get("units"), truth=truth
    )


def read_json_lines(
    lines: Iterable[str], name: str, scores: str | None, labelled: bool
) -> Iterator[ScoredLattice]:
    """One lattice for each line that is not empty."""
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            lattice = from_json(json.loads(line.lstrip("\ufeff")), scores)
        except InputError as error:
            raise at(name, number, str(error)) from None
        except ValueError as error:
            where = f" at column {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
            raise at(name, number, f"not valid JSON{where}; {_JSON_FORM}") from None
        except RecursionError:
            raise at(name, number, f"nested far too deeply; {_JSON_FORM}") from None
        if labelled and lattice.truth is None:
            raise at(name, number, 'there is no "truth" to measure or tune against')
        yield lattice


def read_plain(lines: Iterable[str], name: str, scores: str | None) -> Iterator[ScoredLattice]:
    """One position to a line, best first, and an empty line after each sentence."""
    positions: list[list[Any]] = []
    for number, line in enumerate(chain(lines, [""]), 1):
        if line.strip():
            positions.append(_position(line))
            try:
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
            yield lattice
            positions = []


def _position(line: str) -> list[Any]:
    """From `他 她`, `他她`, `他:0.9 她:0.1` or `他 0.9 她 0.1`."""
    fields = line.split()
    if (
        len(fields) == 1
        and not _WITH_SCORE.fullmatch(fields[0])
        and _RUN_TOGETHER.fullmatch(fields[0])
    ):
        return list(fields[0])
    numbers = fields[1::2]
    # A lone digit is a candidate. A score has a point, a sign or several digits.
    if (
        len(fields) % 2 == 0
        and all(map(_IS_SCORE.fullmatch, numbers))
        and max(map(len, numbers)) > 1
    ):
        return list(zip(fields[0::2], map(float, numbers)))
    matches = map(_WITH_SCORE.fullmatch, fields)
    return [
        (found[1], float(found[2])) if found else field for found, field in zip(matches, fields)
    ]
