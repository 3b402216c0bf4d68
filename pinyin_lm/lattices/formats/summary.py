"""What a file of lattices was taken for, in a line for the user."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from pinyin_lm.lattices.lattice import ScoredLattice

_FORMAT_NAMES = {
    "jsonl": "JSON Lines",
    "text": "a listing with one position to a line",
    "hocr": "hOCR",
    "ctc": "a CTC matrix",
    "image": "scanned pages",
}
_SCORE_NAMES = {"prob": "probabilities", "cost": "costs", "rank": "no scores"}
# The other formats fix their kind of score.
FORMATS_WITH_OWN_SCORES = ("jsonl", "text")


@dataclass
class FileSummary:
    """All that was decided about one file: its format, its units and its kinds of score."""

    name: str
    format: str
    lattices: int = 0
    units: set[str] = field(default_factory=set)
    scores: set[str] = field(default_factory=set)

    def add(self, lattices: Iterable[ScoredLattice]) -> None:
        for lattice in lattices:
            self.lattices += 1
            if len(lattice):
                self.units.add(lattice.units)
                self.scores.add(lattice.scores)

    def used_scores(self, kind: str | None) -> bool:
        """Whether any lattice was read with the kind of score that the caller named."""
        return self.format in FORMATS_WITH_OWN_SCORES and kind in self.scores

    def __str__(self) -> str:
        line = f"{self.name}: {_FORMAT_NAMES[self.format]}, {self.lattices:,} lattice"
        line += "" if self.lattices == 1 else "s"
        if self.units:
            line += " of " + " or ".join(sorted(self.units))
        if self.scores and self.format in FORMATS_WITH_OWN_SCORES:
            line += ", with " + " or ".join(_SCORE_NAMES[kind] for kind in sorted(self.scores))
        return line
