"""Aligning a lattice's positions with its truth, for tuning and for measuring."""

from __future__ import annotations

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein


def truth_by_position(pieces: Sequence[str], truth: str) -> list[str]:
    """What the truth has at each position, given one text for each."""
    truth = truth.replace("\n", "")
    if len(truth) == len(pieces) and all(len(piece) == 1 for piece in pieces):
        return list(truth)
    found = [""] * len(pieces)
    places = [place for place, piece in enumerate(pieces) for _ in piece]
    for edit in Levenshtein.opcodes("".join(pieces), truth):
        for ours, theirs in zip(
            range(edit.src_start, edit.src_end), range(edit.dest_start, edit.dest_end)
        ):
            found[places[ours]] += truth[theirs]
    return found


def right_positions(pieces: Sequence[str], truth: str) -> list[bool]:
    """Whether each position's text is the truth's."""
    return [piece == true for piece, true in zip(pieces, truth_by_position(pieces, truth))]
