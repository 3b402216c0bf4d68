"""Parts of a page's image, for a person to compare with the text."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Sequence

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.lattices.places import TextBox
from pinyin_lm.pages.geometry import cut_out, part, sides

# In heights, to each side; in pixels.
_REACH = 3.5
_HEIGHT = 48
_MARK = (0, 91, 199)  # blue, green, red


def jpeg(pixels: Array, quality: int) -> bytes:
    import cv2

    return bytes(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1])


def strip(pixels: Callable[[], Array], pieces: Sequence[TextBox], place: int) -> str:
    """The data URL of the line around a position, which is underlined."""
    import cv2

    piece = next((p for p in pieces if 0 <= place - p.first < len(p.middles)), None)
    if piece is None:
        return ""
    corners = np.array(piece.corners, np.float32)
    middle = piece.middles[place - piece.first]
    length, height = sides(corners)
    reach = _REACH * float(height / length)
    start = max(middle - reach, 0)
    end = min(middle + reach, 1)
    image = cut_out(pixels(), part(corners, start, end))
    width = max(round(image.shape[1] * _HEIGHT / image.shape[0]), 1)
    image = cv2.resize(image, (width, _HEIGHT), interpolation=cv2.INTER_AREA)
    at = round(width * (middle - start) / (end - start))
    image[-3:, max(at - _HEIGHT // 3, 0) : at + _HEIGHT // 3] = _MARK
    return "data:image/jpeg;base64," + b64encode(jpeg(image, 70)).decode()
