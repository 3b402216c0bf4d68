"""Cutting a text into the words that suit it, by one unigram model fitted to it.

A general segmenter cuts the same characters differently in different places, which splits their
counts. One unigram model is consistent.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.text.symbols import RESERVED
from pinyin_lm.training.settings import WORDS
from pinyin_lm.training.words.candidates import Candidates
from pinyin_lm.training.words.cutting import cut_again
from pinyin_lm.training.words.discovery import new_words

_SAMPLE_CHARACTERS = 70_000_000
_DISCOVERIES = 2  # each may join two words, so these find words of up to four parts
_AS_COUNTS = 1e10


def cut_into_words(characters: Tokens, candidates: Candidates, workspace: Workspace) -> Tokens:
    """A text of single characters, in every candidate and new word that it turns out to use."""
    singles = characters.words[len(RESERVED) :]
    written = set(singles)
    listed = [word for word in candidates.votes if written.issuperset(word)]

    def cut(text: Tokens, counts: Mapping[str, int], words: list[str]) -> Tokens:
        words = list(
            dict.fromkeys([*RESERVED, *singles, *filter(candidates.allows, counts), *words])
        )
        shares = np.array([counts.get(word, 0) for word in words]) / max(sum(counts.values()), 1)
        shares += WORDS.dictionary_weight * np.array(
            [candidates.shares.get(word, 0) for word in words]
        )
        weights = (shares + WORDS.candidate_share) * _AS_COUNTS
        return cut_again(text, words, weights, workspace).without_unused()

    stretches = characters.sample(min(_SAMPLE_CHARACTERS, workspace.memory // 50))
    sample = Tokens(characters.words, np.bincount(stretches), stretches)
    current = cut(sample, {}, [word for word in listed if word in candidates.shares])
    for _ in range(_DISCOVERIES):
        counts = _counts(current) | new_words(current, candidates.votes, workspace)
        current = cut(sample, counts, [])
    return cut(characters, _counts(current), listed)


def _counts(tokens: Tokens) -> dict[str, int]:
    return dict(zip(tokens.words, tokens.counts.tolist()))
