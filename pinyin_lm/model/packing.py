"""Fitting an estimate into a file of a given size."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from pinyin_lm.errors import InputError
from pinyin_lm.model.container import size_bound
from pinyin_lm.model.layout import Sections, ngram_sections
from pinyin_lm.model.pruning import Pruner
from pinyin_lm.smoothing.estimate import Estimate


@dataclass(frozen=True)
class Packing:
    """How a model is made smaller. By default it is not."""

    max_size: int | None = None
    quantise: bool = False


def packed(
    estimate: Estimate, other_sections: Callable[[Estimate], Sections], packing: Packing
) -> Sections:
    """All the sections of a model, pruned as far as the size demands."""

    def sections_of(estimate: Estimate) -> Sections:
        return other_sections(estimate) | ngram_sections(estimate, "main.", packing.quantise)

    whole = sections_of(estimate)
    if packing.max_size is None or size_bound(whole) <= packing.max_size:
        return whole
    del whole
    pruner = Pruner(estimate, packing.quantise)
    smallest = size_bound(sections_of(pruner.pruned(0)))
    if smallest > packing.max_size:
        raise InputError(
            f"the vocabulary and its readings alone take {smallest / 1e6:.2f} MB, more than the "
            f"{packing.max_size / 1e6:.2f} MB allowed; allow more, or train with fewer words"
        )
    return sections_of(pruner.pruned(packing.max_size - smallest))
