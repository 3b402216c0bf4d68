"""A book: one PDF, or a run of images. It lists its pages, and gives what was seen on each."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import display_name
from pinyin_lm.lattices.places import Page
from pinyin_lm.pages.journal import Journal
from pinyin_lm.pages.lines import recognise
from pinyin_lm.pages.page_ranges import PageRange, chosen_numbers
from pinyin_lm.pages.recognised import RecognisedPage
from pinyin_lm.pages.scans import Pages, Scan, is_pdf, open_pages

OnFault = Callable[[InputError], object]


class Leaf(NamedTuple):
    """Where one page of a book is."""

    path: str
    page: Page  # in its file
    number: int  # in the book, from 1
    place: str  # for messages

    @property
    def index_in_file(self) -> int:
        return self.page.number - 1


class Book:
    """`leaves` are the chosen pages. `on_fault` hears of each page or file that cannot be read."""

    def __init__(
        self, paths: Sequence[str], ranges: Sequence[PageRange] | None, on_fault: OnFault
    ) -> None:
        self.name = display_name(paths[0]) if len(paths) == 1 else f"{len(paths):,} images"
        self.paths = paths
        self.pdf = paths[0] if is_pdf(paths[0]) else None
        self.leaves: list[Leaf] = []
        self.length = 0
        self._on_fault = on_fault
        self._journal: Journal | None = None
        self._in_memory: dict[Leaf, RecognisedPage] = {}
        self._open_file = ExitStack()
        self._open_pages: tuple[str, Pages] | None = None
        for path in paths:
            self._add_file(path)
        if ranges and self.leaves:
            numbers = chosen_numbers(ranges, self.length, self.name)
            self.leaves = [leaf for leaf in self.leaves if leaf.number in numbers]

    def pages_in(self, journal: Journal | None) -> int:
        """How many an interrupted run has left there."""
        return len(self.leaves) - len(self._not_in(journal))

    def recognise(self, journal: Journal | None, progress: Progress) -> None:
        """With no journal, the pages stay in memory."""
        self._journal = journal
        waiting = self._not_in(journal)
        with progress.stage(self.name, len(waiting), "page") as stage:
            for leaf in waiting:
                try:
                    page = recognise(self.scan(leaf))
                except InputError as error:
                    self._on_fault(InputError(f"{leaf.place}: {error}"))
                    self.leaves.remove(leaf)
                else:
                    self._keep(leaf, page)
                stage.advance(1)

    def take_as_read(self, pages: dict[Leaf, RecognisedPage]) -> None:
        """In place of `recognise`. The other pages are left out."""
        self._in_memory = pages
        self.leaves = [leaf for leaf in self.leaves if leaf in pages]

    def pages(self) -> Iterator[tuple[Leaf, RecognisedPage]]:
        for leaf in self.leaves:
            page = self._in_memory.get(leaf)
            if page is None and self._journal:
                page = self._journal.load(leaf.path, leaf.index_in_file)
            if page is None:  # damaged, or cleared by another run of the same book
                page = recognise(self.scan(leaf))
                self._keep(leaf, page)
            yield leaf, page

    def scan(self, leaf: Leaf) -> Scan:
        return self._pages_of(leaf.path).scan(leaf.index_in_file)

    def pixels(self, leaf: Leaf, page: RecognisedPage) -> Array:
        """At the size that the page's boxes are for."""
        import cv2

        return cv2.resize(self.scan(leaf).pixels, (page.width, page.height))

    def shape(self, leaf: Leaf) -> float:
        """The page's width over its height, as it is shown."""
        return self._pages_of(leaf.path).shape(leaf.index_in_file)

    def close(self) -> None:
        self._open_file.close()
        self._open_pages = None

    def _not_in(self, journal: Journal | None) -> list[Leaf]:
        return [
            each
            for each in self.leaves
            if not (journal and journal.has(each.path, each.index_in_file))
        ]

    def _keep(self, leaf: Leaf, page: RecognisedPage) -> None:
        if self._journal:
            self._journal.save(leaf.path, leaf.index_in_file, page)
        else:
            self._in_memory[leaf] = page

    def _pages_of(self, path: str) -> Pages:
        if self._open_pages is None or self._open_pages[0] != path:
            self.close()
            self._open_pages = path, self._open_file.enter_context(open_pages(path))
        return self._open_pages[1]

    def _add_file(self, path: str) -> None:
        try:
            with open_pages(path) as pages:
                length = pages.length
        except InputError as error:
            self._on_fault(error)
            self.length += 1  # so that the later images keep their numbers
            return
        name = display_name(path)
        for number in range(1, length + 1):
            place = f"{name}, page {number}" if length > 1 else name
            self.leaves.append(Leaf(path, Page(name, number), self.length + number, place))
        self.length += length
