"""Writing conversions as JSON, for the command and for the server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pinyin_lm.pinyin.results import Result


def as_json(line: str, results: Sequence[Result]) -> dict[str, Any]:
    """One line's results, for the command and the server alike."""
    entries = [
        {"text": text, "score": round(score, 4), "words": [word._asdict() for word in words]}
        for text, score, words in results
    ]
    return {"input": line, "text": results[0].text, "nbest": entries}
