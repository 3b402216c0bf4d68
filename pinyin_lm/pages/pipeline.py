"""From scans, or a recogniser's files of lattices, to corrected text and the other outputs.

This is all that `pinyin-lm ocr` does. A scan is recognised a page at a time, and a file of lattices
is read in batches. Each page or batch is corrected, and then handed to every output.
"""

from __future__ import annotations

import gc
import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from json import dumps
from typing import TextIO

from pinyin_lm.correction.report import Report, new_report
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.output import atomic_output, check_distinct_outputs, check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list, display_name, expand
from pinyin_lm.lattices.corrector import Correction, LatticeCorrector
from pinyin_lm.lattices.formats.reading import LatticeFile, open_lattices
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.places import Page
from pinyin_lm.lattices.records import as_json
from pinyin_lm.pages.lattice_files import is_scan
from pinyin_lm.pages.reader import Sheet, read_pages
from pinyin_lm.pages.recogniser import engine
from pinyin_lm.pages.scans import has_pages
from pinyin_lm.pages.writers.hocr import HocrWriter
from pinyin_lm.pages.writers.pdf import PdfWriter
from pinyin_lm.pages.writers.placed import placed_lines, places_as_json
from pinyin_lm.pages.writers.strips import strip

# The scale of the costs is estimated anew for each batch.
_BATCH_CANDIDATES = 1_000_000
_BETWEEN_PAGES = "\f\n"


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
    nbest: int = 1,
    corrector: LatticeCorrector | None = None,
    format: str | None = None,
    scores: str | None = None,
    characters: Path | None = None,
    blank: int = 0,
    encoding: str | None = None,
    progress: bool = False,
    on_note: Callable[[str], object] | None = None,
) -> ScanResult:
    """Read images, PDFs, files of lattices or folders of them, and write what they say.

    The text goes to `output`, a path or an open text file; by default the result holds it. With
    `json` it is one object for each lattice. `pdf`, `hocr` and `report` name further outputs.
    A `corrector` brings your model, words and calibration. The keywords from `format` to `encoding`
    are those of `read_lattices`. `on_note` is told what each file was taken for.

    A page that cannot be read gives an `InputWarning` and an entry in `faults`, and the other pages
    are kept. If nothing can be read, or a file of lattices has a fault, `InputError` is raised.
    """
    note = on_note or (lambda _: None)
    paths = [file for path in as_list(files) for file in _files_of(path, note)]
    text_path = output if isinstance(output, (str, os.PathLike)) else None
    outputs = {"output": text_path, "pdf": pdf, "hocr": hocr, "report": report}
    check_distinct_outputs(outputs)
    for path in filter(None, outputs.values()):
        check_writable(path, [*paths, *filter(None, [characters])])
    are_scans = [is_scan(path, format) for path in paths]
    if (pdf or hocr) and not all(are_scans):
        other = display_name(paths[are_scans.index(False)])
        raise InputError(f"{other}: --pdf and --hocr need images or PDFs, and this is neither")

    corrector = corrector or LatticeCorrector()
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
        writers = _Writers(stream, json, nbest)
        writers.open_files(stack, pdf, hocr, report)
        pipeline = _Pipeline(corrector, writers, note, Progress(progress))
        file_progress = Progress(progress and sum(are_scans) > 1)
        with file_progress.stage("files", len(paths), "file") as stage:
            for path, has_pixels in zip(paths, are_scans):
                if has_pixels:
                    pipeline.read_pages(path)
                else:
                    pipeline.read_lattices(open_file(path))
                stage.advance(1)
        pipeline.finish()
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


class _Writers:
    """All the outputs of one run."""

    def __init__(self, stream: TextIO, json: bool, nbest: int) -> None:
        self.nbest = nbest
        self._stream = stream
        self._json = json
        self._page_writers: list[PdfWriter | HocrWriter] = []
        self._report: Report | None = None
        self._report_path: Path | None = None
        self._page: Page | None = None

    def open_files(
        self, stack: ExitStack, pdf: Path | None, hocr: Path | None, report: Path | None
    ) -> None:
        """The files appear when the stack closes, unless it closes on an error."""
        if pdf:
            self._page_writers.append(PdfWriter(stack.enter_context(atomic_output(pdf))))
        if hocr:
            self._page_writers.append(HocrWriter(stack.enter_context(atomic_output(hocr))))
        if report:
            self._report = stack.enter_context(new_report())
            self._report_path = report

    @property
    def need_confidences(self) -> bool:
        return bool(self._json or self._report or self._page_writers)

    def add(
        self, lattices: Sequence[ScoredLattice], results: Sequence[Correction], sheet: Sheet | None
    ) -> None:
        """One batch of lattices, or the paragraphs of one `sheet`."""
        if sheet:
            self._begin_page(sheet.page)
        for lattice, result in zip(lattices, results):
            if lattice.origin.page and lattice.origin.page != self._page:
                self._begin_page(lattice.origin.page)
            self._stream.write(self._as_text(lattice, result) + "\n")
            if self._report:
                image = partial(strip, sheet.scan.pixels, lattice.origin.boxes) if sheet else None
                is_spoken = lattice.units == "syllables"
                self._report.add(result.characters, lattice.line_breaks, image, is_spoken)
        self._stream.flush()
        if sheet:
            for writer in self._page_writers:
                writer.add(sheet, list(map(placed_lines, lattices, results)))

    def finish(self) -> None:
        for writer in self._page_writers:
            writer.finish()
        if self._report and self._report_path:
            with atomic_output(self._report_path) as file:
                self._report.write(file)

    def _begin_page(self, page: Page) -> None:
        if self._page and not self._json:
            self._stream.write(_BETWEEN_PAGES)
        if self._report:
            self._report.begin(f"{page.file}, page {page.number}")
        self._page = page

    def _as_text(self, lattice: ScoredLattice, result: Correction) -> str:
        if self._json:
            return dumps(as_json(result) | places_as_json(lattice, result), ensure_ascii=False)
        if self.nbest == 1 and lattice.line_breaks:
            return result.text
        # One line, with tabs only between the results.
        joint = "" if lattice.line_breaks else " "
        texts = (joint.join(text.splitlines()).replace("\t", " ") for text, _ in result.nbest)
        return "\t".join(texts)


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A batch is a million small objects with no cycles, which the collector would walk in vain."""
    thresholds = gc.get_threshold()
    try:
        gc.set_threshold(100_000)
        yield
    finally:
        gc.set_threshold(*thresholds)


class _Pipeline:
    """Corrects one file after another, and keeps the totals."""

    def __init__(
        self,
        corrector: LatticeCorrector,
        writers: _Writers,
        note: Callable[[str], object],
        progress: Progress,
    ) -> None:
        self._corrector = corrector
        self._writers = writers
        self._note = note
        self._progress = progress
        self._files: list[FileSummary] = []
        self._faults: list[InputError] = []
        self._unreported_fault: InputError | None = None
        self._pages = 0
        self._lattices = 0
        self._positions = 0
        self._active_nodes = 0.0

    @_rare_garbage_collection()
    def read_lattices(self, file: LatticeFile) -> None:
        summary = FileSummary(file.name, file.format)
        for batch in _batches(file.lattices):
            self._correct(batch, None)
            summary.add(batch)
        self._files.append(summary)
        self._note(str(summary))

    def read_pages(self, path: str) -> None:
        engine()  # without it every file would fail, so that is no fault of this one
        self._files.append(FileSummary(display_name(path), "image"))
        try:
            for sheet in read_pages(path, self._corrector.model, self._add_fault, self._progress):
                self._correct(sheet.paragraphs, sheet)
                self._pages += 1
        except InputError as error:
            self._add_fault(error)

    def finish(self) -> None:
        if self._unreported_fault and not (self._pages or self._lattices):
            raise self._unreported_fault
        self._report_fault()
        self._writers.finish()
        if self._pages:
            scans = [file.name for file in self._files if file.format == "image"]
            name = scans[0] if len(scans) == 1 else f"{len(scans):,} files"
            self._note(f"{name}: {self._pages:,} scanned page{'s' * (self._pages > 1)}")

    def result(self, text: str | None) -> ScanResult:
        return ScanResult(
            text,
            self._pages,
            self._lattices,
            self._positions,
            self._active_nodes / max(self._positions, 1),
            tuple(self._faults),
            tuple(self._files),
        )

    def _correct(self, lattices: Sequence[ScoredLattice], sheet: Sheet | None) -> None:
        self._report_fault()
        results = self._corrector.correct_batch(
            lattices, nbest=self._writers.nbest, confidences=self._writers.need_confidences
        )
        self._writers.add(lattices, results, sheet)
        self._lattices += len(lattices)
        for lattice, result in zip(lattices, results):
            self._positions += len(lattice)
            self._active_nodes += result.active_nodes * len(lattice)

    def _add_fault(self, error: InputError) -> None:
        """Its warning waits, so that a lone fault is reported only once, as an error."""
        self._report_fault()
        self._faults.append(error)
        self._unreported_fault = error

    def _report_fault(self) -> None:
        if self._unreported_fault:
            warnings.warn(str(self._unreported_fault), InputWarning, stacklevel=2)
        self._unreported_fault = None


def _batches(lattices: Iterable[ScoredLattice]) -> Iterator[list[ScoredLattice]]:
    """The lattices before a fault are answered, and then the fault is raised."""
    batch: list[ScoredLattice] = []
    size = 0
    try:
        for lattice in lattices:
            batch.append(lattice)
            size += len(lattice.table.texts)
            if size >= _BATCH_CANDIDATES:
                yield batch
                batch, size = [], 0
    except InputError:
        yield batch
        raise
    yield batch
