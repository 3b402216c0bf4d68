"""Reading lattices from JSON Lines, which is our own format for them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from pinyin_lm.errors import InputError, at
from pinyin_lm.lattices.formats.prose import REMEDY
from pinyin_lm.lattices.lattice import ScoredLattice

_JSON_FORM = 'each line is an object such as {"candidates": [[["他", 0.9], ["她", 0.1]]]}'


def from_json(value: Any, scores: str | None = None) -> ScoredLattice:
    """The lattice that one JSON value describes. `scores` serves where it names none."""
    if not isinstance(value, dict) or "candidates" not in value:
        raise InputError(f'there are no "candidates"; {_JSON_FORM}; {REMEDY}')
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
            remedy = f"; {REMEDY}" if line.strip() in ("{", "[") else ""
            raise at(name, number, f"not valid JSON{where}; {_JSON_FORM}{remedy}") from None
        except RecursionError:
            raise at(name, number, f"nested far too deeply; {_JSON_FORM}") from None
        if labelled and lattice.truth is None:
            raise at(name, number, 'there is no "truth" to measure or tune against')
        yield lattice
