"""Pinyin to Chinese text, with n-gram models and a compiled Viterbi decoder.

The names below are the public interface. The modules under this package are not.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from pinyin_lm.errors import InputError, TrainingWarning
    from pinyin_lm.metrics.cer import ErrorRate, error_rate
    from pinyin_lm.metrics.perplexities import Perplexity, perplexity
    from pinyin_lm.model.model import Model
    from pinyin_lm.pinyin.converter import Converter, Result, Word, convert
    from pinyin_lm.training import train

# Imported on first use, so that converting never loads NumPy, jieba or pypinyin.
_HOMES = {
    "errors": ("InputError", "TrainingWarning"),
    "metrics.cer": ("ErrorRate", "error_rate"),
    "metrics.perplexities": ("Perplexity", "perplexity"),
    "model.model": ("Model",),
    "pinyin.converter": ("Converter", "Result", "Word", "convert"),
    "training": ("train",),
}

__all__ = [
    "Converter",
    "ErrorRate",
    "InputError",
    "Model",
    "Perplexity",
    "Result",
    "TrainingWarning",
    "Word",
    "convert",
    "error_rate",
    "perplexity",
    "train",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
