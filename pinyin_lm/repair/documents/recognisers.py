"""Where the text is in the JSON of PaddleOCR, RapidOCR, EasyOCR and Umi-OCR."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

# The field of a line's text, those of which one has its box, and that of its confidence.
_LINES = (
    ("transcription", ("points",), "score"),  # PaddleOCR 2
    ("txt", ("box", "score"), "score"),  # RapidOCR
    ("text", ("boxes",), "confident"),  # EasyOCR
    ("text", ("box",), "score"),  # Umi-OCR
    ("text", ("text_region",), "confidence"),  # PaddleOCR 2's server and PP-Structure
    ("rec_text", ("rec_score",), "rec_score"),  # PaddleOCR 3, on one line
)


def lines_in(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each line's text and confidence. Either may be of any type."""
    if isinstance(value, dict):
        if isinstance(value.get("rec_texts"), list):  # PaddleOCR 3
            scores = value.get("rec_scores")
            yield from zip(
                value["rec_texts"], chain(scores if isinstance(scores, list) else (), repeat(None))
            )
            return
        for text, boxes, confidence in _LINES:
            if text in value and not value.keys().isdisjoint(boxes):
                yield value[text], value.get(confidence)
                return
        value = [*value.values()]
    elif _is_boxed(value):
        line = value[1] if isinstance(value[1], list) else value[1:]  # PaddleOCR 2; EasyOCR
        yield line[0], line[-1]
        return
    for inner in value if isinstance(value, list) else ():
        yield from lines_in(inner)


def _is_boxed(value: Any) -> bool:
    match value:
        case [[[int() | float(), _], *_], [str(), _] | str(), *_]:
            return True
    return False


def is_empty_result(value: Any) -> bool:
    """Whether it is what one of them writes for a page with no text."""
    if isinstance(value, list):
        return all(map(is_empty_result, value))
    if isinstance(value, dict):
        return (
            "code" in value
            or "rec_texts" in value
            or ("res" in value and is_empty_result(value["res"]))
        )
    return value is None
