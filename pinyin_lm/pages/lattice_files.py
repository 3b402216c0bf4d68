"""`read_lattices`: the lattices of any file. It joins the page reader to the other readers."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.lattices.formats import reading
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.model.model import Model
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.lines import recognise
from pinyin_lm.pages.reader import cached_scorer, levelled_lines, paragraphs_of
from pinyin_lm.pages.recogniser import engine
from pinyin_lm.pages.scans import has_pages

FORMATS = (*reading.FORMATS, "image")


def is_scan(path: Path, format: str | None) -> bool:
    """Whether a file is to be read as an image or a PDF, given the `format` that the user named."""
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    return format == "image" or (format is None and has_pages(path))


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
    """The lattices of a file, whose kind is detected from its content unless `format` names it.

    `scores` serves for a listing that does not name its kind of score. A CTC matrix needs the file
    of its `characters`. If `labelled`, every lattice must have its truth. The `model` helps to
    put the lines of a page in order, and to tell text from candidates.
    """
    if is_scan(path, format):
        if labelled:
            raise reading.not_labelled(display_name(path))
        return _paragraphs(path, model)
    file = reading.open_lattices(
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


def _paragraphs(path: Path, model: Model | Path | None) -> Iterator[ScoredLattice]:
    """The pages that can be read come first, and then the first fault."""
    engine()
    score = cached_scorer(model)
    faults: list[InputError] = []
    with closing(Book([os.fspath(path)], None, faults.append)) as book:
        for leaf in book.leaves:
            try:
                page = recognise(book.scan(leaf))
            except InputError as error:
                faults.append(InputError(f"{leaf.place}: {error}"))
            else:
                yield from paragraphs_of(levelled_lines(page, leaf.place), leaf.page, score)
    if faults:
        raise faults[0]
