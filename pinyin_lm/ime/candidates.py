"""The list that a user chooses from."""

from __future__ import annotations

from dataclasses import dataclass, field

from pinyin_lm.decoder._openings import exact_word, is_exact, opening_words, syllables_of
from pinyin_lm.decoder._search import Search

Piece = tuple[str, int, int, int]  # text, first key, end of its keys, match

_PIECES_SPANNED = 4  # of the best sentence, by a word that starts the input
_SENTENCE_MARGIN = 0.7  # how far below the best a sentence may score and still precede the words
_LONE_WORD_LEAD = 1.5


@dataclass(frozen=True)
class Candidate:
    """`text` would take the place of the first `length` keys that are not yet converted."""

    text: str
    length: int
    _pieces: list[Piece] = field(repr=False, compare=False)


def sentence_candidates(paths: list[tuple[float, list[Piece]]], length: int) -> list[Candidate]:
    """The best sentence, and its close rivals of several words."""
    return [
        Candidate("".join([piece[0] for piece in pieces]), length, pieces)
        for rank, (score, pieces) in enumerate(paths)
        if not rank or (score > paths[0][0] - _SENTENCE_MARGIN and len(pieces) > 1)
    ]


def word_candidates(
    search: Search, best: Candidate, limit: int, alone: bool
) -> list[tuple[Candidate, float]]:
    """The words that start the input, each with its score. `alone` says it has no context."""
    ends = [
        end
        for piece in best._pieces[:_PIECES_SPANNED]
        for _, _, end in syllables_of(search, piece[3])
    ]
    lengths = {end: count for count, end in enumerate(ends, 1)}
    return [
        (Candidate(text, end, [(text, 0, end, match)]), score)
        for text, end, match, score in opening_words(search, limit, lengths, alone)
    ]


def lone_word(search: Search, best: Candidate, best_score: float) -> list[Candidate]:
    """With no context, keys that spell one word mostly mean it, and the commonest such word."""
    if not (found := exact_word(search, True)):
        return []
    text, match, score = found
    is_word = len(best._pieces) == 1 and is_exact(search, [best._pieces[0][3]])
    leads = is_word or score + _LONE_WORD_LEAD * (len(text) > 1) > best_score
    return [Candidate(text, best.length, [(text, 0, best.length, match)])] * leads


def exact_rival(search: Search, best: Candidate) -> list[Candidate]:
    """A word that the whole input spells exactly, if the best sentence rests on a fuzzy sound."""
    found = None if is_exact(search, [piece[3] for piece in best._pieces]) else exact_word(search)
    return (
        [Candidate(found[0], best.length, [(found[0], 0, best.length, found[1])])] if found else []
    )
