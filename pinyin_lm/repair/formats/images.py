"""Reading an image with RapidOCR, and keeping the probabilities that it would throw away."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError, from_os, missing_extra
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.repair.formats import ctc
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.layout import Line, Position, blocks_in_order, paragraphs

IMAGE_MAGICS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF87a", b"GIF89a")


def is_image(head: bytes) -> bool:
    """By the first sixteen bytes of a file."""
    is_bitmap = head.startswith(b"BM") and head[6:10] == bytes(4)
    return (
        head.startswith(IMAGE_MAGICS) or is_bitmap or (head[:4], head[8:12]) == (b"RIFF", b"WEBP")
    )


@cache
def _engine() -> Any:
    try:
        from rapidocr_onnxruntime import RapidOCR
    except ImportError as error:
        if error.name != "rapidocr_onnxruntime":
            raise InputError(
                f"RapidOCR cannot start ({error}); on Debian, install libgl1 and libglib2.0-0"
            ) from None
        raise missing_extra("reading an image", "ocr") from None
    # No line is dropped for a low score: those are the ones that we can help.
    engine = RapidOCR(text_score=0.0)
    # Early versions have the longer name.
    recogniser = getattr(engine, "text_rec", None) or engine.text_recognizer
    characters = recogniser.postprocess_op.character

    def keep_positions(batch: Any, *_: Any, **__: Any) -> list[tuple[list[Position], float]]:
        lattices = (ctc.ctc_lattice(frames, characters) for frames in batch)
        return [
            (
                [[(text, ctc.COST_SCALE * cost) for text, cost in p] for p in lattice._positions()],
                1.0,
            )
            for lattice in lattices
        ]

    recogniser.postprocess_op = keep_positions
    return engine


def read_image(path: Path) -> list[ScoredLattice]:
    """The paragraphs of every page of an image, in reading order."""
    engine = _engine()
    found = []
    for page in _pages(path):
        try:
            results, _ = engine(page)
        except Exception as error:  # OpenCV and onnxruntime have exceptions of their own
            raise InputError(
                f"{display_name(path)}: RapidOCR cannot read it ({type(error).__name__})"
            ) from None
        boxes = [_line(box, positions) for box, positions, _ in results or ()]
        blocks = blocks_in_order([box for box in boxes if box.positions])
        found += [lattice for block in blocks for lattice in paragraphs(block)]
    return found


def _line(corners: list[list[float]], positions: list[Position]) -> Line:
    across, down = ([*map(float, values)] for values in zip(*corners))
    return Line(min(across), min(down), max(across), max(down), positions)


def _pixels(frame: Any) -> Array:
    """Upright and on white paper, as bytes of blue, green and red."""
    from PIL import Image, ImageOps

    upright = ImageOps.exif_transpose(frame)
    if upright.mode.startswith(("I", "F")):  # Pillow would clip these greys at 255, not scale them
        greys = np.nan_to_num(np.asarray(upright, np.float32)).clip(0)
        upright = Image.fromarray((greys / (greys.max() or 1) * 255).astype(np.uint8))
    paper = Image.new("RGBA", upright.size, "white")
    page = Image.alpha_composite(paper, upright.convert("RGBA")).convert("RGB")
    return np.asarray(page)[:, :, ::-1].copy()


@contextmanager
def _quietly() -> Iterator[None]:
    """Pillow warns of flaws in the metadata, which do not bear on the pixels."""
    from PIL import Image

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", Image.DecompressionBombWarning)
        yield


def _pages(path: Path) -> Iterator[Array]:
    from PIL import Image

    try:
        with open(path, "rb") as file:
            data = io.BytesIO(file.read())
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None
    try:
        with _quietly():
            image = Image.open(data)
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        for number in range(count):
            with _quietly():
                image.seek(number)
                page = _pixels(image)
            yield page
    except (
        OSError,
        ValueError,
        SyntaxError,
        EOFError,
        KeyError,  # a TIFF tag with a value that has no meaning
        TypeError,  # a TIFF that ends before one of its pages
        Image.DecompressionBombError,
        Image.DecompressionBombWarning,
    ):
        raise InputError(
            f"{display_name(path)}: the image is damaged, or too large to read"
        ) from None
