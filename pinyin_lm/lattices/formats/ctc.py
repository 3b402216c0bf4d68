"""Turning the frame probabilities of a CTC recogniser into a lattice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.lattices.formats.ctc_classes import labels_of, units_of, with_words_joined
from pinyin_lm.lattices.lattice import Origin, RecognisedLattice, ScoredLattice
from pinyin_lm.lattices.settings import CTC

_CANDIDATES = 20


class FrameError(InputError):
    """A fault in one frame, which a reader can trace to its line."""

    def __init__(self, frame: int, cause: str) -> None:
        super().__init__(f"frame {frame + 1}: {cause}")
        self.frame = frame
        self.cause = cause


def ctc_lattice(matrix: Any, characters: Sequence[str], blank: int = 0) -> ScoredLattice:
    """From frames × classes of probabilities, of their natural logarithms, or of raw logits.

    `characters` names the classes, with or without an entry for the blank. A negative `blank`
    counts from the end.
    """
    try:
        frames = np.asarray(matrix, np.float32)
    except (ValueError, TypeError):
        raise InputError("the matrix must be rows of numbers, all of one length") from None
    if frames.ndim != 2 or not -frames.shape[1] <= blank < frames.shape[1]:
        raise InputError(
            f"expected frames × classes with the blank at {blank}, not shape {frames.shape}"
        )
    blank %= frames.shape[1]
    labels = labels_of(characters, frames.shape[1], blank)
    runs = positions_of(_probabilities(frames), labels, blank)
    positions = with_words_joined([candidates for _, candidates in runs])
    origin = Origin(CTC.cost_scale, frames=[span for span, _ in runs])
    return RecognisedLattice(positions, "prob", origin, units_of(labels))


def _probabilities(frames: Array) -> Array:
    """Numbers from 0 to 1 must be probabilities. Any others are logits, as logarithms are too."""
    is_bounded = (frames >= 0).all(1) & (frames <= 1 + CTC.sum_tolerance).all(1)
    if 2 * np.count_nonzero(is_bounded) < len(frames):
        with np.errstate(invalid="ignore", over="ignore"):
            frames = np.exp(frames - frames.max(1, keepdims=True))
            frames /= frames.sum(1, keepdims=True)
    with np.errstate(invalid="ignore", over="ignore"):
        usable = (np.abs(frames.sum(1) - 1) < CTC.sum_tolerance) & (frames >= 0).all(1)
    if not usable.all():
        cause = "its probabilities do not sum to one; give probabilities or logits, and not both"
        frame = int(usable.argmin())
        raise FrameError(
            frame, "a score is NaN or infinite" if np.isnan(frames[frame]).any() else cause
        )
    return frames


def positions_of(
    frames: Array, labels: list[str], blank: int
) -> list[tuple[range, list[tuple[str, float]]]]:
    """For each run of frames with one winner: those frames, and its candidates' probabilities.

    The blank is the empty candidate.
    """
    winners = frames.argmax(1)
    bounds = np.flatnonzero(np.diff(winners, prepend=-1, append=-1))
    runs = winners[bounds[:-1]].tolist()
    positions = []
    for number, winner in enumerate(runs):
        run = frames[bounds[number] : bounds[number + 1]]
        peaks = run.max(0)
        # To be absent, a character must lose every frame. Its neighbours spill into them.
        peaks[blank] = run[:, blank].min() * (1 if winner == blank else CTC.losing_blank_weight)
        if winner == blank:
            peaks[[other for other in runs[max(number - 1, 0) : number + 2] if other != blank]] = 0
            if np.count_nonzero(peaks >= CTC.least_hidden_probability) < 2:
                continue
        likely = np.flatnonzero(peaks >= CTC.least_probability)
        likely = likely[np.argsort(-peaks[likely], kind="stable")[:_CANDIDATES]]
        span = range(int(bounds[number]), int(bounds[number + 1]))
        positions.append((span, [(labels[n], min(float(peaks[n]), 1.0)) for n in likely]))
    return positions
