"""The public calls that return the character and class tables behind the guided methods."""

from __future__ import annotations

from typing import Any

from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.files.reading import Paths
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.training.counted import Counted
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.pipeline import count_corpus


def _counted_bigrams(corpus: Paths, smoothing: str, options: dict[str, Any]) -> Counted:
    return count_corpus(corpus, [method_named(smoothing)], TrainingOptions(order=2, **options))


def character_pairs(corpus: Paths, **options: Any) -> KeyPairs:
    """How often each word's first character follows the last one of the word before."""
    return _counted_bigrams(corpus, "scb-katz", options).pairs("characters")


def word_classes(corpus: Paths, **options: Any) -> dict[str, str]:
    """Each word's class, as `train` would find it. The result can be passed as `classes`."""
    counted = _counted_bigrams(corpus, "wordclass-katz", options)
    return dict(zip(counted.corpus.tokens.words, counted.word_classes))


def class_pairs(corpus: Paths, **options: Any) -> KeyPairs:
    """How often each word class follows each other."""
    return _counted_bigrams(corpus, "wordclass-katz", options).pairs("classes")
