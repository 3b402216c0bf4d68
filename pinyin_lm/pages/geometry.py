"""Geometry of the boxes around lines. The four corners go clockwise from where the text begins."""

from __future__ import annotations

import numpy as np

from pinyin_lm.files.arrays import Array

_LONG = 3  # times its height, for a box to show the slant of a page


def sides(corners: Array) -> tuple[Array, Array]:
    """The length and the height of a box, or of each of several."""
    along, across = (corners[..., n, :] - corners[..., 0, :] for n in (1, 3))
    return np.linalg.norm(along, axis=-1), np.linalg.norm(across, axis=-1)


def turned(corners: Array, quarters: int) -> Array:
    """The same boxes, read so many quarter turns further clockwise."""
    return np.roll(corners, -quarters, axis=-2)


def part(corners: Array, start: float, end: float) -> Array:
    """A stretch of a box, between two fractions of its length."""
    top = corners[1] - corners[0]
    bottom = corners[2] - corners[3]
    return np.array(
        [
            corners[0] + start * top,
            corners[0] + end * top,
            corners[3] + end * bottom,
            corners[3] + start * bottom,
        ],
        np.float32,
    )


def cut_out(pixels: Array, corners: Array) -> Array:
    """The image within a box, upright."""
    import cv2

    width, height = (max(round(float(side)), 2) for side in sides(corners))
    upright = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    # OpenCV cannot warp an image with a side of 2¹⁵, so it is given only the part that it needs.
    left, top = np.clip(corners.min(0) - 2, 0, np.array(pixels.shape[1::-1]) - 1).astype(int)
    right, bottom = np.maximum(corners.max(0) + 3, (left + 1, top + 1)).astype(int)
    mapping = cv2.getPerspectiveTransform((corners - (left, top)).astype(np.float32), upright)
    return cv2.warpPerspective(
        pixels[top:bottom, left:right],
        mapping,
        (width, height),
        flags=cv2.INTER_CUBIC,
        borderMode=cv2.BORDER_REPLICATE,
    )


def levelling(boxes: Array, direction: Array) -> Array:
    """The matrix that turns points so that the boxes which run about that way run to the right."""
    along = boxes[:, 1] - boxes[:, 0]
    lengths, heights = sides(boxes)
    normal = np.array([-direction[1], direction[0]])
    slants = np.arctan2(along @ normal, along @ direction)
    informative = np.flatnonzero((lengths > _LONG * heights) & (np.abs(slants) < np.pi / 4))
    angle = float(np.arctan2(direction[1], direction[0]))
    if len(informative):
        order = informative[np.argsort(slants[informative])]
        weights = np.cumsum(lengths[order] ** 2)
        angle += slants[order[np.searchsorted(weights, weights[-1] / 2)]]
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def bounds(corners: Array) -> tuple[float, float, float, float]:
    """Left, top, right and bottom."""
    points = np.reshape(corners, (-1, 2))
    (left, top) = points.min(0).tolist()
    (right, bottom) = points.max(0).tolist()
    return left, top, right, bottom
