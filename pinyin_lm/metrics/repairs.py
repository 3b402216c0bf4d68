"""Measuring a corrector on labelled lattices: its repairs, its harm and its confidences."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import Any

from pinyin_lm.lattices.corrector import Correction
from pinyin_lm.lattices.labels import truth_by_position
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.metrics.cer import error_rate

_BANDS = (0.0, 0.5, 0.7, 0.85, 0.95, 0.99, 1.0)


def repair_report(
    lattices: Sequence[ScoredLattice], results: Sequence[Correction]
) -> dict[str, Any]:
    """Rates in percent. The results must have their confidences."""
    tally: Counter[str] = Counter()
    bands = [[0, 0.0, 0] for _ in _BANDS[1:]]
    for lattice, result in zip(lattices, results):
        truths = truth_by_position([c.text for c in result.characters], lattice.truth or "")
        for character, truth, position in zip(result.characters, truths, lattice.table.positions()):
            right = character.text == truth
            offered = any(text == truth for text, _ in position)
            kind = (
                "right" if character.original == truth else "repairable" if offered else "outside"
            )
            tally.update((kind, f"{kind} {right}"))
            band = bands[bisect_right(_BANDS[:-1], character.confidence) - 1]
            band[:] = band[0] + 1, band[1] + character.confidence, band[2] + right
    positions = max(sum(map(len, lattices)), 1)
    report: dict[str, Any] = {
        "active_nodes": sum(r.active_nodes * len(x) for r, x in zip(results, lattices)) / positions,
        "confidence": [
            {"from": low, "to": high, "characters": n, "mean": total / n, "right": right / n}
            for low, high, (n, total, right) in zip(_BANDS, _BANDS[1:], bands)
            if n
        ],
    }
    if any(lattice.units == "syllables" for lattice in lattices):
        return report  # syllables are not right or wrong characters
    truths = [lattice.truth or "" for lattice in lattices]
    return report | {
        "cer_before": error_rate(truths, [result.original for result in results]).cer,
        "ceiling": 100 * (1 - tally["outside"] / positions),
        "repairable": tally["repairable"],
        "repaired": tally["repairable True"],
        "made_wrong": tally["right False"],
        "outside": tally["outside"],
        "recovered_outside": tally["outside True"],
    }
