"""From scans, or a recogniser's files of lattices, to corrected text and the other outputs.

This is all that `pinyin-lm ocr` does. A book is recognised whole and then corrected a page at a
time, and a file of lattices is read in batches. Each page or batch is handed to every output.
"""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import TextIO

from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.output import (
    atomic_output,
    cache_folder,
    check_distinct_outputs,
    check_writable,
    temporary_folder,
)
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list, display_name, expand
from pinyin_lm.files.threads import check_jobs
from pinyin_lm.lattices.corrector import LatticeCorrector
from pinyin_lm.lattices.formats.reading import LatticeFile, open_lattices
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.journal import Journal
from pinyin_lm.pages.lattice_batches import Totals, correct_lattices
from pinyin_lm.pages.lattice_files import is_scan
from pinyin_lm.pages.page_ranges import PageRange, page_ranges
from pinyin_lm.pages.recogniser import engine
from pinyin_lm.pages.scans import has_pages, is_pdf
from pinyin_lm.pages.writers.outputs import Outputs


@dataclass(frozen=True)
class ScanResult:
    """What `read_scan` did."""

    text: str | None  # None if it went to an `output`
    pages: int  # of images and PDFs
    lattices: int  # sentences or paragraphs
    positions: int
    active_nodes: float  # states that survived the beam, per position
    faults: tuple[InputError, ...]  # one for each page or scan that could not be read
    files: tuple[FileSummary, ...]  # each has a `name` and a `format`


def read_scan(
    files: Paths,
    output: Path | TextIO | None = None,
    *,
    pdf: Path | None = None,
    hocr: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    markdown: bool = False,
    pages: str | Iterable[int] | None = None,
    text_from: Path | None = None,
    nbest: int = 1,
    corrector: LatticeCorrector | None = None,
    format: str | None = None,
    scores: str | None = None,
    characters: Path | None = None,
    blank: int = 0,
    encoding: str | None = None,
    jobs: int = 1,
    progress: bool = False,
    on_note: Callable[[str], object] | None = None,
) -> ScanResult:
    """Read images, PDFs, files of lattices or folders of them, and write what they say.

    The text goes to `output`, a path or an open text file; by default the result holds it. With
    `json` it is one object for each lattice. `pdf`, `hocr` and `report` name further outputs.
    A `corrector` brings your model, words and calibration. The keywords from `format` to `encoding`
    are those of `read_lattices`. `on_note` is told what each file was taken for. A large file of
    lattices is shared among `jobs` cores.

    Three keywords are for scans alone. `markdown` writes paragraphs, headings and tables in place
    of lines. `pages` chooses some, as "5-20,31" or as numbers from 1. `text_from` names an hOCR
    file whose text is taken as it stands, with no recognition. An interrupted run resumes by
    itself.

    A page that cannot be read gives an `InputWarning` and an entry in `faults`, and the other pages
    are kept. If nothing can be read, or a file of lattices has a fault, `InputError` is raised.
    """
    check_jobs(jobs)
    note = on_note or (lambda _: None)
    paths = [file for path in as_list(files) for file in _files_of(path, note)]
    text_path = output if isinstance(output, (str, os.PathLike)) else None
    targets = {"output": text_path, "pdf": pdf, "hocr": hocr, "report": report}
    check_distinct_outputs(targets)
    for path in filter(None, targets.values()):
        check_writable(path, [*paths, *filter(None, [characters, text_from])])
    if markdown and (json or nbest > 1):
        raise InputError("--markdown gives one text; leave out --json and --nbest")
    ranges = None if pages is None else page_ranges(pages)
    are_scans = [is_scan(path, format) for path in paths]
    for_scans = {
        "--pdf": pdf,
        "--hocr": hocr,
        "--markdown": markdown,
        "--pages": ranges,
        "--text-from": text_from,
    }
    if any(for_scans.values()) and not all(are_scans):
        other = display_name(paths[are_scans.index(False)])
        given = " and ".join(name for name, value in for_scans.items() if value)
        raise InputError(
            f"{other}: options such as {given} need images or PDFs, and this is neither"
        )
    if any(are_scans) and not text_from:
        engine()  # without it every file would fail, so that is no fault of any one

    corrector = corrector or LatticeCorrector()
    if text_from:
        corrector = LatticeCorrector(corrector.model)  # a calibration would add candidates
    open_file = partial(
        open_lattices,
        format=format,
        scores=scores,
        characters=characters,
        blank=blank,
        encoding=encoding,
        model=corrector.model,
    )
    kept_text = io.StringIO()
    with ExitStack() as stack:
        stream = stack.enter_context(_opened(kept_text if output is None else output))
        outputs = Outputs(stack, stream, json, markdown, nbest)
        pipeline = _Pipeline(stack, corrector, outputs, note, Progress(progress))
        inputs = list(pipeline.inputs(paths, are_scans, ranges))
        books = [each for each in inputs if isinstance(each, Book)]
        if text_from:
            from pinyin_lm.pages.marked_pages import take_text_from  # slow to load

            take_text_from(text_from, books, encoding)
        if pdf:
            outputs.open_pdf(pdf, books, replaces=bool(text_from))
        if hocr:
            outputs.open_hocr(hocr, books)
        if report:
            outputs.open_report(report)
        for each in inputs:
            if isinstance(each, Book):
                pipeline.read_book(each, is_recognised=bool(text_from))
            else:
                pipeline.read_lattices(partial(open_file, each), jobs)
        pipeline.finish()
    pipeline.clear_journal()
    return pipeline.result(kept_text.getvalue() if output is None else None)


def _files_of(path: Path, note: Callable[[str], object]) -> list[str]:
    """A folder of scans is taken in the order of their numbers, without what lies beside them."""
    files = expand([path])
    scans = [file for file in files if has_pages(file)] if os.path.isdir(path) else []
    if not scans:
        return files
    if len(scans) < len(files):
        note(f"{display_name(path)}: left out {len(files) - len(scans):,} other files.")
    return sorted(scans, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), file))


@contextmanager
def _opened(output: Path | TextIO) -> Iterator[TextIO]:
    if not isinstance(output, (str, os.PathLike)):
        yield output
        return
    with atomic_output(output) as file:
        stream = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
        try:
            yield stream
        finally:
            stream.detach()  # which flushes, and leaves the file for its owner to close


class _Pipeline:
    """Corrects one file after another, and keeps the totals."""

    def __init__(
        self,
        stack: ExitStack,
        corrector: LatticeCorrector,
        outputs: Outputs,
        note: Callable[[str], object],
        progress: Progress,
    ) -> None:
        self._stack = stack
        self._corrector = corrector
        self._outputs = outputs
        self._journal: Journal | None = None
        self._note = note
        self._progress = progress
        self._files: list[FileSummary] = []
        self._faults: list[InputError] = []
        self._unreported_fault: InputError | None = None
        self._pages = 0
        self._totals = Totals()

    def inputs(
        self, paths: Sequence[str], are_scans: Sequence[bool], ranges: Sequence[PageRange] | None
    ) -> Iterator[Book | str]:
        """Each PDF is a book, and so is each run of images. The rest are files of lattices."""
        for has_pixels, pairs in groupby(zip(paths, are_scans), lambda pair: pair[1]):
            run = [path for path, _ in pairs]
            if not has_pixels:
                yield from run
                continue
            for are_pdfs, files in groupby(run, is_pdf):
                for own in [[file] for file in files] if are_pdfs else [list(files)]:
                    yield self._stack.enter_context(closing(Book(own, ranges, self._add_fault)))

    def read_lattices(self, open_file: Callable[..., LatticeFile], jobs: int) -> None:
        summary = correct_lattices(open_file, self._corrector, self._outputs, self._tally, jobs)
        self._files.append(summary)
        self._note(str(summary))

    def read_book(self, book: Book, is_recognised: bool) -> None:
        self._files += (FileSummary(display_name(path), "image") for path in book.paths)
        if not is_recognised:
            journal = self._opened_journal() if len(book.leaves) > 1 else None
            if resumed := book.pages_in(journal):
                self._note(
                    f"{book.name}: resuming, with {resumed:,} of {len(book.leaves):,} pages read."
                )
            book.recognise(journal, self._progress)
        if book.leaves:
            from pinyin_lm.pages.second_pass import SecondPass  # slow to load

            SecondPass(book, self._corrector, self._outputs, self._tally).write()
        self._pages += len(book.leaves)
        book.close()

    def clear_journal(self) -> None:
        if self._journal:
            self._journal.clear()

    def finish(self) -> None:
        if self._unreported_fault and not (self._pages or self._totals.lattices):
            raise self._unreported_fault
        self._report_fault()
        self._outputs.finish()
        if self._outputs.pdf and (count := self._outputs.pdf.pages_with_text):
            self._note(f"Pages that had text already, and were given no more: {count:,}.")
        if self._pages:
            scans = [file.name for file in self._files if file.format == "image"]
            name = scans[0] if len(scans) == 1 else f"{len(scans):,} files"
            self._note(f"{name}: {self._pages:,} scanned page{'s' * (self._pages > 1)}")

    def result(self, text: str | None) -> ScanResult:
        return ScanResult(
            text,
            self._pages,
            self._totals.lattices,
            self._totals.positions,
            self._totals.active_nodes / max(self._totals.positions, 1),
            tuple(self._faults),
            tuple(self._files),
        )

    def _opened_journal(self) -> Journal:
        if self._journal is None:
            folder = os.path.join(cache_folder(), "pages")
            try:
                self._journal = Journal(folder)
            except (OSError, InputError):
                self._note(f"{folder} cannot be written, so an interrupted run will not resume.")
                self._journal = Journal(self._stack.enter_context(temporary_folder()))
        return self._journal

    def _tally(self, more: Totals) -> None:
        self._report_fault()
        self._totals = self._totals.plus(more)

    def _add_fault(self, error: InputError) -> None:
        """Its warning waits, so that a lone fault is reported only once, as an error."""
        self._report_fault()
        self._faults.append(error)
        self._unreported_fault = error

    def _report_fault(self) -> None:
        if self._unreported_fault:
            warnings.warn(str(self._unreported_fault), InputWarning, stacklevel=2)
        self._unreported_fault = None
