"""Characters that a recogniser confuses, learned from labels and added as candidates."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from pinyin_lm.correction.calibration import LookAlikes
from pinyin_lm.correction.glyphs import are_variants
from pinyin_lm.lattices.lattice import EditedLattice, ScoredLattice

_DEPTH = 10  # candidates of a position that are looked at
_KEPT = 40  # look-alikes kept for each character
_ADDED = 20


def learn_look_alikes(lattices: Iterable[ScoredLattice]) -> LookAlikes:
    """For each character, how strongly its being a candidate points to each other one.

    Errors outside the candidates are too few to learn from alone. But every position shows which
    characters look like the true one, and like each other, and looking alike is mutual.
    """
    together: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for lattice in lattices:
        for truth, position in zip(lattice.truth or "", lattice.table.positions()):
            ranked = sorted(position, key=lambda pair: pair[1])[:_DEPTH]
            texts = list(dict.fromkeys([truth, *(text for text, _ in ranked if len(text) == 1)]))
            for rank, text in enumerate(texts):
                for later, other in enumerate(texts[rank + 1 :], rank + 1):
                    weight = 1 / (1 + rank) / math.sqrt(later)
                    together[text][other] += weight  # type: ignore[assignment]
                    together[other][text] += weight  # type: ignore[assignment]
    norms = {text: math.sqrt(sum(others.values()) + 5) for text, others in together.items()}
    table = {}
    for text, others in together.items():
        strengths = {other: n / (norms[text] * norms[other]) for other, n in others.items()}
        strongest = sorted(strengths.items(), key=lambda pair: -pair[1])[:_KEPT]
        table[text] = {other: float(f"{strength:.3g}") for other, strength in strongest}
    return table


def with_look_alikes(
    lattice: ScoredLattice, table: LookAlikes, scale: float, cost: float
) -> ScoredLattice:
    """The lattice with look-alikes added. They trail its last candidate by about `cost` nats."""
    positions = lattice.table.positions()
    for position in positions:
        ranked = sorted(position, key=lambda pair: pair[1])
        votes: dict[str, float] = {}
        for rank, (text, _) in enumerate(ranked[:_DEPTH]):
            for other, strength in table.get(text, {}).items():
                votes[other] = votes.get(other, 0) + strength / math.sqrt(rank + 1)
        for text, _ in position:
            votes.pop(text, None)
        for other in sorted(votes, key=votes.__getitem__, reverse=True)[:_ADDED]:
            if are_variants(other, ranked[0][0]):
                continue  # the recogniser saw nothing of that form
            behind = max(cost - math.log(votes[other]) - 3, 0.01)
            position.append((other, ranked[-1][1] + behind / scale))
    return EditedLattice(lattice, positions)
