"""A proofreader's suggestions, as JSON and in the report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from pinyin_lm.documents.parser import APART, LINE_END, WRAP
from pinyin_lm.repair.corrector import Character
from pinyin_lm.repair.outputs.report import Report
from pinyin_lm.repair.proofing.proofreader import BlockReview, Change

_LINE = re.compile(f"[^{APART}{LINE_END}{WRAP}]+")
_LEAST_ALTERNATIVE = 0.001


def change_as_json(change: Change) -> dict[str, Any]:
    likely = [
        (t, c) for t, c in change.alternatives if c >= _LEAST_ALTERNATIVE or t == change.original
    ]
    return change._asdict() | {
        "confidence": round(change.confidence, 4),
        "alternatives": [{"text": text, "confidence": round(c, 4)} for text, c in likely],
    }


def proof_as_json(text: str, changes: Sequence[Change]) -> dict[str, Any]:
    return {"text": text, "changes": [*map(change_as_json, changes)]}


def add_to_report(report: Report, review: BlockReview) -> None:
    """A suspect that was left as it is shows as a doubt."""
    block = review.block
    suspects = {}
    for place, text, confidence, others in review.suggestions:
        original = block.text[place]
        if confidence >= review.threshold:
            suspects[place] = Character(text, original, confidence, others)
        else:
            rivals = ((text, confidence), *(each for each in others if each[0] != original))
            suspects[place] = Character(original, original, 1 - confidence, rivals)
    for line in _LINE.finditer(block.text):
        report.skip_to(block.position(line.start()).line)
        numbered = enumerate(line[0], line.start())
        report.add([suspects.get(place) or Character(c, c, 1.0, ()) for place, c in numbered])
