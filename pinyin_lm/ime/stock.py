"""Words that ship beside the default model, and the personal lexicon that starts with them.

A model's words are all characters and are common enough to earn their n-grams. stock.tsv adds words
with letters, everyday phrases and rare terms. `training.stock` counts them in a corpus.
"""

from __future__ import annotations

import os
from enum import Enum
from functools import cache
from string import ascii_uppercase

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import Field, PersonalLexicon
from pinyin_lm.ime import habits
from pinyin_lm.ime.settings import CANDIDATES

STOCK_PATH = os.path.join(os.path.dirname(__file__), "stock.tsv")
FIRST_LETTER = 2048  # the unit of A, as in decoder/_lexicon.pxd

Rows = list[tuple[str, str, float]]  # a text, its reading and its probability


class StockKind(str, Enum):
    MIXED = "mixed"  # such as T恤, whose reading is "T xu"
    PHRASE = "phrase"  # offered for its initials at the start of a clause
    TERM = "term"


def unit_numbers(lexicon: Lexicon) -> dict[str, int]:
    """For each part of a reading: a syllable, or a capital letter that stands for itself."""
    letters = {letter: number for number, letter in enumerate(ascii_uppercase, FIRST_LETTER)}
    return {name: number for number, name in enumerate(lexicon.syllables)} | letters


def has_stock(lexicon: Lexicon) -> bool:
    """A small model is for one field, which general words would crowd."""
    return lexicon.ngrams.counts[0] >= CANDIDATES.least_words_for_stock


def new_personal_lexicon(lexicon: Lexicon) -> PersonalLexicon:
    personal = PersonalLexicon(lexicon, habits.MIXTURE)
    if has_stock(lexicon):
        numbers = unit_numbers(lexicon)
        rows = _stock()
        personal.put_all(rows[StockKind.MIXED] + rows[StockKind.TERM], numbers, Field.STOCK)
        personal.put_all(rows[StockKind.PHRASE], numbers, Field.OPENING)
    return personal


@cache
def mixed_words_by_keys() -> dict[str, str]:
    """In full pinyin. Of two with the same keys, the commoner."""
    rows = sorted(_stock()[StockKind.MIXED], key=lambda row: row[2])
    return {reading.replace(" ", "").lower(): text for text, reading, _ in rows}


@cache
def _stock() -> dict[str, Rows]:
    found: dict[str, Rows] = {kind.value: [] for kind in StockKind}
    with open(STOCK_PATH, encoding="utf-8") as file:
        for line in file:
            if not line.startswith("#"):
                kind, text, reading, probability = line.split("\t")
                found[kind].append((text, reading, float(probability)))
    return found
