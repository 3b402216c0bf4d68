"""Lattices from a file of any of the supported kinds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.model.model import Model
from pinyin_lm.repair.ctc_classes import read_characters
from pinyin_lm.repair.formats.detection import detect_format
from pinyin_lm.repair.formats.hocr import read_hocr
from pinyin_lm.repair.formats.json_lines import read_json_lines
from pinyin_lm.repair.formats.listings import read_plain
from pinyin_lm.repair.formats.matrices import NUMPY_MAGIC, read_matrix
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.pages.reader import read_pages
from pinyin_lm.repair.pages.scans import has_pages, head_of

FORMATS = ("jsonl", "text", "hocr", "ctc", "image")


class LatticeFile(NamedTuple):
    name: str
    format: str  # one of FORMATS
    lattices: Iterator[ScoredLattice]


def read_lattices(
    path: Path,
    *,
    format: str | None = None,
    scores: str | None = None,
    characters: Path | None = None,
    blank: int = 0,
    encoding: str | None = None,
    labelled: bool = False,
    model: Model | Path | None = None,
) -> Iterator[ScoredLattice]:
    """The lattices of a file, whose kind is told by its content unless `format` names it.

    `scores` serves for a listing that does not name its kind of score. A CTC matrix needs the file
    of its `characters`. If `labelled`, every lattice must have its truth. The `model` helps to
    put the lines of a page in order, and to tell text from candidates.
    """
    file = open_lattices(
        path,
        format=format,
        scores=scores,
        characters=characters,
        blank=blank,
        encoding=encoding,
        labelled=labelled,
        model=model,
    )
    return file.lattices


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
) -> LatticeFile:
    """The same lattices, with the format that was decided."""
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    name = display_name(path)
    is_numpy = head_of(path).startswith(NUMPY_MAGIC)
    lines: Iterator[str] = read_lines(path, encoding)
    if format is None:
        if is_numpy:
            format = "ctc"
        elif has_pages(path):
            format = "image"
        else:
            format, lines = detect_format(lines, name, model, characters is not None)
    if labelled and format != "jsonl":
        raise InputError(f'{name}: labelled lattices are JSON Lines, each with its "truth"')

    lattices: Iterable[ScoredLattice]
    if format == "jsonl":
        lattices = read_json_lines(lines, name, scores, labelled)
    elif format == "text":
        lattices = read_plain(lines, name, scores)
    elif format == "hocr":
        lattices = read_hocr(lines, name)
    elif format == "image":
        lattices = _paragraphs(path, model)
    elif characters is None:
        raise InputError(f"{name}: a matrix needs its character list; name it with --characters")
    else:
        labels = read_characters(characters, encoding)
        lattices = read_matrix(path, None if is_numpy else lines, labels, blank)
    return LatticeFile(name, format, iter(lattices))


def _paragraphs(path: Path, model: Model | Path | None) -> Iterator[ScoredLattice]:
    """The pages that can be read come first, and then the first fault."""
    faults: list[InputError] = []
    for sheet in read_pages(path, model, faults.append):
        yield from sheet.paragraphs
    if faults:
        raise faults[0]
