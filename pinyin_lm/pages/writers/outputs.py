"""All the outputs of one run of `ocr`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from json import dumps
from typing import NamedTuple, TextIO

from pinyin_lm.correction.characters import Character
from pinyin_lm.correction.report import Report, new_report
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices.corrector import Correction
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.places import Page, TextBox
from pinyin_lm.lattices.records import as_json
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.writers.hocr import HocrWriter
from pinyin_lm.pages.writers.markdown import MarkdownWriter
from pinyin_lm.pages.writers.pdf import PdfWriter
from pinyin_lm.pages.writers.placed import Sheet, placed_lines, places_as_json
from pinyin_lm.pages.writers.strips import strip

_BETWEEN_PAGES = "\f\n"


class Entry(NamedTuple):
    """What is written of one lattice. It is small, so that a worker can send it back."""

    text: str
    page: Page | None = None
    characters: Sequence[Character] = ()  # for the report, as are the rest
    line_breaks: Sequence[int] = ()
    boxes: Sequence[TextBox] = ()
    is_spoken: bool = False


class Outputs:
    """The files appear when the `stack` closes, unless it closes on an error."""

    def __init__(
        self, stack: ExitStack, stream: TextIO, json: bool, markdown: bool, nbest: int
    ) -> None:
        self.nbest = nbest
        self.markdown = MarkdownWriter(stream) if markdown else None
        self.pdf: PdfWriter | None = None
        self._stack = stack
        self._stream = stream
        self._json = json
        self._page_writers: list[PdfWriter | HocrWriter] = []
        self._report: Report | None = None
        self._report_path: Path | None = None
        self._page: Page | None = None

    def open_pdf(self, path: Path, books: Sequence[Book], replaces: bool) -> None:
        file = self._stack.enter_context(atomic_output(path))
        self.pdf = PdfWriter(file, self._stack, books, replaces)
        self._page_writers.append(self.pdf)

    def open_hocr(self, path: Path, books: Sequence[Book]) -> None:
        self._page_writers.append(HocrWriter(self._stack.enter_context(atomic_output(path)), books))

    def open_report(self, path: Path) -> None:
        self._report = self._stack.enter_context(new_report())
        self._report_path = path

    @property
    def need_confidences(self) -> bool:
        return bool(self._json or self._report or self._page_writers)

    @property
    def need_pages(self) -> bool:
        """Markdown is corrected by paragraphs, and all else by pages."""
        return not self.markdown or self.need_confidences

    def begin(self, book: Book) -> None:
        for writer in self._page_writers:
            writer.begin(book)

    def entries_of(
        self, lattices: Sequence[ScoredLattice], results: Sequence[Correction]
    ) -> list[Entry]:
        """Where only their texts matter, one entry stands for all."""
        if self._report or any(lattice.origin.page for lattice in lattices):
            return list(map(self._entry_of, lattices, results))
        return [Entry("".join([text + "\n" for text in map(self._as_text, lattices, results)]))]

    def _entry_of(self, lattice: ScoredLattice, result: Correction) -> Entry:
        return Entry(
            page=lattice.origin.page,
            text="" if self.markdown else self._as_text(lattice, result) + "\n",
            characters=result.characters if self._report else (),
            line_breaks=lattice.line_breaks,
            boxes=lattice.origin.boxes,
            is_spoken=lattice.units == "syllables",
        )

    def add_entries(self, entries: Iterable[Entry], sheet: Sheet | None = None) -> None:
        """Writes them to the text and to the report."""
        for entry in entries:
            if entry.page and entry.page != self._page:
                self._begin_page(entry.page)
            self._stream.write(entry.text)
            if self._report:
                image = partial(strip, sheet.pixels, entry.boxes) if sheet else None
                self._report.add(entry.characters, entry.line_breaks, image, entry.is_spoken)
        self._stream.flush()

    def add_sheet(
        self, sheet: Sheet, lattices: Sequence[ScoredLattice], results: Sequence[Correction]
    ) -> None:
        """The paragraphs of one scanned page."""
        self._begin_page(sheet.leaf.page)
        self.add_entries(map(self._entry_of, lattices, results), sheet)
        for writer in self._page_writers:
            writer.add(sheet, list(map(placed_lines, lattices, results)))

    def finish(self) -> None:
        for writer in self._page_writers:
            writer.finish()
        if self._report and self._report_path:
            with atomic_output(self._report_path) as file:
                self._report.write(file)

    def _begin_page(self, page: Page) -> None:
        if self._page and not (self._json or self.markdown):
            self._stream.write(_BETWEEN_PAGES)
        if self._report:
            self._report.begin(f"{page.file}, page {page.number}")
        self._page = page

    def _as_text(self, lattice: ScoredLattice, result: Correction) -> str:
        if self._json:
            return dumps(as_json(result) | places_as_json(lattice, result), ensure_ascii=False)
        if self.nbest == 1 and (lattice.line_breaks or result.text.isprintable()):
            return result.text
        # One line, with tabs only between the results.
        joint = "" if lattice.line_breaks else " "
        texts = (joint.join(text.splitlines()).replace("\t", " ") for text, _ in result.nbest)
        return "\t".join(texts)
