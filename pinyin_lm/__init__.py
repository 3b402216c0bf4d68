"""Pinyin to Chinese text, with n-gram models and a compiled Viterbi decoder.

The names below are the public interface. The modules under this package are not.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from pinyin_lm.correction.calibration import Calibration, SpeechCalibration, TextCalibration
    from pinyin_lm.correction.characters import Character
    from pinyin_lm.counts.pairs import KeyPairs
    from pinyin_lm.errors import InputError, InputWarning
    from pinyin_lm.ime.candidates.style import Candidate
    from pinyin_lm.ime.composer import Composer
    from pinyin_lm.ime.profile import Profile
    from pinyin_lm.lattices.corrector import Correction, Corrector, LatticeCorrector
    from pinyin_lm.lattices.formats.ctc import ctc_lattice
    from pinyin_lm.lattices.lattice import ScoredLattice
    from pinyin_lm.metrics.cer import ErrorRate, error_rate
    from pinyin_lm.metrics.perplexities import Perplexity, perplexity
    from pinyin_lm.metrics.scoring.scores import Score, score
    from pinyin_lm.model._ngrams import ModelState
    from pinyin_lm.model.model import Model
    from pinyin_lm.pages.lattice_files import read_lattices
    from pinyin_lm.pages.pipeline import ScanResult, read_scan
    from pinyin_lm.pinyin.converter import Converter, convert
    from pinyin_lm.pinyin.results import Result, Word
    from pinyin_lm.proofreading.block_reviewer import Change
    from pinyin_lm.proofreading.file_run import FileSummary
    from pinyin_lm.proofreading.pipeline import correct_file
    from pinyin_lm.proofreading.proofreader import Proofreader, correct
    from pinyin_lm.rescoring.contests import Contest
    from pinyin_lm.speech.formats.reading import NbestList, read_nbest
    from pinyin_lm.speech.rescorer import NbestRescorer, Transcript, rescore
    from pinyin_lm.training.arpa.importing import import_arpa
    from pinyin_lm.training.arpa.writer import export_arpa
    from pinyin_lm.training.pipeline import train
    from pinyin_lm.training.rime.export import export_rime
    from pinyin_lm.training.tools.adapt import Adaptation, adapt
    from pinyin_lm.training.tools.compare import Comparison, compare
    from pinyin_lm.training.tools.count import count
    from pinyin_lm.training.tools.mix import mix
    from pinyin_lm.training.tools.prune import prune
    from pinyin_lm.training.tools.statistics import character_pairs, class_pairs, word_classes
    from pinyin_lm.training.tools.tune import tune

# Imported on first use, so that converting never loads NumPy, jieba or pypinyin.
_HOMES = {
    "correction.calibration": ("Calibration", "SpeechCalibration", "TextCalibration"),
    "correction.characters": ("Character",),
    "counts.pairs": ("KeyPairs",),
    "errors": ("InputError", "InputWarning"),
    "ime.candidates.style": ("Candidate",),
    "ime.composer": ("Composer",),
    "ime.profile": ("Profile",),
    "lattices.corrector": ("Correction", "Corrector", "LatticeCorrector"),
    "lattices.formats.ctc": ("ctc_lattice",),
    "lattices.lattice": ("ScoredLattice",),
    "metrics.cer": ("ErrorRate", "error_rate"),
    "metrics.perplexities": ("Perplexity", "perplexity"),
    "metrics.scoring.scores": ("Score", "score"),
    "model._ngrams": ("ModelState",),
    "model.model": ("Model",),
    "pages.lattice_files": ("read_lattices",),
    "pages.pipeline": ("ScanResult", "read_scan"),
    "pinyin.converter": ("Converter", "convert"),
    "pinyin.results": ("Result", "Word"),
    "proofreading.block_reviewer": ("Change",),
    "proofreading.file_run": ("FileSummary",),
    "proofreading.pipeline": ("correct_file",),
    "proofreading.proofreader": ("Proofreader", "correct"),
    "rescoring.contests": ("Contest",),
    "speech.formats.reading": ("NbestList", "read_nbest"),
    "speech.rescorer": ("NbestRescorer", "Transcript", "rescore"),
    "training.arpa.importing": ("import_arpa",),
    "training.arpa.writer": ("export_arpa",),
    "training.rime.export": ("export_rime",),
    "training.pipeline": ("train",),
    "training.tools.adapt": ("Adaptation", "adapt"),
    "training.tools.compare": ("Comparison", "compare"),
    "training.tools.count": ("count",),
    "training.tools.mix": ("mix",),
    "training.tools.prune": ("prune",),
    "training.tools.statistics": ("character_pairs", "class_pairs", "word_classes"),
    "training.tools.tune": ("tune",),
}

__all__ = [
    "Adaptation",
    "Calibration",
    "Candidate",
    "Change",
    "Character",
    "Comparison",
    "Composer",
    "Contest",
    "Converter",
    "Correction",
    "Corrector",
    "ErrorRate",
    "FileSummary",
    "InputError",
    "InputWarning",
    "KeyPairs",
    "LatticeCorrector",
    "Model",
    "ModelState",
    "NbestList",
    "NbestRescorer",
    "Perplexity",
    "Profile",
    "Proofreader",
    "Result",
    "ScanResult",
    "Score",
    "ScoredLattice",
    "SpeechCalibration",
    "TextCalibration",
    "Transcript",
    "Word",
    "adapt",
    "character_pairs",
    "class_pairs",
    "compare",
    "convert",
    "correct",
    "correct_file",
    "count",
    "ctc_lattice",
    "error_rate",
    "export_arpa",
    "export_rime",
    "import_arpa",
    "mix",
    "perplexity",
    "prune",
    "read_lattices",
    "read_nbest",
    "read_scan",
    "rescore",
    "score",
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
