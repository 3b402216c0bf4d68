"""Rebuild the table that `pinyin-lm correct` proposes from. Needs the extra [ocr].

python -m pinyin_lm.training.confusions FONT…
"""

from __future__ import annotations

import argparse
from collections import Counter

import numpy as np

from pinyin_lm.correction._confusions import FIRST_POINT, NEVER, POINTS, STEPS
from pinyin_lm.correction.confusions import TABLE, TABLE_PATH, in_table
from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.files.arrays import Array, array_section, offsets
from pinyin_lm.files.container import write_container
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.training.confusions.shapes import shape_likeness
from pinyin_lm.training.confusions.sounds import frequencies, sound_confusions, spoken_words
from pinyin_lm.training.settings import CONFUSIONS

_COMMONEST = 6000  # characters, beside those of GB 2312
_KEPT_BY_SOUND = 110
_KEPT_BY_SHAPE = 70


def characters_of(frequency: Counter[str]) -> str:
    every = map(chr, range(FIRST_POINT, FIRST_POINT + POINTS))
    standard = {character for character in every if character.encode("gb2312", "ignore")}
    common = (character for character, _ in frequency.most_common(_COMMONEST))
    return "".join(sorted(standard | {c for c in common if in_table(c) and script_of(c)[0] == c}))


def write_table(path: Path, characters: str, shares: Array, by_sound: Array, alike: Array) -> None:
    """Each character as written keeps those that are likeliest to have been meant."""
    by_shape = (
        np.exp(CONFUSIONS.shape_sharpness * alike.clip(None, 6))
        * shares**CONFUSIONS.shape_frequency_power
    )
    np.fill_diagonal(by_shape, 0)
    by_shape /= by_shape.sum(1, keepdims=True)
    points = np.array(list(map(ord, characters)))
    rows = []
    for written in range(len(characters)):
        chances = by_sound[:, written], by_shape[:, written]
        kept = [
            np.argsort(-chance * shares**0.5, kind="stable")[:count]
            for chance, count in zip(chances, (_KEPT_BY_SOUND, _KEPT_BY_SHAPE))
        ]
        meant = np.union1d(*kept)
        sound, shape = (-np.log10(chance[meant] + 1e-30) for chance in chances)
        a, b = (np.rint(STEPS * cost).clip(0, NEVER).astype(np.int64) for cost in (sound, shape))
        rows.append(
            (points[meant] << 16 | a << 8 | b)[np.minimum(sound, shape) < CONFUSIONS.largest_cost]
        )
    sizes = np.zeros(POINTS, np.int64)
    sizes[points - FIRST_POINT] = list(map(len, rows))
    sections = {"starts": offsets(sizes), "entries": np.concatenate(rows)}
    write_container(path, {name: array_section(v) for name, v in sections.items()}, TABLE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", nargs="+", metavar="FONT")
    fonts = parser.parse_args().fonts
    model = Model()
    words, syllables = spoken_words(model)
    frequency = frequencies(words)
    characters = characters_of(frequency)
    shares = np.array([frequency[character] for character in characters], np.float32) + 1e-8
    by_sound = sound_confusions(model, words, syllables, characters)
    write_table(TABLE_PATH, characters, shares, by_sound, shape_likeness(characters, fonts))


if __name__ == "__main__":
    main()
