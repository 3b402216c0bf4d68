"""A proofreader's suggestions, as JSON and in the report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from pinyin_lm.correction.characters import Character
from pinyin_lm.correction.report import Report
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.documents.parser import APART, LINE_END, WRAP
from pinyin_lm.proofreading.block_reviewer import BlockReview, Change

_LINE = re.compile(f"[^{APART}{LINE_END}{WRAP}]+")


def change_as_json(change: Change) -> dict[str, Any]:
    """The original is listed among the alternatives however unlikely it is."""
    alternatives = [
        {"text": text, "confidence": round(confidence, 4)}
        for text, confidence in change.alternatives
        if confidence >= CORRECTION.least_alternative or text == change.original
    ]
    confidence = round(change.confidence, 4)
    return change._asdict() | {"confidence": confidence, "alternatives": alternatives}


def reviews_as_json(reviews: Sequence[BlockReview]) -> dict[str, Any]:
    """One document's corrected text, and its changes."""
    changes = [change_as_json(change) for review in reviews for change in review.changes()]
    return {"text": "".join(review.corrected() for review in reviews), "changes": changes}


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
