"""A searchable PDF: the user's own, with invisible text added to its pages.

All else in the file stays as it is. Images are first put into a PDF by `image_pdf`.
"""

from __future__ import annotations

import os
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import IO, Any

import numpy as np

from pinyin_lm.errors import InputError, InputWarning, from_os, missing_extra
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import temporary_folder
from pinyin_lm.files.reading import display_name
from pinyin_lm.pages.book import Book, Leaf
from pinyin_lm.pages.geometry import bounds
from pinyin_lm.pages.scans import characters_within
from pinyin_lm.pages.settings import BOOK
from pinyin_lm.pages.writers.image_pdf import ImagePdf
from pinyin_lm.pages.writers.placed import PlacedLine, Sheet, text_of
from pinyin_lm.pages.writers.text_layer import TextLayers

_OWN_LAYER = "/PinyinLM"  # a key of the content streams that we add


class PdfWriter:
    """With `replaces`, a layer that we added earlier gives way to the new one."""

    def __init__(
        self, file: IO[bytes], stack: ExitStack, books: Sequence[Book], replaces: bool
    ) -> None:
        try:
            import fontTools  # noqa: F401
            import pikepdf
        except ImportError:
            raise missing_extra("writing a PDF", "ocr") from None
        self.pages_with_text = 0
        self._file = file
        self._stack = stack
        self._replaces = replaces
        self._folder = stack.enter_context(temporary_folder())
        self._joins = len(books) > 1
        # A file that cannot be opened is refused now, and not after hours of recognition.
        self._sources = {book: self._open(book.pdf) for book in books if book.pdf and book.leaves}
        self._pdf: Any = stack.enter_context(pikepdf.new()) if self._joins else None
        self._layers: TextLayers | None = None
        self._pages: dict[Leaf, Any] = {}
        self._book: Book | None = None

    def begin(self, book: Book) -> None:
        source = self._sources[book] if book.pdf else self._open(self._pdf_of_images(book))
        if not self._joins:
            self._pdf = source
        before = len(self._pdf.pages) if self._joins else 0
        if self._joins:
            self._pdf.pages.extend(source.pages)
        self._layers = self._layers or TextLayers(self._pdf)
        self._book = book
        pages = list(self._pdf.pages)[before:]
        if book.pdf and len(pages) != book.length:
            raise InputError(f"{book.name}: its list of pages is damaged; repair it with qpdf")
        self._pages = {
            leaf: pages[leaf.index_in_file if book.pdf else number]
            for number, leaf in enumerate(book.leaves)
        }

    def add(self, sheet: Sheet, paragraphs: Sequence[Sequence[PlacedLine]]) -> None:
        assert self._book and self._layers
        from pikepdf import Name

        page = self._pages[sheet.leaf]
        with _refusing(sheet.leaf.place):
            to_page = _page_matrix(page) / [[sheet.width], [sheet.height], [1]]
            boxes = [
                (text_of(characters).strip(), np.insert(piece.corners, 2, 1, axis=1) @ to_page)
                for lines in paragraphs
                for line in lines
                for piece, characters in line.pieces
            ]
            if self._book.pdf and not (self._replaces and _remove_own_layer(page)):
                boxes = self._not_there_yet(sheet.leaf, boxes)
            if not boxes:
                return
            name = _unused_font_name(page, self._layers.font)
            page.add_resource(self._layers.font, Name.Font, Name(name))
            layer = self._layers.layer(name, [(text, corners.tolist()) for text, corners in boxes])
            layer[_OWN_LAYER] = True
            # In front of the page's own content, it cannot inherit a state that was left open.
            page.contents_add(layer, prepend=True)

    def finish(self) -> None:
        import pikepdf

        if self._layers is None:
            raise InputError("there are no pages to write as a PDF")
        self._layers.finish()
        # The library needs a file that it can seek in, and the output may be a pipe.
        draft = os.path.join(self._folder, "searchable.pdf")
        with _refusing("the PDF"):
            self._pdf.save(
                draft,
                compress_streams=False,
                stream_decode_level=pikepdf.StreamDecodeLevel.none,
                fix_metadata_version=False,
                encryption=self._pdf.is_encrypted,
                deterministic_id=not self._pdf.is_encrypted,
            )
        with open(draft, "rb") as file:
            shutil.copyfileobj(file, self._file)

    def _open(self, path: str) -> Any:
        import pikepdf

        name = display_name(path)
        try:
            file = self._stack.enter_context(open(path, "rb"))  # noqa: SIM115
        except OSError as error:
            raise from_os(name, "read", error) from None
        with _refusing(name):
            pdf = self._stack.enter_context(pikepdf.open(file))
            is_signed = int(pdf.Root.get("/AcroForm", {}).get("/SigFlags", 0)) & 1
            has_own_parts = "/Outlines" in pdf.Root or "/Title" in pdf.trailer.get("/Info", {})
        if is_signed:
            _warn(f"{name}: its digital signature will not be valid in the new file")
        if self._joins and has_own_parts:
            _warn(f"{name}: joined with other files, it loses its title and bookmarks")
        return pdf

    def _pdf_of_images(self, book: Book) -> str:
        path = os.path.join(self._folder, f"images-{len(os.listdir(self._folder))}.pdf")
        with open(path, "wb") as file:
            images = ImagePdf(file)
            for leaf in book.leaves:
                images.add(leaf.path, book.scan(leaf))
            images.finish()
        return path

    def _not_there_yet(self, leaf: Leaf, boxes: list[tuple[str, Array]]) -> list[tuple[str, Array]]:
        """A scan may have a little text, such as a stamp. Then only that is left out."""
        areas = [bounds(corners) for _, corners in boxes]
        counts = characters_within(leaf.path, leaf.index_in_file, areas)
        share = BOOK.text_already_there
        if boxes and sum(counts) >= share * sum(len(text) for text, _ in boxes):
            self.pages_with_text += 1
            return []
        return [box for box, count in zip(boxes, counts) if count < share * len(box[0])]


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def _refusing(place: str) -> Iterator[None]:
    import pikepdf

    try:
        yield
    except (pikepdf.PdfError, pikepdf.PasswordError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{place}: it is too damaged to add text to; repair it with qpdf"
        ) from None


def _page_matrix(page: Any) -> Array:
    """From (across, down, 1), as shares of the page as it is shown, to its own coordinates."""
    boxes = [np.array(list(map(float, box))).reshape(2, 2) for box in (page.mediabox, page.cropbox)]
    left, bottom = np.max([box.min(0) for box in boxes], 0)
    right, top = np.min([box.max(0) for box in boxes], 0)
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    top_left, top_right, _, bottom_left = np.roll(corners, int(page.get("/Rotate", 0)) // 90, 0)
    return np.array([top_right - top_left, bottom_left - top_left, top_left])


def _remove_own_layer(page: Any) -> bool:
    import pikepdf

    contents = page.get("/Contents")
    if (
        not isinstance(contents, pikepdf.Array)
        or not len(contents)
        or _OWN_LAYER not in contents[0]
    ):
        return False
    page.obj.Contents = pikepdf.Array(list(contents)[1:])
    return True


def _unused_font_name(page: Any, font: Any) -> str:
    """Pages may share their list of fonts, so ours may be in it already."""
    fonts = page.get("/Resources", {}).get("/Font", {})
    name = _OWN_LAYER
    while name in fonts and fonts[name].objgen != font.objgen:
        name += "_"
    return name
