"""Writing a `Correction` as JSON, for the command and for the server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pinyin_lm.correction.characters import Character
from pinyin_lm.lattices.corrector import Correction


def as_json(result: Correction) -> dict[str, Any]:
    """One correction, for the command and the server alike."""
    return {
        "text": result.text,
        "original": result.original,
        "active_nodes": round(result.active_nodes, 2),
        "nbest": [{"text": text, "score": round(score, 4)} for text, score in result.nbest],
        "characters": characters_as_json(result.characters, result.frames),
    }


def characters_as_json(
    characters: Sequence[Character], frames: Sequence[range]
) -> list[dict[str, Any]]:
    """`frames` are those of each character, if they are known. The last of a pair is left out."""
    records: list[dict[str, Any]] = [
        {
            "text": text,
            "original": original,
            "confidence": round(confidence, 4),
            "alternatives": [{"text": t, "confidence": round(c, 4)} for t, c in alternatives],
        }
        for text, original, confidence, alternatives in characters
    ]
    for record, span in zip(records, frames):
        record["frames"] = [span.start, span.stop]
    return records
