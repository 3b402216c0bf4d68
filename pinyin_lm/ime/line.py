"""One run of keys after some written text: its live search, and the candidates that it gives.

A `Composer` has one for the keys that are not yet converted, and a second for those before the
cursor when that has been moved back.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice, pairwise

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._openings import WordSource, is_spelt, source_of
from pinyin_lm.decoder._paths import NoPathError
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.decoder._predictions import last_word, next_words
from pinyin_lm.ime import coarse
from pinyin_lm.ime._editing import LiveLine
from pinyin_lm.ime.candidates.pipeline import list_candidates
from pinyin_lm.ime.candidates.query import Piece, Query, Syllable, as_readings, syllables_of
from pinyin_lm.ime.candidates.style import Listed, Style
from pinyin_lm.ime.lessons import Choice, ChosenWord
from pinyin_lm.ime.settings import CANDIDATES
from pinyin_lm.ime.stock import FIRST_LETTER
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.results import Word
from pinyin_lm.pinyin.settings import CONVERSION, has_many_words
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.text.symbols import HAN

_FIRST_CHARACTERS = re.compile(f"[{HAN}]*")
_LATIN_WORD = re.compile("[A-Za-z][A-Za-z0-9]*")
_NO_PINYIN = "ß"  # stands for written Latin text, which must not be read as keys
_LARGEST_SLICE = 2**31 - 1


class Line:
    """Its candidates hold until it is changed."""

    def __init__(
        self,
        model: Model,
        lexicon: Lexicon,
        keyboard: Keyboard,
        style: Style,
        tones: bool,
        personal: PersonalLexicon,
    ) -> None:
        self._model = model
        self._lexicon = lexicon
        self._keyboard = keyboard
        self._style = style
        self.personal = personal
        decoder = LineDecoder(keyboard.table, lexicon, self.personal)
        self._reader = decoder.reader
        self._reader.uses_tones = tones
        self._reader.chinese_punctuation = style.punctuation
        self._reader.latin_words = None if keyboard.has_nine_keys else style.english.words
        self._search = decoder.search
        CANDIDATES.limits.apply(self._search)
        self._search.open_end = CONVERSION.open_end
        self._search.spelt_cost = CANDIDATES.spelt_cost
        self._search.spelt_slip_cost = CANDIDATES.spelt_slip_cost
        if has_many_words(lexicon):
            self._search.set_mixing(CANDIDATES.mixing)
        self._live = LiveLine(decoder, CANDIDATES.straddle_cost)
        self._listed: list[Listed] = []
        self._unlisted: Iterator[Listed] | None = None  # the rest, once the list is begun
        self._first_reading: Sequence[Piece] = ()  # once a rescorer's has been put before it
        self.restart("", 0)

    @property
    def columns_searched(self) -> int:
        return self._live.columns_searched

    @property
    def is_spelt(self) -> bool:
        """Whether the keys are whole syllables."""
        return is_spelt(self._search, len(self.keys))

    def restart(self, context: str, open_quotes: int) -> None:
        """Drop the keys. The next follow `context`."""
        self._has_context = bool(context)
        context = _LATIN_WORD.sub(_NO_PINYIN, context)
        last_characters = _FIRST_CHARACTERS.match(context[::-1])
        self._live.restart(context, last_characters.end() if last_characters else 0)
        self._reader.open_quotes = open_quotes
        self._set_keys("")

    def update(self, keys: str) -> None:
        """Only the part of the search from the first changed key is done again."""
        self._live.update(self._keyboard.translate(keys))
        self._set_keys(keys)

    def candidates(self, count: int) -> list[Listed]:
        """At least the first `count`, if there are so many."""
        if self.keys and count > len(self._listed):
            if self._unlisted is None:
                self._unlisted = list_candidates(self._query(), self._style)
            self._listed += islice(self._unlisted, min(count - len(self._listed), _LARGEST_SLICE))
        return self._listed

    def syllables(self) -> tuple[str, ...]:
        """The keys, cut as the first candidate reads them."""
        if not self.keys:
            return ()
        starts = {0}
        for piece in self._first_reading or self.candidates(1)[0].pieces:
            syllables = syllables_of(self._search, piece)
            starts.add(piece.start)
            starts.update(
                b.start for a, b in pairwise(syllables) if not (a.is_letter and b.is_letter)
            )
        bounds = sorted(starts)
        return tuple(self.keys[start:end] for start, end in zip(bounds, [*bounds[1:], None]))

    def syllable_at(self, start: int) -> str | None:
        """The one that the first candidate reads from that key on."""
        pieces = self.candidates(1)[0].pieces
        syllables = (each for piece in pieces for each in syllables_of(self._search, piece))
        found = next(
            (each for each in syllables if each.start == start and not each.is_letter), None
        )
        return found and self._lexicon.syllables[found.number]

    def first_reading(self) -> list[Syllable]:
        """The syllables of the first candidate; none unless it spells out all the keys."""
        first = self.candidates(1)[0]
        syllables = [each for piece in first.pieces for each in syllables_of(self._search, piece)]
        is_whole = first.length == len(self.keys) and len(syllables) == len(first.model_text)
        is_exact = not any(each.cost or each.is_letter for each in syllables)
        return syllables if is_whole and is_exact and not self._first_reading else []

    def put_first(self, words: Sequence[Word]) -> bool:
        """A rescorer's words for the keys lead, unless they undo a word that the user taught."""
        first = self.candidates(1)[0]
        text = "".join(word.text for word in words)
        taught = (
            piece.text
            for piece in first.pieces
            if source_of(self._search, piece.word) == WordSource.PERSONAL
            and math.isinf(self._lexicon.word_cost(piece.text))
        )
        if text == first.model_text or len(text) != len(first.model_text):
            return False
        if not all(word in text for word in taught):
            return False
        pieces = [Piece(*word) for word in words]
        better = Listed("".join(self._style.written(pieces)), len(self.keys), pieces)
        self._first_reading = first.pieces
        others = chain(self._listed, self._unlisted or ())
        self._unlisted = (each for each in others if each.text != better.text)
        self._listed = [better]
        return True

    def predictions(self, limit: int) -> list[str]:
        """Words, or the rest of a word, that are likely to follow the context."""
        found: dict[str, None] = {}
        for word, rest in next_words(self._search):
            if coarse.may_be_predicted(word) and coarse.may_be_predicted(rest):
                [written] = self._style.in_script([word])
                found[written[len(word) - len(rest) :]] = None
            if len(found) >= limit:
                break
        return list(found)

    def choice(self, index: int) -> Choice:
        """What there is to learn from taking a candidate that was listed."""
        candidate = self._listed[index]
        words = self._words_of(candidate) or [ChosenWord(candidate.text, (), candidate.text)]
        keys = self.keys[: candidate.length]
        return Choice(last_word(self._search), keys, tuple(words), corrects=index > 0)

    def _words_of(self, candidate: Listed) -> list[ChosenWord]:
        """The search has a person's name as several pieces, which become one word."""
        pieces = candidate.pieces
        forms = [candidate.text] if len(pieces) == 1 else self._style.written(pieces)
        words = []
        for is_name, run in groupby(zip(pieces, forms), lambda pair: self._is_in_name(pair[0])):
            parts = [self._as_word(piece, form) for piece, form in run]
            words += [ChosenWord.joined(parts)] if is_name else parts
        return words if len(words) == 1 else list(map(_with_letters, words))

    def _is_in_name(self, piece: Piece) -> bool:
        return source_of(self._search, piece.word) == WordSource.NAME

    def _as_word(self, piece: Piece, written: str) -> ChosenWord:
        syllables = syllables_of(self._search, piece)
        if not piece.is_converted and not piece.text.isascii():  # a rescorer's word
            spoken = (
                each for own in self._first_reading for each in syllables_of(self._search, own)
            )
            syllables = [each for each in spoken if piece.start <= each.start < piece.end]
        return ChosenWord(piece.text, tuple(syllable.number for syllable in syllables), written)

    def _set_keys(self, keys: str) -> None:
        self.keys = keys
        self._listed = []
        self._unlisted = None
        self._first_reading = ()

    def _query(self) -> Query:
        try:
            sentences = as_readings(self._live.sentences(CANDIDATES.sentences))
        except NoPathError:
            raise self._model.file.damaged("it cannot read the input at all") from None
        latin_cost = self._style.english.costs.get(self._keyboard.translate(self.keys).lower())
        return Query(self._search, self.keys, sentences, self._has_context, latin_cost)


def _with_letters(word: ChosenWord) -> ChosenWord:
    """A Latin word inside a sentence is learned as any word is, with its letters for syllables."""
    if word.units or not (word.written.isascii() and word.written.isalpha()):
        return word
    units = tuple(FIRST_LETTER + ord(letter) - ord("a") for letter in word.written.lower())
    return ChosenWord(word.written, units, word.written)
