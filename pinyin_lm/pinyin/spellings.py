"""The ways people type, as spellings with costs.

Costs are base-10, and exact spellings are free.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.pinyin._spellings import SpellingTable
from pinyin_lm.pinyin.keymaps import NINE_KEYS, scheme_named
from pinyin_lm.pinyin.settings import SPELLING_COSTS, slip_costs
from pinyin_lm.pinyin.syllables import VOWELLESS, Spelling, split_initial, written_forms

FUZZY_INITIALS = ("z/zh", "c/ch", "s/sh", "n/l", "f/h", "r/l")
FUZZY_FINALS = ("an/ang", "en/eng", "in/ing")
FUZZY_SOUNDS = FUZZY_INITIALS + FUZZY_FINALS

_FULL_FINALS = {"iu": "iou", "ui": "uei", "un": "uen"}
ROWS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")


def fuzzy_sounds(wanted: bool | Iterable[str]) -> tuple[str, ...]:
    """All, none, or those named, in a list or with commas."""
    if isinstance(wanted, bool):
        return FUZZY_SOUNDS * wanted
    known = {frozenset(pair.split("/")): pair for pair in FUZZY_SOUNDS}
    chosen = set()
    for name in wanted.split(",") if isinstance(wanted, str) else wanted:
        sounds = frozenset(name.strip().replace("-", "/").replace("=", "/").split("/"))
        if sounds not in known:
            raise InputError(f"unknown fuzzy sound {name!r}; choose from {', '.join(FUZZY_SOUNDS)}")
        chosen.add(known[sounds])
    return tuple(pair for pair in FUZZY_SOUNDS if pair in chosen)


class Keyboard:
    """One way of typing, ready for the key reader."""

    def __init__(
        self,
        syllables: Sequence[str],
        scheme: Path,
        fuzzy: bool | Iterable[str],
        initials: bool,
        typos: bool,
    ) -> None:
        keymap = scheme_named(scheme)
        sounds = fuzzy_sounds(fuzzy)
        self._layout = keymap.layout
        self.has_nine_keys = scheme == NINE_KEYS
        self.is_fuzzy = bool(sounds)
        cheapest: dict[tuple[str, int], float] = {}
        spellings = []
        for number, syllable in enumerate(syllables):
            if syllable in VOWELLESS:
                spellings += [Spelling(syllable, number, number, alone=True)] * (scheme == "pinyin")
                continue
            for sound, cost in _heard_as(syllable, sounds):
                for keys in (keys for form in written_forms(sound) for keys in keymap.spell(form)):
                    cheapest[keys, number] = min(cost, cheapest.get((keys, number), cost))
            if syllable == "er" and scheme == "pinyin":
                spellings.append(Spelling("r", number, number, SPELLING_COSTS.erhua, suffix=True))
        spelt = [Spelling(keys, n, n, cost) for (keys, n), cost in cheapest.items()]
        spellings += [*spelt, *(_unfinished(spelt) if initials else ())]
        if scheme == "pinyin":
            spellings += _with_full_finals(spelt) if typos else ()
        elif scheme == NINE_KEYS:  # where a syllable is picked, its letters replace its digits
            spellings += [
                Spelling(name, n, n) for n, name in enumerate(syllables) if name not in VOWELLESS
            ]
        slips = slip_costs(in_full=scheme == "pinyin") if typos and scheme != NINE_KEYS else None
        # The more a guess can explain, the dearer it must be to leave letters as they are.
        literal_cost = 5.0 if initials else 2.0 if typos else 1.4
        discount = 0 if self.has_nine_keys else SPELLING_COSTS.initial - SPELLING_COSTS.next_initial
        self.table = SpellingTable(spellings, literal_cost, discount, slips, NEIGHBOURS, ROWS)

    def translate(self, keys: str) -> str:
        """The keys as the reader knows them, one for one."""
        return keys.translate(self._layout) if self._layout else keys


def _heard_as(syllable: str, sounds: Sequence[str]) -> Iterator[tuple[str, float]]:
    if not sounds:
        yield syllable, 0.0
        return
    initial, final = split_initial(syllable)
    initials, finals = [initial], [final]
    for pair in sounds:
        for one, other in (pair.split("/"), pair.split("/")[::-1]):
            if pair in FUZZY_INITIALS and initial == one:
                initials.append(other)
            elif pair in FUZZY_FINALS and final.endswith(one):
                finals.append(final.removesuffix(one) + other)
    for start in initials:
        for end in finals:
            yield start + end, SPELLING_COSTS.fuzzy_sound * ((start != initial) + (end != final))


def _unfinished(spelt: list[Spelling]) -> Iterator[Spelling]:
    """Each beginning of a spelling, for ranges of syllables."""
    whole = {spelling.keys for spelling in spelt if not spelling.cost}
    meanings: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for spelling in spelt:
        for size in range(1, len(spelling.keys)):
            found = meanings[spelling.keys[:size]]
            found[spelling.first] = min(spelling.cost, found.get(spelling.first, spelling.cost))
    for keys, found in meanings.items():
        is_initial = len(keys) == 1 or keys in ("zh", "ch", "sh")
        cost = SPELLING_COSTS.longer_syllable if keys in whole else SPELLING_COSTS.unfinished
        if is_initial:
            cost = SPELLING_COSTS.initial
        ranked = enumerate(sorted(found.items()))
        for (_, extra), run in groupby(ranked, lambda item: (item[1][0] - item[0], item[1][1])):
            numbers = [number for _, (number, _) in run]
            first, last = numbers[0], numbers[-1]
            yield Spelling(keys, first, last, cost + extra, guessed=True, initial=is_initial)


def _with_full_finals(spelt: list[Spelling]) -> Iterator[Spelling]:
    """Pinyin shortens three finals, and some people spell them as they sound: liou for liu."""
    for spelling in spelt:
        initial, final = split_initial(spelling.keys)
        if initial and final in _FULL_FINALS and not (final == "un" and initial in "jqxy"):
            cost = spelling.cost + SPELLING_COSTS.full_final
            yield spelling._replace(keys=initial + _FULL_FINALS[final], cost=cost, guessed=True)


def _neighbours() -> dict[str, str]:
    """On a QWERTY keyboard, where each row sits half a key to the right of the one above."""
    places = {
        key: (row, column + row / 2)
        for row, keys in enumerate(ROWS)
        for column, key in enumerate(keys)
    }
    return {
        key: "".join(
            k
            for k, (r, x) in places.items()
            if k != key and abs(r - row) <= 1 and abs(x - across) <= 1
        )
        for key, (row, across) in places.items()
    }


NEIGHBOURS = _neighbours()
