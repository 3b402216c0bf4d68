"""Everything that a model file holds, as arrays, and the writing of it."""

from __future__ import annotations

import warnings
from dataclasses import asdict, dataclass, field
from typing import Any

from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.container import Sections, size_bound, write_container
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


@dataclass
class Contents:
    """`network` is the character model's sections, if there is one."""

    words: list[str]
    readings: Readings
    estimate: Estimate
    settings: dict[str, Any]
    network: Sections = field(default_factory=dict)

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
            **ngram_sections(estimate, "main.", packing.quantise),
        }

    def _pruned(self, packing: Packing, size: int) -> Sections:
        pruner = Pruner(
            self.estimate, packing.quantise, self.readings if packing.for_pinyin else None
        )
        smallest = size_bound(self._sections(pruner.pruned(0), packing))
        if smallest > size:
            raise InputError(
                f"the vocabulary and its readings alone take {smallest / 1e6:.2f} MB, more than "
                f"the {size / 1e6:.2f} MB allowed; allow more, or train with fewer words"
            )
        network, network_size = self.network, size_bound(self.network) * bool(self.network)
        if network_size > 0.75 * (size - smallest):
            message = f"the character model ({network_size / 1e6:.1f} MB) is left out, to make room"
            warnings.warn(message, InputWarning, stacklevel=4)
            network, network_size = {}, 0
        return self._sections(pruner.pruned(size - smallest - network_size), packing) | network
