"""An upper estimate of the memory that compositions hold.

The compiled search keeps its arrays at the largest size that they have reached. So a composition
is charged for the most that it has been asked to do, and is charged before it does it.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

# Rounded up by hand from the heap that the default model takes on the most ambiguous keys found:
# one syllable repeated, in double pinyin, with every fuzzy sound. Prose takes a tenth as much.
_BYTES_PER_SEARCH = 300_000
_BYTES_PER_KEY = 120_000
_BYTES_PER_CANDIDATE = 250
_BYTES_PER_KEYBOARD = 2_600_000


class Footprint(NamedTuple):
    """What one composition's memory depends on."""

    keyboard: Hashable  # compositions with equal values share one table of spellings
    keys: int = 0
    candidates: int = 0
    searches: int = 1  # a cursor among the keys needs a second search, of those before it

    def grown_to(self, keys: int = 0, candidates: int = 0, searches: int = 1) -> Footprint:
        """This footprint, with each size raised to at least the one given."""
        return Footprint(
            self.keyboard,
            max(self.keys, keys),
            max(self.candidates, candidates),
            max(self.searches, searches),
        )

    @property
    def search_bytes(self) -> int:
        growing = self.keys * _BYTES_PER_KEY + self.candidates * _BYTES_PER_CANDIDATE
        return self.searches * (_BYTES_PER_SEARCH + growing)


def total_bytes(footprints: Sequence[Footprint]) -> int:
    """The memory of these compositions together."""
    keyboards = {footprint.keyboard for footprint in footprints}
    searches = sum(footprint.search_bytes for footprint in footprints)
    return searches + len(keyboards) * _BYTES_PER_KEYBOARD
