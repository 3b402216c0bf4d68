"""From the keywords `careful`, `rescorer` and `effort` to a second opinion."""

from __future__ import annotations

import os

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.rescoring.contests import Opinion, Rescorer
from pinyin_lm.rescoring.pretrained import pretrained

DEFAULT_RESCORER = "google-bert/bert-base-chinese"
DEFAULT_EFFORT = 1.0
_MOST_EFFORT = 10


def opinion_of(
    careful: bool, rescorer: Rescorer | Path | None, effort: float | None
) -> Opinion | None:
    """A `rescorer` or an `effort` implies `careful`."""
    if not careful and rescorer is None and effort is None:
        return None
    if effort is not None and not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"the effort must be above 0 and at most {_MOST_EFFORT}, not {effort}")
    if not callable(rescorer):
        rescorer = pretrained(os.fspath(rescorer or DEFAULT_RESCORER))
    return Opinion(rescorer, effort or DEFAULT_EFFORT)
