"""Reading a CTC recogniser's matrices from a .npy file or from text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from pinyin_lm.errors import InputError, at, excerpt, from_os
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.lattices.formats.ctc import FrameError, ctc_lattice
from pinyin_lm.lattices.lattice import ScoredLattice

NUMPY_MAGIC = b"\x93NUMPY"


def read_matrix(
    path: Path, lines: Iterable[str] | None, characters: Sequence[str], blank: int
) -> list[ScoredLattice]:
    """A .npy file of one matrix or a stack of them, or else `lines` with a frame to each."""
    name = display_name(path)
    matrices, line_numbers = (_load_numpy(path), []) if lines is None else _load_text(path, lines)
    try:
        return [ctc_lattice(matrix, characters, blank) for matrix in matrices]
    except InputError as error:
        if line_numbers and isinstance(error, FrameError):
            raise at(name, line_numbers[error.frame], error.cause) from None
        if line_numbers:
            raise at(name, line_numbers[0], str(error)) from None
        raise InputError(f"{name}: {error}") from None


def _load_numpy(path: Path) -> list[Array]:
    try:
        # Mapping checks the header's shape against the file's size, and nothing is unpickled.
        stack = np.load(path, mmap_mode="r", allow_pickle=False)
    except OSError as error:
        raise from_os(display_name(path), "read", error) from None
    except Exception:  # NumPy's header parser raises many kinds
        raise InputError(f"{display_name(path)}: not a whole .npy file of numbers") from None
    return list(stack) if stack.ndim == 3 else [stack]


def _load_text(path: Path, lines: Iterable[str]) -> tuple[list[Array], list[int]]:
    rows: list[Array] = []
    numbers = []
    for number, line in enumerate(lines, 1):
        if fields := [field for field in re.split(r'[\s,;"]+', line) if field]:
            try:
                rows.append(np.array(fields, np.float64))
            except ValueError:
                raise at(
                    display_name(path), number, f"{excerpt(line)} is not a row of numbers"
                ) from None
            if len(fields) != len(rows[0]):
                raise at(
                    display_name(path),
                    number,
                    f"{len(fields):,} numbers, where the first frame has {len(rows[0]):,}",
                )
            numbers.append(number)
    if not rows:
        raise InputError(f"{display_name(path)}: the matrix is empty")
    return [np.array(rows)], numbers
