"""Running RapidOCR's detector and recogniser directly, to keep the probabilities that it drops."""

from __future__ import annotations

import math
import socket
import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError, missing_extra
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.onnx_runtime import import_onnxruntime
from pinyin_lm.lattices.formats.ctc import positions_of
from pinyin_lm.pages.recognised import LineReading
from pinyin_lm.pages.settings import RECOGNITION

LINE_HEIGHT = 48  # pixels, as the network was trained
_LEAST_WIDTH = 96
_SETTINGS = {
    "Global.log_level": "critical",
    "Global.use_cls": False,  # it turns clean lines upside down
    "Det.limit_side_len": 32,  # pages are scaled here
    "Det.max_candidates": 10_000,
}
_USUAL_PIXELS = 3_000_000
_MOST_PIXELS = 40_000_000
# The detector needs about 160 bytes a pixel, so a larger image is shown to it in strips.
_MOST_PIXELS_AT_ONCE = 3_400_000
_STRIP_PIXELS = 1_500_000
_STRIP_OVERLAP = 192  # on each side
_MARGIN = 16
_STRIDE = 32


@cache
def engine() -> Any:
    try:
        import_onnxruntime()  # first, since RapidOCR would import it with telemetry on
        _import_urllib3_quietly()
        from rapidocr import RapidOCR
    except ImportError as error:
        if error.name in ("rapidocr", "onnxruntime"):
            raise missing_extra("reading an image", "ocr") from None
        raise InputError(
            f"RapidOCR cannot start ({error}); on Debian, install libgl1 and libglib2.0-0"
        ) from None
    started = RapidOCR(params=_SETTINGS)
    # Later versions load each network when it is first used.
    blank = np.full((_STRIDE, _STRIDE, 3), 255, np.uint8)
    started(blank, use_det=True, use_rec=False)
    started(blank, use_det=False, use_rec=True)
    return started


def _import_urllib3_quietly() -> None:
    """RapidOCR imports it, and it would open a socket to see whether IPv6 works."""
    if "urllib3" in sys.modules or not find_spec("urllib3"):
        return
    has_ipv6 = socket.has_ipv6
    socket.has_ipv6 = False
    try:
        connection = import_module("urllib3.util.connection")
    finally:
        socket.has_ipv6 = has_ipv6
    # For the rest of the program. If IPv6 does not work after all, a connection falls back to IPv4.
    connection.HAS_IPV6 = has_ipv6  # type: ignore[attr-defined]


def find_lines(pixels: Array) -> Array:
    """The four corners of each line of a page, clockwise from the top left."""
    detect = engine().text_det
    import cv2

    height, width = pixels.shape[:2]
    # A long screenshot keeps its width, where a limit on the longer side would blur it.
    least = min(RECOGNITION.short_side / min(height, width), RECOGNITION.most_enlarged)
    scale = max(min(math.sqrt(_USUAL_PIXELS / (height * width)), 1), least)
    scale = min(scale, math.sqrt(_MOST_PIXELS / (height * width)))
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    scaled = cv2.resize(
        pixels, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    )
    right, below = (_MARGIN + -(side + 2 * _MARGIN) % _STRIDE for side in size)
    paper = np.median(np.concatenate((scaled[0], scaled[-1], scaled[:, 0], scaled[:, -1])), 0)
    padded = cv2.copyMakeBorder(
        scaled, _MARGIN, below, _MARGIN, right, cv2.BORDER_CONSTANT, value=paper.tolist()
    )
    is_large = padded.shape[0] * padded.shape[1] > _MOST_PIXELS_AT_ONCE
    boxes = _boxes_by_strips(detect, padded) if is_large else detect(padded).boxes
    if boxes is None or not len(boxes):
        return np.zeros((0, 4, 2), np.float32)
    return ((boxes - _MARGIN) / scale).astype(np.float32)


def _boxes_by_strips(detect: Any, image: Array) -> Array:
    """The strips' maps of where text is are joined first, so no line is cut in two."""
    text_map = np.empty(image.shape[:2], np.float32)
    is_wide = image.shape[1] > image.shape[0]
    length, breadth = image.shape[1::-1] if is_wide else image.shape[:2]
    step = max(_STRIP_PIXELS // breadth // _STRIDE * _STRIDE - 2 * _STRIP_OVERLAP, _STRIP_OVERLAP)

    def strip(array: Array, start: int, end: int) -> Array:
        return array[:, start:end] if is_wide else array[start:end]

    prepare = detect.get_preprocess()
    for start in range(0, length, step):
        lead = min(start, _STRIP_OVERLAP)
        shown = strip(image, start - lead, start + step + _STRIP_OVERLAP)
        found = detect.session(prepare(shown))[0, 0]
        strip(text_map, start, start + step)[:] = strip(found, lead, lead + step)
    boxes, _ = detect.postprocess_op(text_map[None, None], text_map.shape)
    return detect.sorted_boxes(boxes)


def frames_of(line: Array) -> Array:
    """Frames × classes of probabilities, for an upright image of one line."""
    recogniser = engine().text_rec
    ratio = max(line.shape[1] / line.shape[0], _LEAST_WIDTH / LINE_HEIGHT)
    return recogniser.session(recogniser.resize_norm_img(line, ratio)[None].astype(np.float32))[0]


@cache
def labels() -> list[str]:
    """The classes of the frames. The first is the blank."""
    return ["", *engine().text_rec.postprocess_op.character[1:]]


def read_line(line: Array) -> LineReading:
    frames = frames_of(line)
    filled = len(frames) * min(LINE_HEIGHT * line.shape[1] / line.shape[0] / _LEAST_WIDTH, 1)
    found = positions_of(frames, labels(), 0)
    middles = [min((span.start + span.stop) / 2 / filled, 1.0) for span, _ in found]
    return LineReading([candidates for _, candidates in found], middles)
