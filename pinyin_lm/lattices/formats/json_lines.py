"""Reading lattices from JSON Lines, which is our own format for them."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pinyin_lm.errors import InputError, at
from pinyin_lm.lattices.formats._json_candidates import scan_candidates
from pinyin_lm.lattices.formats.prose import REMEDY
from pinyin_lm.lattices.lattice import ScoredLattice

_CANDIDATES_KEY = re.compile(r'"candidates" *:')
_STAND_IN = os.urandom(8).hex()  # which no line has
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


def _scanned(line: str, scores: str | None) -> ScoredLattice | None:
    """As `from_json` reads it, but faster. None for a line that is unusual or has a fault."""
    key = _CANDIDATES_KEY.search(line)
    if not key:
        return None
    found = scan_candidates(line, key.end())
    if not found:
        return None
    candidates, end = found
    # The library reads the rest of the line, with a stand-in where the candidates were.
    rest = f'{line[: key.end()]}"{_STAND_IN}"{line[end:]}'
    try:
        value = json.loads(rest)
        # The key may have been an inner object's, or the first of two.
        if not isinstance(value, dict) or value.get("candidates") != _STAND_IN:
            return None
        value["candidates"] = candidates
        return from_json(value, scores)
    except ValueError:  # of which InputError is one
        return None


class JsonLine(NamedTuple):
    """One line of a file, not parsed yet. `scores` serves where it names none."""

    file: str
    number: int
    text: str
    scores: str | None
    needs_truth: bool

    def parsed(self) -> ScoredLattice:
        try:
            lattice = _scanned(self.text, self.scores)
            if lattice is None:
                lattice = from_json(json.loads(self.text.lstrip("\ufeff")), self.scores)
        except InputError as error:
            raise self._fault(str(error)) from None
        except ValueError as error:
            where = f" at column {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
            remedy = f"; {REMEDY}" if self.text.strip() in ("{", "[") else ""
            raise self._fault(f"not valid JSON{where}; {_JSON_FORM}{remedy}") from None
        except RecursionError:
            raise self._fault(f"nested far too deeply; {_JSON_FORM}") from None
        if self.needs_truth and lattice.truth is None:
            raise self._fault('there is no "truth" to measure or tune against')
        return lattice

    def _fault(self, message: str) -> InputError:
        return at(self.file, self.number, message)


def json_lines(
    lines: Iterable[str], name: str, scores: str | None, labelled: bool
) -> Iterator[JsonLine]:
    """Those that are not empty."""
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield JsonLine(name, number, line, scores, labelled)


def read_json_lines(
    lines: Iterable[str], name: str, scores: str | None, labelled: bool
) -> Iterator[ScoredLattice]:
    """One lattice for each line that is not empty."""
    return map(JsonLine.parsed, json_lines(lines, name, scores, labelled))
