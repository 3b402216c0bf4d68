"""Writing readings out as candidates, in the user's script and with Latin words in their case."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from pinyin_lm.ime.candidates.query import NO_MATCH, Piece, Reading
from pinyin_lm.ime.english import English
from pinyin_lm.ime.learning import Memory
from pinyin_lm.text.traditional import in_traditional, other_forms

_DOUBLE_MARKS = {"^": "……", "_": "——"}


@dataclass(frozen=True, init=False)
class Candidate:
    """`text` would take the place of the first `length` keys that are not yet converted."""

    text: str
    length: int

    def __init__(self, text: str, length: int) -> None:
        # Twice as fast as the one that a frozen dataclass writes, and each key makes a page.
        fields = self.__dict__
        fields["text"] = text
        fields["length"] = length


class Listed(NamedTuple):
    """A `Candidate` as the package keeps it. One that is no reading of the keys has no pieces."""

    text: str
    length: int
    pieces: Sequence[Piece] = ()

    @property
    def model_text(self) -> str:
        """The reading as the model writes it, in simplified characters."""
        return "".join([piece.text for piece in self.pieces])


_as_listed: Callable[[Any], Listed] = partial(tuple.__new__, Listed)  # faster, as in query.py


class Style(NamedTuple):
    """One composer's choices of how readings are written, and of what is listed beside them."""

    english: English
    symbols: dict[str, list[str]]  # by the words for them
    spoken_symbols: dict[tuple[int, ...], list[str]]  # by the syllables of those words
    mixed_words: dict[str, str]  # by their keys
    memory: Memory | None
    punctuation: bool
    traditional: bool
    reads_numbers: bool  # after v, which is no key for a syllable

    def candidates(self, readings: Iterable[Reading]) -> Iterator[Listed]:
        """In traditional script a word is followed by its other forms, and rare ones come last."""
        rare: list[Listed] = []
        for _, pieces in readings:
            last = pieces[-1]
            is_word = len(pieces) == 1 and last.match != NO_MATCH
            if is_word and not self.traditional:  # the usual case, and faster
                yield _as_listed((last.text, last.end, pieces))
                continue
            yield Listed("".join(self.written(pieces)), last.end, pieces)
            if is_word:
                [usual] = in_traditional([last.text])
                common, uncommon = other_forms(last.text, usual)
                yield from (Listed(text, last.end, pieces) for text in (usual, *common))
                rare += (Listed(text, last.end, pieces) for text in uncommon)
        yield from rare

    def written(self, pieces: Sequence[Piece]) -> list[str]:
        """The text of each piece."""
        texts = [
            each.text if each.is_converted else self._unconverted(each.text) for each in pieces
        ]
        return self.in_script(texts)

    def in_script(self, words: list[str]) -> list[str]:
        """A word that the user has written in traditional script keeps the user's forms."""
        if not self.traditional:
            return words
        own_forms = self.memory.loaded.forms if self.memory else {}
        return [own_forms.get(word, usual) for word, usual in zip(words, in_traditional(words))]

    def _unconverted(self, keys: str) -> str:
        if self.punctuation and keys[:1] in _DOUBLE_MARKS:
            return _DOUBLE_MARKS[keys[0]] + keys[1:]
        return self.english.in_usual_case(keys)
