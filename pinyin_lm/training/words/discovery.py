"""Finding words in the corpus itself: neighbours that seldom stand without each other."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.text.symbols import UNWRITTEN
from pinyin_lm.training.settings import WORDS

_SAMPLE_TOKENS = 60_000_000
_LEAST_TOGETHER = 8  # times seen in the sample
# A particle such as 的 is too common to reach this, so no fragment starts or ends with one.
_LEAST_LIFT = 100


class Pair(NamedTuple):
    first: str
    second: str
    times: int  # seen in the whole text, as estimated
    cohesion: float  # 1 if neither is ever seen without the other
    lift: float  # how many times commoner than chance would make it


def pairs_by_cohesion(tokens: Tokens, workspace: Workspace) -> Iterator[Pair]:
    """The common pairs of words, the closest first."""
    sample = tokens.sample(min(_SAMPLE_TOKENS, workspace.memory // 50))
    blocks = Tokens(tokens.words, np.zeros(1), sample).stored_sentences(1 << 21)
    tables = count_ngrams(blocks, 2, len(tokens.words), workspace)
    level = tables.levels[1]
    singles = np.maximum(tables.word_counts(), 1.0)
    likely = np.flatnonzero(level.counts[:] >= _LEAST_TOGETHER)
    firsts = level.history_words[:][np.searchsorted(level.starts[:], likely, "right") - 1]
    seconds = level.words[:][likely]
    together = level.counts[:][likely].astype(np.float64)
    apart = singles[firsts] * singles[seconds]
    cohesion = together / np.sqrt(apart)
    counts = (together * tokens.counts.sum() / len(sample)).astype(np.int64)
    order = np.argsort(-cohesion, kind="stable")
    columns = firsts, seconds, counts, cohesion, together * len(sample) / apart
    for first, second, *figures in zip(*(column[order].tolist() for column in columns)):
        pair = Pair(tokens.words[first], tokens.words[second], *figures)
        if pair.first not in UNWRITTEN and pair.second not in UNWRITTEN:
            yield pair


def new_words(tokens: Tokens, hints: Container[str], workspace: Workspace) -> dict[str, int]:
    """The pairs that are one word, joined, with their counts. A hinted one needs less evidence."""

    def is_word(pair: Pair) -> bool:
        if pair.lift < _LEAST_LIFT:
            return pair.cohesion >= WORDS.inseparable_cohesion
        if min(len(pair.first), len(pair.second)) > 1:
            return pair.cohesion >= WORDS.cohesion_of_words
        return pair.cohesion >= WORDS.cohesion_with_character or pair.first + pair.second in hints

    pairs = filter(is_word, pairs_by_cohesion(tokens, workspace))
    return {pair.first + pair.second: pair.times for pair in pairs}
