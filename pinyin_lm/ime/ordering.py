"""In what order the readings of some keys are listed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from operator import itemgetter

from pinyin_lm.decoder._openings import (
    Openings,
    Reading,
    Source,
    is_spelt,
    placeholder_score,
    readings_of,
    source_of,
    syllables_of,
)
from pinyin_lm.decoder._search import Search
from pinyin_lm.ime import coarse
from pinyin_lm.text.symbols import LATIN, PLACEHOLDERS

Piece = tuple[str, int, int, int, int]  # text, first key, end of its keys, match, word
Scored = tuple[float, list[Piece]]

_SPELT = Reading.EXACT | Reading.FUZZY
_GUESSED = Reading.SHORTENED | Reading.MENDED

# Base-10 units. Most inputs are one word, so a word has a lead over a sentence of several.
_WORD_LEAD = 0.7
_GUESSED_WORD_LEAD = 1.3
_LONE_WORD_LEAD = 1.0  # added where there is no context
_OPENS_SENTENCE = 0.1  # the chance that input with no context does
_RIVAL_MARGIN = 0.7  # how far below the first a further sentence may be
_SENTENCE_MARGIN = 2.0  # and the best sentence, which beyond that is nonsense
_SPELT_LATIN_COST = 1.0  # of a Latin word that is pinyin too
_CORRECTION_MARGIN = 1.0
_HABIT_MARGIN = 0.4  # how far below what the keys spell the user's own word may be, by its initials
_SLIP_MARGIN = 1.5  # and a word that rests on a slip, to come before shorter words

_LEADING_WORDS = 8  # that compete with the sentences
_MOST_GUESSED = 40  # words of one length, before shorter ones get their turn
_MOST_CORRECTIONS = 2
_PIECES_SPANNED = 4  # of the first reading, by a word that starts the input


class Order:
    """Readings of all the keys come first, by score. Words that start the input follow.

    It holds until the search changes. A text may come more than once. `latin_cost` is that of the
    Latin word that the keys spell, if they do.
    """

    def __init__(
        self,
        search: Search,
        keys: str,
        sentences: list[Scored],
        alone: bool,
        latin_cost: float | None,
    ) -> None:
        size = len(keys)
        self._search, self._size = search, size
        self._opens_sentence = _OPENS_SENTENCE if alone else 1.0
        self.is_spelt = is_spelt(search, size)
        self._words = self._openings(size, _SPELT if self.is_spelt else _SPELT | _GUESSED)
        self._lead = (_WORD_LEAD if self.is_spelt else _GUESSED_WORD_LEAD) + _LONE_WORD_LEAD * alone
        ranked = self._by_score(sentences)
        if latin_cost is not None:  # the search may have dropped it, since it gives words no lead
            score = placeholder_score(search, PLACEHOLDERS.index(LATIN)) - latin_cost + self._lead
            score -= _SPELT_LATIN_COST * self.is_spelt
            if score >= ranked[0][0] - _RIVAL_MARGIN:
                ranked.append((score, [(keys, 0, size, -1, -1)]))
        ranked.sort(key=itemgetter(0), reverse=True)
        self._best_score = ranked[0][0]
        self._leaders = [pieces for score, pieces in ranked if self._is_welcome(score, pieces)]
        if self.is_spelt:
            self._put_exact_word_first()
            self._add_corrections()
        if alone:
            self._demote_coarse_words()

    def __iter__(self) -> Iterator[list[Piece]]:
        yield from self._leaders
        search, size = self._search, self._size
        for score, piece in islice(self._words, None if self.is_spelt else _MOST_GUESSED):
            if self._is_welcome(score + self._lead, [piece]):
                yield [piece]
        # First the words that end where a syllable of the first reading does.
        ends = [
            end
            for piece in self._leaders[0][:_PIECES_SPANNED]
            for _, _, end, _ in syllables_of(search, piece[3])
        ]
        for count, end in reversed([*enumerate(ends, 1)]):
            if end < size and is_spelt(search, end):
                yield from _singly(self._openings(end, _SPELT))
            elif end < size:
                slips = readings_of(search, self._leaders[0]) & Reading.MENDED
                words = self._openings(end, _SPELT | Reading.SHORTENED | slips, count)
                yield from _singly(islice(words, _MOST_GUESSED))
        for readings, unknown in (
            (_SPELT, False),
            (_SPELT, True),
            (_GUESSED, False),
            (_GUESSED, True),
        ):
            for end in range(size, 0, -1):
                yield from _singly(Openings(search, end, readings, self._opens_sentence, unknown))

    def _openings(self, end: int, readings: int, length: int = 0) -> Openings:
        return Openings(self._search, end, readings, self._opens_sentence, False, length)

    def _by_score(self, sentences: list[Scored]) -> list[Scored]:
        ranked = [
            (score + self._lead, [piece]) for score, piece in islice(self._words, _LEADING_WORDS)
        ]
        texts = {pieces[0][0] for _, pieces in ranked}
        top = max(sentences[0][0], ranked[0][0]) if ranked else sentences[0][0]
        for rank, (score, pieces) in enumerate(sentences):
            if len(pieces) == 1 and pieces[0][3] < 0:
                score += self._lead  # a Latin word is a word too
            is_near = score >= top - (_RIVAL_MARGIN if rank else _SENTENCE_MARGIN)
            if is_near and not (len(pieces) == 1 and pieces[0][0] in texts):
                ranked.append((score, pieces))
        return sorted(ranked, key=itemgetter(0), reverse=True) or sentences[:1]

    def _is_welcome(self, score: float, pieces: list[Piece]) -> bool:
        return (
            self.is_spelt
            or score >= self._best_score - _SLIP_MARGIN
            or not readings_of(self._search, pieces) & Reading.MENDED
        )

    def _put_exact_word_first(self) -> None:
        """Keys that spell one word exactly are not taken for a fuzzy spelling of another."""
        if readings_of(self._search, self._leaders[0]) & Reading.FUZZY:
            self._leaders[:0] = _singly(islice(self._openings(self._size, Reading.EXACT), 1))

    def _add_corrections(self) -> None:
        """Beside keys that are spelt out, a guess must be likelier than all that they spell."""
        floor = self._best_score - self._lead
        guesses = Openings(
            self._search,
            self._size,
            _GUESSED,
            self._opens_sentence,
            False,
            0,
            floor - _HABIT_MARGIN,
        )
        found = [
            x for x in islice(guesses, _MOST_CORRECTIONS) if x[0] >= floor or self._is_habit(x[1])
        ]
        if not found:
            return
        self._leaders[1:1] = _singly(found)
        score, piece = found[0]
        # It leads over a patchwork of words, and over anything if the user writes it by initials.
        if (len(self._leaders[0]) > 1 and score > floor + _CORRECTION_MARGIN) or self._is_habit(
            piece
        ):
            self._leaders.insert(0, [piece])

    def _is_habit(self, piece: Piece) -> bool:
        return (
            self._is_personal([piece]) and readings_of(self._search, [piece]) == Reading.SHORTENED
        )

    def _demote_coarse_words(self) -> None:
        """Unless the user has written it before."""
        first = self._leaders[0]
        if coarse.is_coarse(_text_of(first)) and not self._is_personal(first):
            # A real word is preferred, even a shorter one.
            polite = (p for p in self if len(p) == 1 and not coarse.is_coarse(_text_of(p)))
            self._leaders = [*islice(polite, 1), *self._leaders]

    def _is_personal(self, pieces: list[Piece]) -> bool:
        return all(source_of(self._search, piece[4]) == Source.PERSONAL for piece in pieces)


def _singly(words: Iterable[tuple[float, Piece]]) -> Iterator[list[Piece]]:
    return ([piece] for _, piece in words)


def _text_of(pieces: list[Piece]) -> str:
    return "".join([piece[0] for piece in pieces])
