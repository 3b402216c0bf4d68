"""Pinyin to Chinese text, with n-gram models and a compiled Viterbi decoder.

The names below are the public interface. The modules under this package are not.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from pinyin_lm.adaptation import Adaptation, adapt
    from pinyin_lm.comparison import Comparison, compare
    from pinyin_lm.counts.pairs import KeyPairs
    from pinyin_lm.errors import InputError, InputWarning
    from pinyin_lm.ime.candidates import Candidate
    from pinyin_lm.ime.composer import Composer
    from pinyin_lm.ime.profile import Profile
    from pinyin_lm.metrics.cer import ErrorRate, error_rate
    from pinyin_lm.metrics.perplexities import Perplexity, perplexity
    from pinyin_lm.model._ngrams import ModelState
    from pinyin_lm.model.arpa_writer import export_arpa
    from pinyin_lm.model.mixing import mix
    from pinyin_lm.model.model import Model
    from pinyin_lm.model.shrinking import prune
    from pinyin_lm.ocr.calibration import Calibration
    from pinyin_lm.ocr.corrector import Character, Correction, Corrector
    from pinyin_lm.ocr.ctc import ctc_lattice
    from pinyin_lm.ocr.lattice import ScoredLattice
    from pinyin_lm.ocr.reading import read_lattices
    from pinyin_lm.ocr.tuning import tune
    from pinyin_lm.pinyin.converter import Converter, Result, Word, convert
    from pinyin_lm.training import (
        character_pairs,
        class_pairs,
        count,
        import_arpa,
        train,
        word_classes,
    )

# Imported on first use, so that converting never loads NumPy, jieba or pypinyin.
_HOMES = {
    "adaptation": ("Adaptation", "adapt"),
    "comparison": ("Comparison", "compare"),
    "counts.pairs": ("KeyPairs",),
    "errors": ("InputError", "InputWarning"),
    "ime.candidates": ("Candidate",),
    "ime.composer": ("Composer",),
    "ime.profile": ("Profile",),
    "metrics.cer": ("ErrorRate", "error_rate"),
    "metrics.perplexities": ("Perplexity", "perplexity"),
    "model._ngrams": ("ModelState",),
    "model.arpa_writer": ("export_arpa",),
    "model.mixing": ("mix",),
    "model.model": ("Model",),
    "model.shrinking": ("prune",),
    "ocr.calibration": ("Calibration",),
    "ocr.corrector": ("Character", "Correction", "Corrector"),
    "ocr.ctc": ("ctc_lattice",),
    "ocr.lattice": ("ScoredLattice",),
    "ocr.reading": ("read_lattices",),
    "ocr.tuning": ("tune",),
    "pinyin.converter": ("Converter", "Result", "Word", "convert"),
    "training": ("character_pairs", "class_pairs", "import_arpa", "train", "word_classes", "count"),
}

__all__ = [
    "Adaptation",
    "Calibration",
    "Candidate",
    "Character",
    "Comparison",
    "Composer",
    "Converter",
    "Correction",
    "Corrector",
    "ErrorRate",
    "InputError",
    "InputWarning",
    "KeyPairs",
    "Model",
    "ModelState",
    "Perplexity",
    "Profile",
    "Result",
    "ScoredLattice",
    "Word",
    "adapt",
    "character_pairs",
    "class_pairs",
    "compare",
    "convert",
    "count",
    "ctc_lattice",
    "error_rate",
    "export_arpa",
    "import_arpa",
    "mix",
    "perplexity",
    "prune",
    "read_lattices",
    "train",
    "tune",
    "word_classes",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
