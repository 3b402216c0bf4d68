"""Everything that a model file holds, as arrays, and the writing of it."""

from __future__ import annotations

import warnings
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import array_section
from pinyin_lm.files.container import Section, Sections, size_bound, write_container
from pinyin_lm.files.reading import Path
from pinyin_lm.smoothing.estimate import Estimate
from pinyin_lm.training.packing.lexicon import lexicon_sections
from pinyin_lm.training.packing.ngrams import ngram_sections, settings_section
from pinyin_lm.training.pruning.entropy import Pruner
from pinyin_lm.training.readings.table import Readings


@dataclass(frozen=True)
class Packing:
    """How a model is made smaller. By default it is not."""

    max_size: int | None = None
    quantise: bool = False
    for_pinyin: bool = False  # pruning favours the n-grams that tell homophones apart

    def __post_init__(self) -> None:
        if isinstance(self.max_size, str):
            raise TypeError("max_size is a number of bytes, such as 40_000_000")

    @property
    def score_bits(self) -> int:
        """Choosing among homophones needs less precision than a perplexity does."""
        return (7 if self.for_pinyin else 10) if self.quantise else 0


@dataclass
class Contents:
    """`network` is the character model's sections, if there is one."""

    words: list[str]
    readings: Readings
    estimate: Estimate
    settings: dict[str, Any]
    network: Sections = field(default_factory=dict)
    latin: dict[str, int] = field(default_factory=dict)  # words and their counts

    def write(self, path: Path, packing: Packing | None = None) -> None:
        """Write one model file, atomically, pruned as far as its size demands."""
        packing = packing or Packing()
        sections = self._sections(self.estimate, packing) | self.network
        if packing.max_size is not None and size_bound(sections) > packing.max_size:
            sections.clear()
            sections = self._pruned(packing, packing.max_size)
        write_container(path, sections)

    def _sections(self, estimate: Estimate, packing: Packing) -> Sections:
        return {
            "settings": settings_section(self.settings | asdict(packing)),
            **lexicon_sections(self.words, self.readings, estimate.ceilings()),
            **ngram_sections(estimate, "main.", packing.score_bits),
            "latin.words": Section.of(" ".join(self.latin).encode()),
            "latin.counts": array_section(np.minimum(list(self.latin.values()), 2**32 - 1)),
        }

    def _pruned(self, packing: Packing, size: int) -> Sections:
        word_bytes = (len(self.words) - 1).bit_length() / 8
        ngram_bytes = word_bytes + (packing.score_bits or 32) / 8
        link_bytes = (
            min(int(size / ngram_bytes / 2), *self.estimate.ngram_counts()[-1:]).bit_length() / 8
        )
        pruner = Pruner(
            self.estimate, ngram_bytes, link_bytes, self.readings if packing.for_pinyin else None
        )
        smallest = size_bound(self._sections(pruner.pruned(0), packing))
        if smallest > size:
            raise InputError(
                f"the vocabulary and its readings alone take {smallest / 1e6:.2f} MB, more than "
                f"the {size / 1e6:.2f} MB allowed; allow more, or train with fewer words"
            )
        network = self.network
        network_size = size_bound(self.network) * bool(self.network)
        if network_size > 0.75 * (size - smallest):
            message = f"the character model ({network_size / 1e6:.1f} MB) is left out, to make room"
            warnings.warn(message, InputWarning, stacklevel=4)
            network, network_size = {}, 0
        # A column's width follows the number of n-grams, so the first budget is only a guess.
        budget = size - smallest - network_size
        while True:
            sections = self._sections(pruner.pruned(max(budget, 0)), packing) | network
            excess = size_bound(sections) - size
            if excess <= 0 or budget <= 0:
                return sections
            budget -= excess + budget // 1000
