"""Opening an image or a PDF, and giving the pixels of each page."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from pinyin_lm.errors import InputError, from_os, missing_extra
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path, display_name, head_of

_IMAGE_MAGICS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF87a", b"GIF89a")
_NAMES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif", ".pdf")
USUAL_DPI = 200
POINTS_PER_INCH = 72
_MOST_PDF_PIXELS = 16_000_000
_EXIF_ORIENTATION = 0x0112
_BAND_ROWS = 1024
_DAMAGED = "the image is damaged, or too large to read"


class Scan(NamedTuple):
    pixels: Array  # bytes of blue, green and red
    dpi: float


class Pages(NamedTuple):
    """The calls take a number from 0, and raise an `InputError` with only the cause."""

    length: int
    scan: Callable[[int], Scan]
    shape: Callable[[int], float]  # the width over the height, as the page is shown


class Jpeg(NamedTuple):
    data: bytes
    is_grey: bool


def has_pages(path: Path) -> bool:
    """Whether it is an image or a PDF, by its first bytes or by its name."""
    head = head_of(path)
    return (
        head.startswith((b"%PDF", *_IMAGE_MAGICS))
        or (head.startswith(b"BM") and head[6:10] == bytes(4))
        or (head[:4], head[8:12]) == (b"RIFF", b"WEBP")
        or os.fspath(path).lower().endswith(_NAMES)
    )


def is_pdf(path: Path) -> bool:
    head = head_of(path, 1024)
    return b"%PDF-" in head and not head.startswith(_IMAGE_MAGICS)


@contextmanager
def open_pages(path: Path) -> Iterator[Pages]:
    with (_pdf if is_pdf(path) else _image)(path) as pages:
        yield pages


def characters_within(
    path: Path, number: int, areas: Sequence[tuple[float, float, float, float]]
) -> list[int]:
    """How much text a PDF's page has of its own in each area: left, bottom, right and top."""
    with _pdf_page(path, number) as page:
        text = page.get_textpage()
        return [len("".join(text.get_text_bounded(*area).split())) for area in areas]


def plain_jpeg(path: Path) -> Jpeg | None:
    """The file, if it is a JPEG that a PDF shows just as `scan` does."""
    from PIL import Image

    with _refusing(f"{display_name(path)}: {_DAMAGED}"), Image.open(path) as image:
        if image.format != "JPEG" or image.mode not in ("L", "RGB") or not _is_upright(image):
            return None
        with open(path, "rb") as file:
            return Jpeg(file.read(), image.mode == "L")


def _is_upright(image: Any) -> bool:
    return image.getexif().get(_EXIF_ORIENTATION, 1) == 1


@contextmanager
def _pdf_page(path: Path, number: int) -> Iterator[Any]:
    """PDFium keeps all that it has parsed, so each page gets a document of its own."""
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(os.fspath(path)) as document:
            yield document[number]
    except (pypdfium2.PdfiumError, ValueError):
        raise InputError("it is damaged") from None


@contextmanager
def _pdf(path: Path) -> Iterator[Pages]:
    try:
        import pypdfium2
    except ImportError:
        raise missing_extra("reading a PDF", "ocr") from None

    def scan(number: int) -> Scan:
        with _pdf_page(path, number) as page:
            area = max(math.prod(page.get_size()), 1)
            scale = min(USUAL_DPI / POINTS_PER_INCH, math.sqrt(_MOST_PDF_PIXELS / area))
            # Notes and highlights are no part of the page's text.
            bitmap = page.render(scale, draw_annots=False, may_draw_forms=False)
            return Scan(bitmap.to_numpy()[:, :, :3].copy(), scale * POINTS_PER_INCH)

    def shape(number: int) -> float:
        with _pdf_page(path, number) as page:
            width, height = page.get_size()
        return max(width, 1) / max(height, 1)

    try:
        with pypdfium2.PdfDocument(os.fspath(path)) as document:
            length = len(document)
    except pypdfium2.PdfiumError as error:
        locked = "password" in str(error).lower()
        cause = "needs a password; save a copy without one" if locked else "is damaged"
        raise InputError(f"{display_name(path)}: the PDF {cause}") from None
    yield Pages(length, scan, shape)


@contextmanager
def _image(path: Path) -> Iterator[Pages]:
    from PIL import Image

    def scan(number: int) -> Scan:
        if number >= whole:
            raise InputError(_DAMAGED)
        with _refusing(_DAMAGED):
            image.seek(number)
            dpi = float(image.info.get("dpi", (0,))[0])
            return Scan(_pixels(image), dpi if 100 <= dpi <= 2400 else USUAL_DPI)

    def shape(number: int) -> float:
        height, width = scan(number).pixels.shape[:2]
        return width / height

    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None
    with file:
        with _refusing(f"{display_name(path)}: {_DAMAGED}"):
            image = Image.open(file)
        whole, breaks_off = _frames(image) if image.format == "TIFF" else (1, False)
        yield Pages(whole + breaks_off, scan, shape)


def _frames(image: Any) -> tuple[int, bool]:
    """The number of whole pages, and whether a damaged one follows them."""
    count = 1
    while True:
        try:
            with _refusing(_DAMAGED):
                try:
                    image.seek(count)
                except EOFError:
                    return count, False
        except InputError:
            return count, True
        count += 1


def _pixels(frame: Any) -> Array:
    """As the camera was held, and on white paper."""
    from PIL import Image, ImageOps

    upright = frame if _is_upright(frame) else ImageOps.exif_transpose(frame)
    if upright.mode.startswith(("I", "F")):  # Pillow would clip these greys at 255, not scale them
        greys = np.nan_to_num(np.asarray(upright, np.float32)).clip(0)
        upright = Image.fromarray((greys / (greys.max() or 1) * 255).astype(np.uint8))
    width, height = upright.size
    pixels = np.empty((height, width, 3), np.uint8)
    # In bands, since each step would copy all of a tall image.
    for top in range(0, height, _BAND_ROWS):
        band = upright.crop((0, top, width, min(top + _BAND_ROWS, height))).convert("RGBA")
        on_paper = Image.alpha_composite(Image.new("RGBA", band.size, "white"), band)
        pixels[top : top + _BAND_ROWS] = np.asarray(on_paper)[:, :, 2::-1]
    return pixels


@contextmanager
def _refusing(message: str) -> Iterator[None]:
    """Pillow also warns of flaws in the metadata, which do not bear on the pixels."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            yield
    except (
        OSError,
        ValueError,
        SyntaxError,
        EOFError,
        KeyError,  # a TIFF tag with a value that has no meaning
        TypeError,  # a TIFF that ends before one of its pages
        ZeroDivisionError,  # a resolution of 0/0
        Image.DecompressionBombError,
        Image.DecompressionBombWarning,
    ):
        raise InputError(message) from None
