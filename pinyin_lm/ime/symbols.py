"""The table of emoji and other symbols, keyed by the Chinese words that name them."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from functools import cache
from itertools import product

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.files.reading import read_lines

_EVERYDAY_NAMES = os.path.join(os.path.dirname(__file__), "symbols.txt")
_NEWEST_EMOJI = 13  # later ones are missing from many fonts
_MOST = 4  # for one word


@cache
def symbols_by_word() -> dict[str, list[str]]:
    """Our own everyday names come first, and then Unicode's, from the `emoji` package."""
    import emoji

    table = defaultdict(list, {word: list(symbols) for word, symbols in _everyday().items()})
    emoji.config.load_language("zh")
    for symbol, facts in emoji.EMOJI_DATA.items():
        if facts["status"] == emoji.STATUS["fully_qualified"] and facts["E"] <= _NEWEST_EMOJI:
            # A flag is named as 旗_中国. Other names of several parts tell skin tones and the like.
            name = re.sub("^旗_", "", facts.get("zh", "").strip(":"))
            if name.isalpha():
                table[name].append(symbol)
    return {word: list(dict.fromkeys(symbols))[:_MOST] for word, symbols in table.items()}


def symbols_by_sound(lexicon: Lexicon) -> dict[tuple[int, ...], list[str]]:
    """For our own longer names, which a model may lack or rank low."""
    return {
        spoken: symbols[:_MOST]
        for word, symbols in _everyday().items()
        if len(word) > 1
        for spoken in product(*map(lexicon.readings, word))
    }


@cache
def _everyday() -> dict[str, list[str]]:
    table: defaultdict[str, list[str]] = defaultdict(list)
    for line in read_lines(_EVERYDAY_NAMES):
        words, _, symbols = line.partition("\t")
        for word in words.split() if symbols else ():
            table[word] += symbols.split()
    return table
