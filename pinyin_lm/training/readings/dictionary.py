"""pypinyin's tables as arrays, to read millions of characters at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from pinyin_lm.errors import missing_extra
from pinyin_lm.files.arrays import Array, Ragged, offsets, spans
from pinyin_lm.pinyin.syllables import VOWELLESS, split_tone
from pinyin_lm.training.readings.typed import MORE_SOUNDS
from pinyin_lm.training.settings import READINGS

_CODE_POINTS = 0x110000
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class Spoken(NamedTuple):
    """For each character of a text: its syllable or -1, its tone, and whether a phrase gave it."""

    syllables: Array
    tones: Array
    in_phrase: Array


class Options(NamedTuple):
    """Every way to read every character, sorted by code point and then by syllable."""

    points: Array
    syllables: Array
    tones: Array  # one bit for each
    weights: Array


class Dictionary:
    """Reads text as pypinyin does: by the longest listed phrase, else character by character."""

    def __init__(
        self,
        characters: Mapping[int, str],
        phrases: Mapping[str, Sequence[Sequence[str]]],
        lists: tuple[Mapping[int, str], Mapping[int, str]] | None = None,
    ) -> None:
        phrases = {text: said for text, said in phrases.items() if len(text) == len(said) > 1}
        phrase_sounds = [options[0] for said in phrases.values() for options in said]
        listed = {point: sounds.split(",") for point, sounds in characters.items()}
        for character, sound in MORE_SOUNDS.items():
            if sound not in listed.get(ord(character), [sound]):
                listed[ord(character)].append(sound)
        split = {s: split_tone(s) for s in {*chain(*listed.values()), *phrase_sounds}}
        self.syllables = sorted({split[s][0] for s in chain(*listed.values())})
        number = {syllable: n for n, syllable in enumerate(self.syllables)}
        typed = number | {
            bare: number[usual] for bare, usual in VOWELLESS.items() if usual in number
        }
        code = {s: typed.get(plain, -1) << 3 | tone for s, (plain, tone) in split.items()}
        self._default = np.full(_CODE_POINTS, -1 << 3, np.int16)
        self._default[list(listed)] = [code[sounds[0]] for sounds in listed.values()]
        self._phrase_sounds = np.array([code[sound] for sound in phrase_sounds], np.int16)
        self._index_phrases(Ragged.of_text(list(phrases)))
        self.options = _options(listed, split, number, lists)
        self.option_starts = offsets(np.bincount(self.options.points, minlength=_CODE_POINTS))

    def _index_phrases(self, phrases: Ragged) -> None:
        """By length: the prefixes' sorted hashes, and where the sounds of whole phrases are."""
        self._prefixes: list[tuple[Array, Array]] = []
        starts = phrases.starts[:-1]
        sizes = np.diff(phrases.starts)
        hashes = phrases.values[starts].astype(np.uint64)
        while len(starts):
            length = len(self._prefixes) + 2
            hashes = hashes * _HASH_FACTOR + phrases.values[starts + length - 1]
            distinct, which = np.unique(hashes, return_inverse=True)
            sounds = np.full(len(distinct), -1)
            whole = sizes == length
            sounds[which[whole]] = starts[whole]
            self._prefixes.append((distinct, sounds))
            starts = starts[~whole]
            sizes = sizes[~whole]
            hashes = hashes[~whole]

    def read(self, points: Array) -> Spoken:
        """The sounds of a text, given as code points."""
        sizes, sounds = self._longest_phrases(points)
        starts = _greedy_starts(sizes)
        starts = starts[sizes[starts] > 1]
        codes = self._default[points]
        covered = spans(starts, sizes[starts])
        from_phrases = self._phrase_sounds[spans(sounds[starts], sizes[starts])]
        codes[covered] = np.where(from_phrases >= 0, from_phrases, codes[covered])
        in_phrase = np.zeros(len(points), bool)
        in_phrase[covered] = True
        return Spoken(codes >> 3, codes & 7, in_phrase)

    def _longest_phrases(self, points: Array) -> tuple[Array, Array]:
        sizes = np.ones(len(points), np.int32)
        sounds = np.zeros(len(points), np.int32)
        padded = np.concatenate((points, np.zeros(len(self._prefixes) + 1, np.uint32)))
        starts = np.flatnonzero(self._default[points] >= 0)
        hashes = points[starts].astype(np.uint64)
        for length, (known, known_sounds) in enumerate(self._prefixes, 2):
            hashes = hashes * _HASH_FACTOR + padded[starts + length - 1]
            places = np.minimum(np.searchsorted(known, hashes), len(known) - 1)
            going = known[places] == hashes
            starts = starts[going]
            hashes = hashes[going]
            found = known_sounds[places[going]]
            sizes[starts[found >= 0]] = length
            sounds[starts[found >= 0]] = found[found >= 0]
        return sizes, sounds


def _greedy_starts(sizes: Array) -> Array:
    """The places reached by stepping from the start, each time by the size found there."""
    places = np.arange(len(sizes))
    # A place that no earlier step can jump over is sure to be reached: all walks start at once.
    reached = np.concatenate(([0], np.maximum.accumulate(places + sizes))) <= np.append(places, -1)
    reached[-1] = True
    walkers = np.flatnonzero(reached[:-1])
    while len(walkers):
        walkers = walkers + sizes[walkers]
        walkers = walkers[~reached[walkers]]
        reached[walkers] = True
    return np.flatnonzero(reached[:-1])


def _options(
    listed: Mapping[int, list[str]],
    split: Mapping[str, tuple[str, int]],
    number: Mapping[str, int],
    lists: tuple[Mapping[int, str], Mapping[int, str]] | None,
) -> Options:
    rows: list[tuple[int, int, int, float]] = []
    for point, sounds in sorted(listed.items()):
        tones: dict[str, int] = {}
        everyday = lists[0].get(point, "").split(",") if lists else sounds
        for sound in sounds:
            syllable, tone = split[sound]
            if syllable not in tones or sound in everyday:
                tones[syllable] = tones.get(syllable, 0) | 1 << tone - 1
        weights = _weights(list(tones), [known.get(point, "") for known in lists or ()])
        for syllable in list(filter(VOWELLESS.__contains__, tones)):
            tones.setdefault(VOWELLESS[syllable], tones[syllable])
            usual = VOWELLESS[syllable]
            weights[usual] = max(weights.get(usual, 0), 4 * weights[syllable])
        rows += [(point, number[s], tones[s], weights[s]) for s in sorted(tones)]
    return Options(*(np.array(column) for column in zip(*rows)))


def _weights(syllables: list[str], lists: list[str]) -> dict[str, float]:
    weights = {syllables[0]: READINGS.first_weight}
    if len(syllables) > 1 and lists:
        everyday, standard = ({split_tone(s)[0] for s in sounds.split(",")} for sounds in lists)
        for other in syllables[1:]:
            in_standard = (
                READINGS.standard_weight if other in standard else READINGS.obsolete_weight
            )
            weights[other] = READINGS.everyday_weight if other in everyday else in_standard
    else:
        weights |= {
            other: READINGS.later_weight if rank else READINGS.second_weight
            for rank, other in enumerate(syllables[1:])
        }
    return weights


def phrases_of(large: bool) -> Mapping[str, Sequence[Sequence[str]]]:
    """pypinyin's phrases with their sounds; if `large`, with pypinyin-dict's."""
    from pypinyin.phrases_dict import phrases_dict

    if not large:
        return phrases_dict
    try:
        from pypinyin_dict.phrase_pinyin_data import large_pinyin
    except ImportError:
        raise missing_extra("the large dictionary", "readings") from None
    return large_pinyin.phrases_dict | phrases_dict


@cache
def load_dictionary(large: bool = False) -> Dictionary:
    """pypinyin's tables; if `large`, with pypinyin-dict's phrases and lists of usual readings."""
    from pypinyin.pinyin_dict import pinyin_dict

    phrases = phrases_of(large)
    if not large:
        return Dictionary(pinyin_dict, phrases)
    from pypinyin_dict.pinyin_data import khanyupinlu, ktghz2013, kxhc1983

    def joined(*tables: Mapping[int, str]) -> dict[int, str]:
        sounds: dict[int, list[str]] = {}
        for point, listed in chain(*(table.items() for table in tables)):
            sounds.setdefault(point, []).extend(listed.split(","))
        return {point: ",".join(dict.fromkeys(each)) for point, each in sounds.items()}

    standard = joined(kxhc1983.pinyin_dict, ktghz2013.pinyin_dict)
    return Dictionary(joined(pinyin_dict, standard), phrases, (khanyupinlu.pinyin_dict, standard))
