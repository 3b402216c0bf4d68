"""Lattices from a file of any of the supported kinds."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.model.model import Model
from pinyin_lm.repair.ctc_classes import read_characters
from pinyin_lm.repair.formats import prose
from pinyin_lm.repair.formats.hocr import read_hocr
from pinyin_lm.repair.formats.json_lines import read_json_lines
from pinyin_lm.repair.formats.listings import read_plain
from pinyin_lm.repair.formats.matrices import NUMPY_MAGIC, read_matrix
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.pages.reader import read_pages
from pinyin_lm.repair.pages.scans import has_pages, head_of

FORMATS = ("jsonl", "text", "hocr", "ctc", "image")
_JSON = re.compile(r"""\s*(\{\s*(["'}]|\w+\s*:|$)|\[\s*([\[{]|$))""")
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]\S")
_JUDGED_LINES = 20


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
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    name, head = display_name(path), head_of(path)
    if format is None and (characters is not None or head.startswith(NUMPY_MAGIC)):
        format = "ctc"
    elif format is None and has_pages(path):
        format = "image"
    lines: Iterator[str] = read_lines(path, encoding)
    if format is None:
        format, lines = _told_from_content(lines, name, model)
    if format == "jsonl":
        return read_json_lines(lines, name, scores, labelled)
    if labelled:
        raise InputError(f'{name}: labelled lattices are JSON Lines, each with its "truth"')
    if format == "ctc":
        if characters is None:
            raise InputError(
                f"{name}: a matrix needs its character list; name it with --characters"
            )
        labels = read_characters(characters, encoding)
        return iter(read_matrix(path, labels, blank, head.startswith(NUMPY_MAGIC), encoding))
    if format == "text":
        return read_plain(lines, name, scores)
    return iter(read_hocr(lines, name)) if format == "hocr" else _paragraphs(path, model)


def _told_from_content(
    lines: Iterator[str], name: str, model: Model | Path | None
) -> tuple[str, Iterator[str]]:
    """The format, and the same lines."""
    start, lines = _first_filled(lines)
    is_json = _JSON.match(start) or re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name.lower())
    format = "jsonl" if is_json else "hocr" if _MARKUP.match(start) else "text"
    # A fault in a later line of JSON must wait until the lines before it are answered.
    first = [] if is_json else [*islice(lines, _JUDGED_LINES)]
    if kind := prose.kind_of_text(first or [start]):
        raise InputError(f"{name}: this is {kind}; {prose.REMEDY}")
    if format == "text" and prose.reads_across(first, model):
        raise InputError(
            f"{name}: each line reads as text; {prose.REMEDY}, "
            "or if a line does list the candidates of one position, --format text"
        )
    return format, chain(first, lines)


def _paragraphs(path: Path, model: Model | Path | None) -> Iterator[ScoredLattice]:
    """The pages that can be read come first, and then the first fault."""
    faults: list[InputError] = []
    for sheet in read_pages(path, model, faults.append):
        yield from sheet.paragraphs
    if faults:
        raise faults[0]


def is_json_lines(lines: list[str]) -> bool:
    """Whether a test set holds lattices."""
    return bool(_JSON.match(_first_filled(iter(lines))[0]))


def _first_filled(lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    for skipped, line in enumerate(lines):
        if line.strip():
            return line, chain([""] * skipped, [line], lines)
    return "", lines
