"""Keys after some written text, with their search and their candidates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, islice

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._openings import Source, is_spelt, source_of, syllables_of
from pinyin_lm.decoder._paths import NoPathError
from pinyin_lm.decoder._predictions import last_word, next_words
from pinyin_lm.decoder.settings import Width
from pinyin_lm.ime import coarse
from pinyin_lm.ime._editing import LiveLine
from pinyin_lm.ime.candidates import Candidate, Style, listed
from pinyin_lm.ime.lessons import Choice, Spelt
from pinyin_lm.ime.ordering import Order
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.converter import OPEN_END
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.text.symbols import HAN

_WIDTH = Width(beam=2.0, reach=2.0, max_candidates=16, state_beam=2.0, max_states=8)
_STRADDLE_COST = 0.4  # people mostly commit at the end of a word
_SENTENCES = 3
_FIRST_CHARACTERS = re.compile(f"[{HAN}]*")
_LATIN_WORD = re.compile("[A-Za-z][A-Za-z0-9]*")
_NO_PINYIN = "ß"  # stands for written Latin text, which must not be read as keys


class Line:
    """Its candidates hold until it is changed."""

    def __init__(
        self, model: Model, lexicon: Lexicon, keyboard: Keyboard, style: Style, tones: bool
    ) -> None:
        self._model, self._keyboard, self._style = model, keyboard, style
        self.personal = style.memory.personal if style.memory else None
        decoder = LineDecoder(keyboard.table, lexicon, self.personal)
        decoder.reader.uses_tones, decoder.reader.chinese_punctuation = tones, style.punctuation
        decoder.reader.latin_words = style.english.words
        _WIDTH.apply(decoder.search)
        decoder.search.open_end = OPEN_END
        self._search, self._reader = decoder.search, decoder.reader
        self._live = LiveLine(decoder, _STRADDLE_COST)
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
        self._alone = not context
        context = _LATIN_WORD.sub(_NO_PINYIN, context)
        characters = _FIRST_CHARACTERS.match(context[::-1])
        self._live.restart(context, characters.end() if characters else 0)
        self._reader.open_quotes = open_quotes
        self._set_keys("")

    def update(self, keys: str) -> None:
        self._live.update(self._keyboard.translate(keys))
        self._set_keys(keys)

    def _set_keys(self, keys: str) -> None:
        self.keys = keys
        self._listed: list[Candidate] = []
        self._unlisted: Iterator[Candidate] | None = None

    def candidates(self, count: int) -> list[Candidate]:
        """At least the first `count`, if there are so many."""
        if self.keys and count > len(self._listed):
            if self._unlisted is None:
                self._unlisted = listed(self._search, self.keys, self._order(), self._style)
            self._listed += islice(self._unlisted, min(count - len(self._listed), 2**31 - 1))
        return self._listed

    def _order(self) -> Order:
        try:
            sentences = self._live.sentences(_SENTENCES)
        except NoPathError:
            raise self._model._file.damaged("it cannot read the input at all") from None
        latin = self._style.english.costs.get(self._keyboard.translate(self.keys).lower())
        return Order(self._search, self.keys, sentences, self._alone, latin)

    def syllables(self) -> tuple[str, ...]:
        """The keys, cut as the first candidate reads them."""
        starts = {0}
        for candidate in self.candidates(1)[:1]:
            for _, start, _, match, _ in candidate._pieces:
                starts |= {start, *(first for _, first, _, _ in syllables_of(self._search, match))}
        bounds = sorted(starts)
        return tuple(self.keys[a:b] for a, b in zip(bounds, [*bounds[1:], None]) if self.keys)

    def predictions(self, limit: int) -> list[str]:
        found: dict[str, None] = {}
        for word, rest in next_words(self._search):
            if coarse.may_be_predicted(word) and coarse.may_be_predicted(rest):
                [written] = self._style.in_script([word])
                found[written[len(word) - len(rest) :]] = None
            if len(found) >= limit:
                break
        return list(found)

    def choice(self, index: int) -> Choice:
        """What it means to take a candidate that was listed."""
        candidate, search = self._listed[index], self._search
        pieces = candidate._pieces
        written = [candidate.text] if len(pieces) == 1 else self._style.written(pieces)
        words = []
        for is_name, run in groupby(
            zip(pieces, written), lambda pair: source_of(search, pair[0][4]) == Source.NAME
        ):
            parts = [
                Spelt(text, tuple(unit for unit, _, _, _ in syllables_of(search, match)), form)
                for (text, _, _, match, _), form in run
            ]
            words += [Spelt.joined(parts)] if is_name else parts
        words = words or [Spelt(candidate.text, (), candidate.text)]
        return Choice(last_word(search), self.keys[: candidate.length], tuple(words), index > 0)
