"""What every source and filter looks at: the keys, and the finished search over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from pinyin_lm.decoder import _openings
from pinyin_lm.decoder._openings import Openings, Spelling, WordSource
from pinyin_lm.decoder._search import Search
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.stock import FIRST_LETTER

# Sets of the ways in which keys may stand for a word.
SPELT = Spelling.EXACT | Spelling.FUZZY
GUESSED = Spelling.SHORTENED | Spelling.MISTYPED

NO_MATCH = -1


class Piece(NamedTuple):
    """One word of a reading, or a run of keys that stays as it was typed."""

    text: str
    start: int  # in the keys
    end: int
    match: int = NO_MATCH  # the search's numbers for the match and for its word
    word: int = NO_MATCH

    @property
    def is_converted(self) -> bool:
        return self.match != NO_MATCH


class Reading(NamedTuple):
    """One way to convert the keys, or the first of them."""

    score: float
    pieces: list[Piece]

    @property
    def text(self) -> str:
        return "".join([piece.text for piece in self.pieces])

    def raised_by(self, lead: float) -> Reading:
        return _as_reading((self.score + lead, self.pieces))

    @property
    def is_one_piece(self) -> bool:
        return len(self.pieces) == 1


class Syllable(NamedTuple):
    """One syllable of a converted piece."""

    number: int  # in the model's list
    start: int  # in the keys
    end: int
    cost: float  # 0 if the keys spell it exactly

    @property
    def is_letter(self) -> bool:
        """Whether it stands for itself, as the T of T恤 does."""
        return self.number >= FIRST_LETTER


# A named tuple's own constructor is written in Python, and each key makes dozens of them. These
# take a plain tuple, and are several times as fast.
_as_piece: Callable[[Any], Piece] = partial(tuple.__new__, Piece)
_as_reading: Callable[[Any], Reading] = partial(tuple.__new__, Reading)
_as_syllable: Callable[[Any], Syllable] = partial(tuple.__new__, Syllable)


class Query:
    """It holds until the search changes.

    `sentences` are the search's best paths. `latin_cost` is that of the Latin word which the keys
    spell, if they do.
    """

    def __init__(
        self,
        search: Search,
        keys: str,
        sentences: list[Reading],
        has_context: bool,
        latin_cost: float | None,
    ) -> None:
        self.search = search
        self.keys = keys
        self.sentences = sentences
        self.has_context = has_context
        self.latin_cost = latin_cost
        self.is_spelt = self.is_spelt_up_to(len(keys))
        self.word_lead = CANDIDATES.word_lead if self.is_spelt else CANDIDATES.guessed_word_lead
        if not has_context:
            self.word_lead += CANDIDATES.lone_word_lead
        # The words for all the keys, best first. Each source goes on where the last one stopped.
        # Wrapped in `chain`, so that a source which is dropped halfway does not close it.
        spellings = SPELT if self.is_spelt else SPELT | GUESSED
        self.whole_words = chain(self.words(len(keys), spellings))

    def is_spelt_up_to(self, end: int) -> bool:
        """Whether so many of the keys are whole syllables."""
        return _openings.is_spelt(self.search, end)

    def words(
        self,
        end: int,
        spellings: int,
        *,
        unseen: bool = False,
        syllables: int = 0,
        least_score: float = float("-inf"),
    ) -> Iterator[Reading]:
        """The words for the first `end` keys, best first.

        `unseen` asks instead for characters that the model never saw, and `syllables` for only the
        words of that length.
        """
        opens_sentence = 1.0 if self.has_context else CANDIDATES.opens_sentence
        found = Openings(
            self.search, end, spellings, opens_sentence, unseen, syllables, least_score
        )
        return (_as_reading((score, [_as_piece(piece)])) for score, piece in found)

    def spellings_of(self, reading: Reading) -> int:
        """The set of the ways in which the keys stand for its words."""
        return _openings.spellings_of(self.search, reading.pieces)

    def is_personal(self, reading: Reading) -> bool:
        """Whether all its words come from the user's profile."""
        sources = (_openings.source_of(self.search, piece.word) for piece in reading.pieces)
        return all(source == WordSource.PERSONAL for source in sources)


def as_readings(
    paths: Iterable[tuple[float, Sequence[tuple[str, int, int, int, int]]]],
) -> list[Reading]:
    """The decoder's paths, with their fields named."""
    return [_as_reading((score, list(map(_as_piece, pieces)))) for score, pieces in paths]


def syllables_of(search: Search, piece: Piece) -> list[Syllable]:
    """Empty for a piece that is not converted."""
    return list(map(_as_syllable, _openings.syllables_of(search, piece.match)))
