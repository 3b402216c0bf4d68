"""Corrections as JSON."""

from __future__ import annotations

from typing import Any

from pinyin_lm.repair.corrector import Correction
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.outputs.placed import placed_lines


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


def places_as_json(lattice: ScoredLattice, result: Correction) -> dict[str, Any]:
    """Where each line of a paragraph is, if it comes from a page."""
    if lattice._page is None:
        return {}
    file, page = lattice._page
    lines = placed_lines(lattice, result)
    return {"lines": [{"text": x.text, "file": file, "page": page, "box": x.box} for x in lines]}
