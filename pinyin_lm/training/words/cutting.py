"""Cutting a numbered text into other words."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from pinyin_lm.counts.tokens import Rewriting, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Ragged
from pinyin_lm.text.symbols import UNKNOWN_ID, UNWRITTEN
from pinyin_lm.training.words.segmenting import segmenter_for

# A word that stands for no text is spelt as a control code, which clauses never hold.
_STAND_INS = {word: chr(code) for code, word in enumerate(UNWRITTEN, 1)}


def characters_of(words: Iterable[str]) -> list[str]:
    """The characters that words are written with."""
    return sorted({character for word in words if word not in UNWRITTEN for character in word})


def cut_again(tokens: Tokens, words: list[str], counts: Array, workspace: Workspace) -> Tokens:
    """The same text in other words, which start with the reserved ones."""
    segmenter = segmenter_for([_STAND_INS.get(word, word) for word in words], counts)
    points, starts = Ragged.of_text([_STAND_INS.get(word, word) for word in tokens.words])
    spell = Rewriting(starts, points)
    stored = workspace.column(np.uint32)
    totals = np.zeros(len(words), np.int64)
    for block in workspace.map(lambda block: segmenter.cut(spell(block))[0], tokens.sentences()):
        block[block >= len(words)] = UNKNOWN_ID
        stored.append(block)
        totals += np.bincount(block, minlength=len(words))
    return Tokens(words, totals, stored, prose=tokens.prose)
