"""What the keys besides the letters mean, for one scheme and one user's settings."""

from __future__ import annotations

from typing import NamedTuple

from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.ime import keysyms
from pinyin_lm.ime.preferences import Preferences
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.keymaps import NINE_KEYS, scheme_named

_ZHUYIN_TONES = "6347"
# Zhuyin takes the comma and the full stop, so by custom they are typed with Shift.
_ZHUYIN_MARKS = {"<": "，", ">": "。"}


class Layout(NamedTuple):
    starting: frozenset[str]  # keys that may start a syllable
    continuing: frozenset[str]
    digits_spell: bool
    zhuyin: dict[int, int]  # what its keys are shown as; empty for pinyin
    marks: dict[str, str]
    paging: dict[str, int]  # the step of each key
    choosing: dict[str, int]  # the place on the page
    toggles: dict[keysyms.Shortcut, str]  # the setting that each turns on or off

    @classmethod
    def of(cls, model: Model, preferences: Preferences) -> Layout:
        scheme = preferences.ways()["scheme"]
        spell, renamed = scheme_named(scheme)
        zhuyin = renamed if renamed and scheme != NINE_KEYS else {}
        if renamed:
            continuing = frozenset(map(chr, renamed))
            starting = continuing - set(_ZHUYIN_TONES if zhuyin else "1")
        else:
            syllables = open_for_search(model)[1].syllables
            spelt = [keys for syllable in syllables for keys in spell(syllable)]
            starting = frozenset(keys[:1] for keys in spelt)
            continuing = frozenset("'".join(spelt))
        shortcuts = {
            "punctuation": preferences.punctuation_key,
            "traditional": preferences.traditional_key,
        }
        return cls(
            starting,
            continuing,
            digits_spell=bool(renamed),
            zhuyin=zhuyin,
            marks=_ZHUYIN_MARKS if zhuyin and preferences.punctuation else {},
            paging={key: 1 if n % 2 else -1 for n, key in enumerate(preferences.page_keys)},
            # The apostrophe divides syllables only until the user gives it this other job.
            choosing={
                key: place
                for place, key in enumerate(preferences.choice_keys, 1)
                if key == "'" or key not in continuing
            },
            toggles={
                keysyms.parse_shortcut(text): name for name, text in shortcuts.items() if text
            },
        )
