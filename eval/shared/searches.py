"""The compiled decoder behind `convert`, for scripts that count its work."""

from __future__ import annotations

from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.settings import CONVERSION, limits_for
from pinyin_lm.pinyin.spellings import Keyboard


def line_decoder(fast: bool, beam: float | None = None) -> LineDecoder:
    """With the default model, and the settings as they now stand."""
    _, lexicon = open_for_search(None)
    keyboard = Keyboard(lexicon.syllables, "pinyin", fuzzy=False, initials=False, typos=False)
    decoder = LineDecoder(keyboard.table, lexicon)
    decoder.search.set_mixing(CONVERSION.mixing)
    limits_for(lexicon, fast, is_plain=True).with_beam(beam).apply(decoder.search)
    return decoder
