"""The list that a user chooses from: the readings of the keys, and what else they call up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from pinyin_lm.decoder._openings import syllables_of
from pinyin_lm.decoder._search import Search
from pinyin_lm.ime.dates import dates_for
from pinyin_lm.ime.english import IDENTIFIER, JOINED, English
from pinyin_lm.ime.learning import Memory
from pinyin_lm.ime.ordering import Order, Piece
from pinyin_lm.text.traditional import in_traditional, other_forms

PAGE_SIZE = 9
_DOUBLE_MARKS = {"^": "……", "_": "——"}
_IN_DATES = {"零": ["〇"]}  # training text has its years spelt with the first
_NAMING_WORDS = 4  # the first so many candidates bring their symbols
_DATE_PLACE = 5


@dataclass(frozen=True)
class Candidate:
    """`text` would take the place of the first `length` keys that are not yet converted."""

    text: str
    length: int
    _pieces: list[Piece] = field(repr=False, compare=False)  # none if it is no reading of them


class Style(NamedTuple):
    """How readings are written, and what is listed beside them."""

    english: English
    symbols: dict[str, list[str]]
    memory: Memory | None
    punctuation: bool
    traditional: bool

    def written(self, pieces: list[Piece]) -> list[str]:
        """The text of each piece."""
        texts = [piece[0] if piece[3] >= 0 else self._kept(piece[0]) for piece in pieces]
        return self.in_script(texts)

    def in_script(self, words: list[str]) -> list[str]:
        if not self.traditional:
            return words
        own = self.memory.forms if self.memory else {}
        return [own.get(word, usual) for word, usual in zip(words, in_traditional(words))]

    def _kept(self, keys: str) -> str:
        if self.punctuation and keys[:1] in _DOUBLE_MARKS:
            return _DOUBLE_MARKS[keys[0]] + keys[1:]
        return self.english.in_usual_case(keys)


def listed(search: Search, keys: str, order: Order, style: Style) -> Iterator[Candidate]:
    """Every candidate, each text once."""
    readings = _distinct(_readings(order, style))
    page = [*islice(readings, PAGE_SIZE)]
    best = page[0]
    for place, candidate in reversed([*enumerate(page[:_NAMING_WORDS])]):
        if candidate.length == len(keys):
            word = "".join([piece[0] for piece in candidate._pieces])
            if dates := dates_for(word):
                page[_DATE_PLACE:_DATE_PLACE] = _for_all(keys, dates)
            if symbols := style.symbols.get(word) or _IN_DATES.get(word):
                page[place + 1 : place + 1] = _for_all(keys, symbols)
    later = _add_latin(search, keys, order, style, page, best)
    if style.memory:
        for text, is_fixed in style.memory.phrases.get(keys, ()):
            page.insert(0 if is_fixed or not order.is_spelt else 1, Candidate(text, len(keys), []))
    return _distinct(chain(page, later, readings))


def _readings(order: Order, style: Style) -> Iterator[Candidate]:
    rare: list[Candidate] = []
    for pieces in order:
        if len(pieces) == 1 and pieces[0][3] >= 0 and not style.traditional:
            yield Candidate(pieces[0][0], pieces[0][2], pieces)
            continue
        yield Candidate("".join(style.written(pieces)), pieces[-1][2], pieces)
        if style.traditional and len(pieces) == 1 and pieces[0][3] >= 0:
            word, _, end, _, _ = pieces[0]
            [usual] = in_traditional([word])
            common, uncommon = other_forms(word, usual)
            yield from (Candidate(text, end, pieces) for text in (usual, *common))
            rare += (Candidate(text, end, pieces) for text in uncommon)
    yield from rare


def _add_latin(
    search: Search, keys: str, order: Order, style: Style, page: list[Candidate], best: Candidate
) -> list[Candidate]:
    """Put the keys and the word that they spell on the page, or return them for the next."""
    known = style.english.usual_forms.get(keys.lower())
    offers = _for_all(keys, [known, keys] if known else [keys])
    if len(keys) > 1 and keys.isascii() and keys.isalpha() and not keys.islower():
        if keys.isupper() or keys == known:
            page.insert(0, offers[-1])
        elif order.is_spelt:
            page.insert(1, offers[-1])
    if order.is_spelt and not JOINED.search(keys) and not style.english.is_very_common(keys):
        return offers if known else []
    guesses = _guesses(search, best._pieces, style.english)
    if known and not keys.isalpha():
        page[:0] = offers if keys.islower() else offers[::-1]
    elif JOINED.search(keys):
        place = 0 if guesses or IDENTIFIER.search(keys) else 1
        page[place:place] = offers
    elif known or guesses > 1:
        shown = [each.text for each in page[: PAGE_SIZE - len(offers)]]
        whole = next((n for n, each in enumerate(page) if each.length < len(keys)), len(page))
        place = min(max(whole, 1), len(shown))
        page[place:place] = [offer for offer in offers if offer.text not in shown]
    return []


def _guesses(search: Search, pieces: list[Piece], english: English) -> int:
    """How many syllables of a reading are not spelt out. Letters that are no word count as two."""
    guesses = 0
    for text, _, _, match, _ in pieces:
        if match >= 0:
            guesses += sum([cost > 0 for _, _, _, cost in syllables_of(search, match)])
        elif text[:1].isascii() and text[:1].isalpha():
            guesses += 1 if text.lower() in english.costs else 2
    return guesses


def _for_all(keys: str, texts: list[str]) -> list[Candidate]:
    return [Candidate(text, len(keys), []) for text in texts]


def _distinct(candidates: Iterator[Candidate]) -> Iterator[Candidate]:
    seen = set()
    for candidate in candidates:
        if candidate.text not in seen:
            seen.add(candidate.text)
            yield candidate
