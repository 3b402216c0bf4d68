"""Writing a `Correction` as JSON, for the command and for the server."""

from __future__ import annotations

from typing import Any

from pinyin_lm.lattices.corrector import Correction


def as_json(result: Correction) -> dict[str, Any]:
    """One correction, for the command and the server alike."""
    return {
        "text": result.text,
        "original": result.original,
        "active_nodes": round(result.active_nodes, 2),
        "nbest": [{"text": text, "score": round(score, 4)} for text, score in result.nbest],
        "characters": [
            {
                "text": text,
                "original": original,
                "confidence": round(confidence, 4),
                "alternatives": [{"text": t, "confidence": round(c, 4)} for t, c in alternatives],
            }
            for text, original, confidence, alternatives in result.characters
        ],
    }
