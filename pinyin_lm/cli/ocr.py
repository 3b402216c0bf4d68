"""Read images and PDFs, or repair a recogniser's lattices, Tesseract's hOCR or a CTC matrix.

examples:
  pinyin-lm ocr page.png --report page.html
  pinyin-lm ocr scan.pdf --pdf searchable.pdf > scan.txt
  pinyin-lm ocr lattices.jsonl --words names.txt
  pinyin-lm ocr frames.npy --characters keys.txt --json
"""

from __future__ import annotations

import gc
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

from pinyin_lm.cli import shared
from pinyin_lm.cli.lattice_options import add_decoding_options, corrector_for
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import STANDARD_INPUT, display_name, expand
from pinyin_lm.repair.corrector import Correction
from pinyin_lm.repair.formats.reading import FORMATS, read_lattices
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.outputs.hocr import HocrWriter
from pinyin_lm.repair.outputs.pdf import PdfWriter
from pinyin_lm.repair.outputs.placed import placed_lines
from pinyin_lm.repair.outputs.records import as_json, places_as_json
from pinyin_lm.repair.outputs.report import new_report
from pinyin_lm.repair.outputs.strips import strip
from pinyin_lm.repair.pages.reader import Sheet, read_pages
from pinyin_lm.repair.pages.recogniser import engine
from pinyin_lm.repair.pages.scans import has_pages
from pinyin_lm.repair.places import Page

# The scale of the costs is estimated anew for each batch.
_BATCH_CANDIDATES = 1_000_000
_BETWEEN_PAGES = "\f"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        default=[STANDARD_INPUT],
        metavar="FILE",
        help="files or folders (default: standard input)",
    )
    shared.add_model(parser)
    shared.add_nbest(parser)
    add("--json", action="store_true", help="one JSON object for each lattice, with confidences")
    add("--report", metavar="FILE", help="also write an HTML page of the changes and doubts")
    add("--pdf", metavar="FILE", help="also write the pages as a searchable PDF")
    add("--hocr", metavar="FILE", help="also write the pages as hOCR")
    add("--format", choices=FORMATS, help="default: told from the content")
    add("--characters", metavar="FILE", help="the classes of a CTC matrix, one to a line")
    add("--blank", type=int, default=0, metavar="N", help="the class of its blank (default: 0)")
    shared.add_beam(parser)
    shared.add_encoding(parser)
    add_decoding_options(parser)
    shared.add_careful(parser)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A batch is a million small objects with no cycles, which the collector would walk in vain."""
    thresholds = gc.get_threshold()
    try:
        gc.set_threshold(100_000)
        yield
    finally:
        gc.set_threshold(*thresholds)


def run(options: Namespace) -> None:
    outputs = [*filter(None, (options.report, options.pdf, options.hocr))]
    named = filter(None, (options.model, options.calibration, options.characters, options.words))
    inputs = [*options.files, *named]
    for output in outputs:
        check_writable(output, inputs)
    if len({*map(os.path.realpath, outputs)}) < len(outputs):
        raise InputError("--report, --pdf and --hocr each need a file of their own")
    files = [file for path in options.files for file in _files_of(path)]
    paged = [options.format == "image" or (not options.format and has_pages(f)) for f in files]
    if (options.pdf or options.hocr) and not all(paged):
        other = display_name(files[paged.index(False)])
        raise InputError(f"{other}: --pdf and --hocr need images or PDFs, and this is neither")
    with ExitStack() as stack:
        job = _Job(options, stack)
        several = Progress(sum(paged) > 1)
        with several.stage("files", len(files), "file") as stage:
            for file, is_paged in zip(files, paged):
                (job.read_pages if is_paged else job.read_lattices)(file)
                stage.advance(1)
        job.finish()
    if job.faults:
        raise InputError(f"pages or files that could not be read: {job.faults:,}; the rest is kept")
    average = job.nodes / max(job.positions, 1)
    shared.say(
        f"Lattices: {job.lattices:,}. Positions: {job.positions:,}. "
        f"{average:.1f} active nodes on average."
    )


def _files_of(path: str) -> list[str]:
    """A folder of scans is taken in the order of their numbers, without what lies beside them."""
    files = expand([path])
    scans = [file for file in files if has_pages(file)] if os.path.isdir(path) else []
    if not scans:
        return files
    if len(scans) < len(files):
        shared.say(f"{display_name(path)}: left out {len(files) - len(scans):,} other files.")
    return sorted(scans, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file))


class _Job:
    """One run of the command, with the files that it is writing."""

    def __init__(self, options: Namespace, stack: ExitStack) -> None:
        self._options, self._corrector = options, corrector_for(options)
        self._report = stack.enter_context(new_report()) if options.report else None
        self._writers = [
            writer(stack.enter_context(atomic_output(path)))
            for writer, path in ((PdfWriter, options.pdf), (HocrWriter, options.hocr))
            if path
        ]
        self._page: Page | None = None
        self._unsaid: InputError | None = None
        self.faults = 0
        self.lattices = self.positions = self._sheets = 0
        self.nodes = 0.0

    @_collecting_seldom()
    def read_lattices(self, path: str) -> None:
        names = ("format", "scores", "characters", "blank", "encoding")
        reading = {name: getattr(self._options, name) for name in names}
        for batch in _batches(read_lattices(path, model=self._corrector.model, **reading)):
            self._correct(batch, None)

    def read_pages(self, path: str) -> None:
        engine()  # without it, every file would fail
        try:
            for sheet in read_pages(path, self._corrector.model, self._fail, Progress(True)):
                self._turn_to(sheet.page)
                results = self._correct(sheet.paragraphs, sheet)
                for writer in self._writers:
                    writer.add(sheet, [*map(placed_lines, sheet.paragraphs, results)])
                self._sheets += 1
        except InputError as error:
            self._fail(error)

    def _fail(self, error: InputError) -> None:
        """A fault is said when the next thing is, so that a lone one is the only message."""
        self._say_fault()
        self.faults += 1
        self._unsaid = error

    def _say_fault(self) -> None:
        if self._unsaid:
            shared.say(f"pinyin-lm: {self._unsaid}")
        self._unsaid = None

    def finish(self) -> None:
        if self._unsaid and not (self._sheets or self.lattices):
            raise self._unsaid
        self._say_fault()
        for writer in self._writers:
            writer.finish()
        if self._report:
            with atomic_output(self._options.report) as file:
                self._report.write(file)

    def _turn_to(self, page: Page) -> None:
        self._say_fault()
        if self._page and not self._options.json:
            print(_BETWEEN_PAGES)
        if self._report:
            self._report.begin(f"{page.file}, page {page.number}")
        self._page = page

    def _correct(self, batch: Sequence[ScoredLattice], sheet: Sheet | None) -> list[Correction]:
        options = self._options
        details = bool(options.json or self._report or self._writers)
        results = self._corrector.correct_batch(batch, nbest=options.nbest, confidences=details)
        for lattice, result in zip(batch, results):
            if lattice._page and lattice._page != self._page:
                self._turn_to(lattice._page)
            _write(lattice, result, options)
            if self._report:
                image = partial(strip, sheet.scan.pixels, lattice._pieces) if sheet else None
                spoken = lattice.units == "syllables"
                self._report.add(result.characters, lattice.line_breaks, image, spoken)
            self.nodes += result.active_nodes * len(lattice)
        self.lattices += len(batch)
        self.positions += sum(map(len, batch))
        sys.stdout.flush()
        return results


def _batches(lattices: Iterable[ScoredLattice]) -> Iterator[list[ScoredLattice]]:
    """The lattices before a fault are answered, and then the fault is raised."""
    batch: list[ScoredLattice] = []
    size = 0
    try:
        for lattice in lattices:
            batch.append(lattice)
            size += len(lattice._texts)
            if size >= _BATCH_CANDIDATES:
                yield batch
                batch, size = [], 0
    except InputError:
        yield batch
        raise
    yield batch


def _write(lattice: ScoredLattice, result: Correction, options: Namespace) -> None:
    if options.json:
        shared.print_json(as_json(result) | places_as_json(lattice, result))
    elif options.nbest == 1 and lattice.line_breaks:
        print(result.text)
    else:
        joint = "" if lattice.line_breaks else " "
        print(
            "\t".join(joint.join(text.splitlines()).replace("\t", " ") for text, _ in result.nbest)
        )
