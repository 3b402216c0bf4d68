"""A model file as an estimate again, for the tools that change or export it."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from pinyin_lm.files.arrays import Array, owners
from pinyin_lm.files.container import Section
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.estimate import Estimate, ScoredLevel
from pinyin_lm.smoothing.guides import GUIDE_WORD, Guide
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.packing.lexicon import ENTRY, FIXED_POINT, RUN_BITS
from pinyin_lm.training.readings.table import Readings, Trie


def contents_of(model: Model) -> Contents:
    """Everything in the file."""
    estimate, sections = unpack(model), model._file.sections
    network = {
        name: Section.of(data) for name, data in sections.items() if name.startswith("network.")
    }
    return Contents(
        list(model.vocabulary), _readings(model), estimate, dict(model._settings), network
    )


def _readings(model: Model) -> Readings:
    sections = model._file.sections

    def array(name: str) -> Array:
        return np.frombuffer(sections[name], np.uint32).astype(np.int64)

    children, starts = array("spoken.links").reshape(-1, 2).T
    trie = Trie(array("spoken.units") >> RUN_BITS, np.concatenate(([0], owners(children))))
    entries = np.frombuffer(sections["spoken.entries"], ENTRY)
    extras = str(sections["words.text"], "utf-32-le")[
        array("words.starts")[len(model.vocabulary)] :
    ]
    return Readings(
        str(sections["syllables"], "ascii").split(),
        list(extras),
        trie,
        owners(starts),
        entries["word"].astype(np.int64),
        entries["cost"] / FIXED_POINT,
        array("spoken.tones"),
        array("glyphs"),
    )


def unpack(model: Model) -> Estimate:
    """The word model. NumPy trusts every index, so the checksum is verified first."""
    model.verify()
    sections, prefix = model._file.sections, "main."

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
