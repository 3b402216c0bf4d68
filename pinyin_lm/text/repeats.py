"""Dropping lines that have been seen before."""

from __future__ import annotations

import hashlib

import numpy as np
from numpy.typing import NDArray


class Seen:
    """Remembers each distinct line as a hash of eight bytes."""

    def __init__(self) -> None:
        self._sorted: list[NDArray[np.uint64]] = []  # each under half the size of the one before

    def new(self, lines: list[str]) -> list[str]:
        """The lines that are neither earlier in the list nor in an earlier call's."""
        digests = b"".join(
            [hashlib.blake2b(x.strip().encode(), digest_size=8).digest() for x in lines]
        )
        hashes, places = np.unique(np.frombuffer(digests, np.uint64), return_index=True)
        for known in self._sorted:
            is_new = known[np.searchsorted(known[:-1], hashes)] != hashes
            hashes, places = hashes[is_new], places[is_new]
        while self._sorted and len(self._sorted[-1]) <= 2 * len(hashes):
            hashes = np.sort(np.concatenate((self._sorted.pop(), hashes)), kind="stable")
        if len(hashes):
            self._sorted.append(hashes)
        return [lines[place] for place in np.sort(places).tolist()]
