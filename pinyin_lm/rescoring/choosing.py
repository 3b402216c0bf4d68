"""Which rescorer the keywords `careful`, `rescorer` and `effort` ask for."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import data_path
from pinyin_lm.rescoring.contests import ContestRescorer, Rescorer
from pinyin_lm.rescoring.settings import RESCORING

if TYPE_CHECKING:
    from pinyin_lm.rescoring.one_pass import OnePassRescorer


def choose_rescorer(
    careful: bool, rescorer: Rescorer | Path | None, effort: float | None
) -> OnePassRescorer | ContestRescorer | None:
    """A `rescorer` or an `effort` implies `careful`."""
    if not careful and rescorer is None and effort is None:
        return None
    if effort is None:
        effort = 1.0
    if not 0 < effort <= RESCORING.most_effort:
        most = RESCORING.most_effort
        raise InputError(f"the effort must be above 0 and at most {most}, not {effort}")
    if callable(rescorer):
        return ContestRescorer(rescorer, effort)
    # Imported late, since they load NumPy.
    from pinyin_lm.rescoring.base_model import BASE_MODEL
    from pinyin_lm.rescoring.one_pass import OnePassRescorer
    from pinyin_lm.rescoring.pretrained import pretrained
    from pinyin_lm.rescoring.runnable import open_runnable

    name = os.fspath(rescorer or BASE_MODEL)
    if files := _adapter_and_base(name):
        return OnePassRescorer(open_runnable(*files), effort)
    return ContestRescorer(pretrained(name), effort)


def _adapter_and_base(name: str) -> tuple[str, str | None] | None:
    """The adapter's file and its base model's folder, or None if `name` is a model with no adapter.

    The folder is None where the base model is to come from Hugging Face.
    """
    from pinyin_lm.rescoring.adapter import ADAPTER_NAME, SUFFIX, base_fingerprint
    from pinyin_lm.rescoring.base_model import BASE_MODEL, fingerprint_of
    from pinyin_lm.rescoring.runnable import require_runtime

    shipped = data_path(ADAPTER_NAME)
    if not os.path.isdir(name):
        if name.endswith(SUFFIX):
            return name, None
        return (shipped, None) if name == BASE_MODEL else None
    if os.path.isfile(own := os.path.join(name, ADAPTER_NAME)):
        return own, name
    require_runtime()
    return (shipped, name) if fingerprint_of(name) == base_fingerprint(shipped) else None
