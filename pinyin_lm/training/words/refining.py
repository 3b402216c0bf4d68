"""A better vocabulary: new words from the corpus, and the text cut again by its own word counts.

A general segmenter cuts the same characters differently in different places, which splits their
counts. Cutting by one unigram model is consistent.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Protocol

import numpy as np

from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Rewriting, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, Ragged
from pinyin_lm.text.symbols import PLACEHOLDERS, RESERVED, UNKNOWN_ID

# A word that stands for no text is spelt as a control code, which clauses never hold.
_STAND_INS = {word: chr(code) for code, word in enumerate((*RESERVED, *PLACEHOLDERS), 1)}
# Numbers are cut small, since any digit can follow any other.
_NUMERAL = re.compile("[零一二两三四五六七八九十百千万亿幺点]{3,}")
_SAMPLE_TOKENS = 40_000_000
_LEAST_NEW_WORD = 8  # times seen in the sample
_NEW_SHARE = 0.25


class Cutter(Protocol):
    def cut(self, points: Array) -> tuple[Array, Array]: ...


# Makes a segmenter from words and their counts. The decoder is one, so it is handed in.
CutterMaker = Callable[[list[str], Array], Cutter]


def refined(
    tokens: Tokens, size: int, longest: int, make: CutterMaker, workspace: Workspace
) -> Tokens:
    """The text in its single characters and at most `size` words of at most `longest`."""
    counts = dict(zip(tokens.words, tokens.counts.tolist()))
    fixed = [
        *RESERVED,
        *(word for word in PLACEHOLDERS if word in counts),
        *characters_of(tokens.words),
    ]

    def cut(counts: Mapping[str, int], limit: int) -> tuple[Tokens, dict[str, int]]:
        words = [
            w for w, n in counts.items() if n and 1 < len(w) <= longest and w not in _STAND_INS
        ]
        words = [word for word in words if not _NUMERAL.fullmatch(word)]
        words = fixed + sorted(words, key=lambda word: (-counts[word], word))[:limit]
        result = cut_again(
            tokens, words, np.array([counts.get(w, 0) + 0.5 for w in words]), make, workspace
        )
        return result, dict(zip(words, result.counts.tolist()))

    current, counts = cut(counts, size + size // 4)
    _, counts = cut(counts | new_words(current, int(size * _NEW_SHARE), workspace), 2 * size)
    return cut(counts, size)[0].without_unused()


def characters_of(words: Iterable[str]) -> list[str]:
    """The characters that words are written with."""
    return sorted({character for word in words if word not in _STAND_INS for character in word})


def cut_again(
    tokens: Tokens, words: list[str], counts: Array, make: CutterMaker, workspace: Workspace
) -> Tokens:
    """The same text in other words, which start with the reserved ones."""
    cutter = make([_STAND_INS.get(word, word) for word in words], counts)
    points, starts = Ragged.of_text([_STAND_INS.get(word, word) for word in tokens.words])
    spell = Rewriting(starts, points)
    stored, totals = workspace.column(np.uint32), np.zeros(len(words), np.int64)
    for block in workspace.map(lambda block: cutter.cut(spell(block))[0], tokens.sentences()):
        block[block >= len(words)] = UNKNOWN_ID
        stored.append(block)
        totals += np.bincount(block, minlength=len(words))
    return Tokens(words, totals, stored)


def new_words(tokens: Tokens, limit: int, workspace: Workspace) -> dict[str, int]:
    """The pairs of words that least often stand without each other, joined, with their counts."""
    sample = tokens.sample(min(_SAMPLE_TOKENS, workspace.memory // 50))
    blocks = Tokens(tokens.words, np.zeros(1), sample).stored_sentences(1 << 21)
    tables = count_ngrams(blocks, 2, len(tokens.words), workspace)
    level, singles = tables.levels[1], tables.word_counts()
    likely = np.flatnonzero(level.counts[:] >= _LEAST_NEW_WORD)
    firsts = level.history_words[:][np.searchsorted(level.starts[:], likely, "right") - 1]
    seconds, together = level.words[:][likely], level.counts[:][likely]
    cohesion = together / np.sqrt(np.maximum(singles[firsts], 1.0) * singles[seconds])
    scale = tokens.counts.sum() / len(sample)
    found = {}
    for pair in np.argsort(-cohesion, kind="stable").tolist():
        first, second = tokens.words[firsts[pair]], tokens.words[seconds[pair]]
        if first not in _STAND_INS and second not in _STAND_INS:
            found[first + second] = int(together[pair] * scale)
        if len(found) >= limit:
            break
    return found
