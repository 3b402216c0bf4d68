"""Lattices from a file of any of the supported kinds."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import chain

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.repair.formats.hocr import read_hocr
from pinyin_lm.repair.formats.images import is_image, read_image
from pinyin_lm.repair.formats.json_lines import read_json_lines
from pinyin_lm.repair.formats.listings import read_plain
from pinyin_lm.repair.formats.matrices import NUMPY_MAGIC, read_characters, read_matrix
from pinyin_lm.repair.lattice import ScoredLattice

FORMATS = ("jsonl", "text", "hocr", "ctc", "image")
_JSON = re.compile(r"""\s*(\{\s*(["'}]|\w+\s*:|$)|\[\s*([\[{]|$))""")
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]\S")
_IMAGE_NAMES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif")


def read_lattices(
    path: Path,
    *,
    format: str | None = None,
    scores: str | None = None,
    characters: Path | None = None,
    blank: int = 0,
    encoding: str | None = None,
    labelled: bool = False,
) -> Iterator[ScoredLattice]:
    """The lattices of a file, whose kind is told by its content unless `format` names it.

    `scores` serves for a listing that does not name its kind of score. A CTC matrix needs the file
    of its `characters`. If `labelled`, every lattice must have its truth.
    """
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    name, head = display_name(path), _head(path)
    if head.startswith(b"%PDF"):
        raise InputError(
            f"{name}: this is a PDF; turn its pages into images first, as pdftoppm does"
        )
    if format is None and (characters is not None or head.startswith(NUMPY_MAGIC)):
        format = "ctc"
    elif format is None and (is_image(head) or name.lower().endswith(_IMAGE_NAMES)):
        format = "image"
    lines: Iterator[str] = read_lines(path, encoding)
    if format is None:
        start, lines = _first_filled(lines)
        is_json = _JSON.match(start) or re.search(r"\.(jsonl?|ndjson)(\.\w+)?$", name.lower())
        format = "jsonl" if is_json else "hocr" if _MARKUP.match(start) else "text"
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
    return iter(read_hocr(lines, name) if format == "hocr" else read_image(path))


def is_json_lines(lines: list[str]) -> bool:
    """Whether a test set holds lattices."""
    return bool(_JSON.match(_first_filled(iter(lines))[0]))


def _head(path: Path) -> bytes:
    """A pipe cannot be read twice, so it is taken to hold text."""
    if not os.path.isfile(path):
        return b""
    try:
        with open(path, "rb") as file:
            return file.read(16)
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None


def _first_filled(lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    for skipped, line in enumerate(lines):
        if line.strip():
            return line, chain([""] * skipped, [line], lines)
    return "", lines
