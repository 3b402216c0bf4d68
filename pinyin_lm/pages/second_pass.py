"""Correcting and writing a book whose pages have all been recognised."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from pinyin_lm.lattices.corrector import Correction, LatticeCorrector
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.lattice_batches import Totals
from pinyin_lm.pages.order import blocks_in_order
from pinyin_lm.pages.reader import cached_scorer, levelled_lines, paragraphs_of
from pinyin_lm.pages.recurring import RecurringRuns
from pinyin_lm.pages.structure.elements import Assembler
from pinyin_lm.pages.structure.running_heads import RunningHeads
from pinyin_lm.pages.structure.type_sizes import TypeSizes
from pinyin_lm.pages.writers.outputs import Outputs
from pinyin_lm.pages.writers.placed import Sheet

Tally = Callable[[Totals], object]


class SecondPass:
    """It surveys the whole book first. `tally` is told of all that is corrected, once."""

    def __init__(
        self, book: Book, corrector: LatticeCorrector, outputs: Outputs, tally: Tally
    ) -> None:
        self._book = book
        self._corrector = corrector
        self._outputs = outputs
        self._tally = tally
        self._score = cached_scorer(corrector.model)
        self._recurring = RecurringRuns(self._score)
        self._sizes = TypeSizes()
        self._heads = RunningHeads()
        for leaf, page in book.pages():
            self._recurring.count(page)
            if outputs.markdown:
                lines = levelled_lines(page)
                self._sizes.count(page, lines)
                self._heads.count(leaf.number, lines)

    def write(self) -> None:
        outputs = self._outputs
        outputs.begin(self._book)
        assembler = Assembler(self._sizes)
        for leaf, page in self._book.pages():
            lines = levelled_lines(page, leaf.place)
            if outputs.need_pages:
                lattices = paragraphs_of(lines, leaf.page, self._score)
                results = self._corrected(lattices, outputs.need_confidences)
                pixels = cache(partial(self._book.pixels, leaf, page))
                sheet = Sheet(leaf, page.width, page.height, page.dpi, pixels)
                outputs.add_sheet(sheet, lattices, results)
                if not outputs.markdown:
                    self._tally(Totals.of(lattices, results))
            if outputs.markdown:
                body_size = self._sizes.body_size(page)
                own_lines = self._heads.without(leaf.number, lines, body_size)
                blocks = blocks_in_order(own_lines, self._score)
                outputs.markdown.add(
                    assembler.add_page(leaf.number, blocks, body_size), self._texts
                )
        if outputs.markdown:
            outputs.markdown.add(assembler.finish(), self._texts)

    def _texts(self, lattices: Sequence[ScoredLattice]) -> list[str]:
        results = self._corrected(lattices, confidences=False)
        self._tally(Totals.of(lattices, results))
        return [result.text for result in results]

    def _corrected(self, lattices: Sequence[ScoredLattice], confidences: bool) -> list[Correction]:
        results = self._corrector.correct_batch(
            map(self._recurring.favouring, lattices),
            nbest=self._outputs.nbest,
            confidences=confidences,
        )
        return list(map(_with_originals, lattices, results))


def _with_originals(lattice: ScoredLattice, result: Correction) -> Correction:
    """A choice that the book's own names brought about is a change too."""
    originals = lattice.table.first_choices()
    characters = (each._replace(original=text) for each, text in zip(result.characters, originals))
    return replace(result, original=lattice.text, characters=tuple(characters))
