"""A model file as an estimate again, for the tools that change or export it."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from pinyin_lm.counts.columns import Array, owners
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.estimate import Estimate, ScoredLevel
from pinyin_lm.smoothing.guides import GUIDE_WORD, Guide


def unpack(model: Model, prefix: str = "main.") -> Estimate:
    """The n-grams under a prefix. NumPy trusts every index, so the checksum is verified first."""
    model.verify()
    sections = model._file.sections

    def array(name: str, dtype: DTypeLike = np.uint32) -> Array:
        return np.frombuffer(sections[prefix + name], dtype)

    def keyed(name: str) -> tuple[Array, Array]:
        keys = array(f"{name}.keys")
        if f"{prefix}{name}.codebook" not in sections:
            return keys, array(f"{name}.values", np.float32)
        codebook = array(f"{name}.codebook", np.float32)
        return keys >> len(codebook).bit_length() - 1, codebook[keys & len(codebook) - 1]

    levels: list[ScoredLevel] = []
    while f"{prefix}{(order := len(levels) + 2)}.starts" in sections:
        history_words, backoffs = keyed(f"{order}.histories")
        parents = owners(array(f"{order - 1}.children")) if levels else 0 * history_words
        words, scores = keyed(f"{order}.successors")
        starts = array(f"{order}.starts").astype(np.int64)
        levels.append(ScoredLevel(history_words, parents, starts, words, scores, backoffs))
    guide = None
    if prefix + "guide.words" in sections:
        starts, backoffs = (
            array("guide.starts").astype(np.int64),
            array("guide.backoffs", np.float32),
        )
        guide = Guide(array("guide.words", GUIDE_WORD), starts, *keyed("guide.table"), backoffs)
    return Estimate(array("1.scores", np.float32), levels, guide)
