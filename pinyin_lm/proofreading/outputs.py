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
from pinyin_lm.proofreading.suggestions import Suggestion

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
    suspects = {each.start: each for each in review.suggestions}
    for line in _LINE.finditer(block.text):
        report.skip_to(block.position(line.start()).line)
        characters = []
        place = line.start()
        while place <= line.end():
            suspect = suspects.pop(place, None)
            if suspect:
                characters.append(_outcome(suspect, block.text, review.threshold))
                place = suspect.end
                continue
            if place < line.end():
                characters.append(Character(block.text[place], block.text[place], 1.0, ()))
            place += 1
        report.add(characters)


def _outcome(suspect: Suggestion, text: str, threshold: float) -> Character:
    original = text[suspect.start : suspect.end]
    if suspect.confidence >= threshold:
        return Character(suspect.text, original, suspect.confidence, suspect.alternatives)
    others = (each for each in suspect.alternatives if each[0] != original)
    rivals = ((suspect.text, suspect.confidence), *others)
    return Character(original, original, 1 - suspect.confidence, rivals)
