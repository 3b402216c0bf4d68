"""Opening a file of lattices: detect its format, and call that format's reader."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.pipes import PauseHandler
from pinyin_lm.files.reading import Path, display_name, head_of, read_lines
from pinyin_lm.lattices.formats.ctc_classes import read_characters
from pinyin_lm.lattices.formats.detection import detect_format
from pinyin_lm.lattices.formats.json_lines import JsonLine, json_lines
from pinyin_lm.lattices.formats.matrices import NUMPY_MAGIC, read_matrix
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.model.model import Model

FORMATS = ("jsonl", "text", "hocr", "ctc")


Record = ScoredLattice | JsonLine  # JSON is slow to parse, so it may be left to a worker


def lattice_of(record: Record) -> ScoredLattice:
    return record.parsed() if isinstance(record, JsonLine) else record


class LatticeFile(NamedTuple):
    name: str
    format: str  # one of FORMATS
    records: Iterator[Record]

    @property
    def lattices(self) -> Iterator[ScoredLattice]:
        return map(lattice_of, self.records)


def open_lattices(
    path: Path,
    *,
    format: str | None,
    scores: str | None,
    characters: Path | None,
    blank: int,
    encoding: str | None,
    model: Model | Path | None,
    labelled: bool = False,
    on_pause: PauseHandler | None = None,
) -> LatticeFile:
    """The keywords are those of `read_lattices`. The format must be one of `FORMATS`, or None."""
    name = display_name(path)
    is_numpy = head_of(path).startswith(NUMPY_MAGIC)
    lines: Iterator[str] = read_lines(path, encoding, on_pause)
    if format is None:
        if is_numpy:
            format = "ctc"
        else:
            format, lines = detect_format(lines, name, model, characters is not None)
    if labelled and format != "jsonl":
        raise not_labelled(name)

    lattices: Iterable[Record]
    if format == "jsonl":
        lattices = json_lines(lines, name, scores, labelled)
    elif format == "text":
        from pinyin_lm.lattices.formats.listings import read_plain  # slow to load, as is the next

        lattices = read_plain(lines, name, scores)
    elif format == "hocr":
        from pinyin_lm.lattices.formats.hocr import read_hocr

        lattices = read_hocr(lines, name)
    elif characters is None:
        raise InputError(f"{name}: a matrix needs its character list; name it with --characters")
    else:
        labels = read_characters(characters, encoding)
        lattices = read_matrix(path, None if is_numpy else lines, labels, blank)
    return LatticeFile(name, format, iter(lattices))


def not_labelled(name: str) -> InputError:
    """The error for a file whose format cannot hold the truth."""
    return InputError(f'{name}: labelled lattices are JSON Lines, each with its "truth"')
