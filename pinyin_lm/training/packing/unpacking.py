"""A model file as an estimate again, for the tools that change or export it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from pinyin_lm.files.arrays import Array, owners
from pinyin_lm.files.container import Section
from pinyin_lm.model._arrays import read_column
from pinyin_lm.model.fields import cost_steps, has_order
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.estimate import LOG_ZERO, Estimate, ScoredLevel
from pinyin_lm.smoothing.guides import GUIDE_WORD, Guide
from pinyin_lm.text.symbols import NAME_PARTS, START_ID
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.readings.table import Readings, Trie


def contents_of(model: Model) -> Contents:
    """Everything in the file."""
    estimate = unpack(model)
    sections = model.file.sections
    network = {
        name: Section.of(data) for name, data in sections.items() if name.startswith("network.")
    }
    words = list(model.vocabulary)
    settings = dict(model.file.settings)
    return Contents(words, _readings(model), estimate, settings, network, model.file.latin_words)


def _column(model: Model, table: str, column: str) -> Array:
    return np.frombuffer(read_column(model.file.sections, table, column), np.uint32)


def _readings(model: Model) -> Readings:
    sections = model.file.sections

    def wide(table: str, column: str) -> Array:
        return _column(model, f"spoken.{table}", column).astype(np.int64)

    parents = np.concatenate(([0], owners(wide("nodes", "children"))))
    tones = wide("items", "tones")
    if "spoken.tone_sets" in sections:
        tones = np.frombuffer(sections["spoken.tone_sets"], np.uint32)[tones]
    return Readings(
        str(sections["syllables"], "ascii").split(),
        _extras(model),
        Trie(wide("nodes", "unit")[: len(parents)], parents),
        owners(wide("nodes", "entries")),
        wide("items", "word"),
        wide("items", "cost") * cost_steps(sections)[0],
        tones,
        np.frombuffer(sections["glyphs"], np.uint32).astype(np.int64),
    )


def _extras(model: Model) -> list[str]:
    text = str(_column(model, "words.points", "point").data, "utf-32-le")
    size = len(model.vocabulary)
    bounds = _column(model, "words.bounds", "start")[size:].tolist()
    firsts = np.frombuffer(model.file.sections.get("words.names", b""), np.uint32)[
        len(NAME_PARTS) :
    ]
    parts = np.searchsorted(firsts, size + np.arange(len(bounds) - 1), "right").tolist()
    return [("", *NAME_PARTS)[part] + text[a:b] for part, (a, b) in zip(parts, pairwise(bounds))]


def unpack(model: Model) -> Estimate:
    """The word model. NumPy trusts every index, so the checksum is verified first."""
    model.verify()
    sections, prefix = model.file.sections, "main."

    def array(name: str, dtype: DTypeLike = np.uint32) -> Array:
        return np.frombuffer(sections[prefix + name], dtype)

    def column(table: str, name: str) -> Array:
        return _column(model, prefix + table, name)

    def keyed(name: str, size: int) -> tuple[Array, Array]:
        keys = column(name, "key")[:size]
        if f"{prefix}{name}.codebook" not in sections:
            return keys, array(f"{name}.values", np.float32)
        return keys, array(f"{name}.codebook", np.float32)[column(name, "code")[:size]]

    levels: list[ScoredLevel] = []
    while has_order(sections, prefix, order := len(levels) + 2):
        starts = column(f"{order}.histories", "start").astype(np.int64)
        history_words, backoffs = keyed(f"{order}.histories", len(starts) - 1)
        if levels:
            parents = owners(column(f"{order - 1}.histories", "children"))
        else:
            history_words, parents = np.arange(len(backoffs), dtype=np.uint32), 0 * history_words
        words, scores = keyed(f"{order}.successors", starts[-1])
        levels.append(ScoredLevel(history_words, parents, starts, words, scores, backoffs))
    guide = None
    if prefix + "guide.words" in sections:
        starts = column("guide.rows", "start").astype(np.int64)
        backoffs = array("guide.backoffs", np.float32)
        guide = Guide(
            array("guide.words", GUIDE_WORD), starts, *keyed("guide.table", starts[-1]), backoffs
        )
    unigrams = array("1.scores", np.float32).copy()
    unigrams[START_ID] = LOG_ZERO  # a model imported from lmplz may have kept its 0
    return Estimate(unigrams, levels, guide)
