"""BERT's tokens for the candidates of a draft. Chinese needs no tokeniser: a character is one."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

# Marks that BERT's Chinese vocabulary lacks, and the nearest that it has.
_NEAREST_MARKS = str.maketrans({"“": "「", "”": "」", "‘": "『", "’": "』", "—": "-", "…": "⋯"})


class Vocabulary:
    """Token numbers by text. `tokens` are the lines of the model's vocab.txt."""

    def __init__(self, tokens: Sequence[str]) -> None:
        self.tokens = list(tokens)
        numbers = {token: number for number, token in enumerate(tokens)}
        # Popped, so that a user's text never becomes a special token.
        self.start = numbers.pop("[CLS]")
        self.separator = numbers.pop("[SEP]")
        self.mask = numbers.pop("[MASK]")
        self.unknown = numbers.pop("[UNK]")
        self._numbers = numbers

    def number_of(self, text: str) -> int:
        """The one token that stands for a character, a mark, a number or a Latin word."""
        number = self._numbers.get(text)
        if number is not None:
            return number
        plain = unicodedata.normalize("NFKC", text.translate(_NEAREST_MARKS)).lower()
        # Of a word that it lacks, the longest known beginning, as WordPiece would start with.
        for length in range(min(len(plain), _LONGEST_TOKEN), 0, -1):
            if plain[:length] in self._numbers:
                return self._numbers[plain[:length]]
        return self.unknown


_LONGEST_TOKEN = 16
