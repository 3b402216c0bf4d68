"""How alike characters look: to a recogniser when they are degraded, and by their strokes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from pinyin_lm.files.arrays import Array
from pinyin_lm.pages.recogniser import LINE_HEIGHT, frames_of, labels
from pinyin_lm.training.settings import CONFUSIONS

# Pixels; characters.
_SIZE = 40
_LINE = 32
_DIRECTIONS = 8
_CELLS = 8


def shape_likeness(characters: str, fonts: Sequence[str]) -> Array:
    """For each two characters, in standard deviations above their likeness to any other."""
    # The third face of a Noto collection is the one for simplified Chinese.
    faces = [ImageFont.truetype(font, _SIZE, index=2 * ("Noto" in font)) for font in fonts]
    glyphs = [np.array([_glyph(character, face) for character in characters]) for face in faces]
    seen = _standard(
        np.sum([_as_recognised(each, characters, n) for n, each in enumerate(glyphs)], 0)
    )
    drawn = _standard(np.sum(list(map(_by_strokes, glyphs)), 0))
    return CONFUSIONS.recogniser_share * seen + (1 - CONFUSIONS.recogniser_share) * drawn


def _glyph(character: str, face: ImageFont.FreeTypeFont) -> Array:
    image = Image.new("L", (LINE_HEIGHT, LINE_HEIGHT), 255)
    ImageDraw.Draw(image).text(
        (LINE_HEIGHT / 2, LINE_HEIGHT / 2), character, font=face, anchor="mm"
    )
    return np.asarray(image)


def _standard(table: Array) -> Array:
    """Symmetric, and with no character that resembles everything."""
    table = table - table.mean(0)
    table = (table - table.mean(1, keepdims=True)) / (table.std(1, keepdims=True) + 1e-9)
    return (table + table.T) / 2


def _as_recognised(glyphs: Array, characters: str, seed: int) -> Array:
    """Log probabilities. The lines are in random order, so that context cannot help."""
    classes = {label: number for number, label in enumerate(labels())}
    columns = np.array([classes.get(character, 0) for character in characters])
    table = np.zeros((len(characters), len(characters)), np.float32)
    random = np.random.default_rng(seed)
    for line in np.array_split(random.permutation(len(characters)), len(characters) // _LINE + 1):
        image = Image.fromarray(np.hstack(list(glyphs[line])))
        small = [round(side * random.uniform(*CONFUSIONS.shrunk_range)) for side in image.size]
        worn = image.filter(ImageFilter.GaussianBlur(1)).resize((small[0], small[1]))
        frames = frames_of(np.asarray(worn.resize(image.size).convert("RGB")))
        for number, own in zip(line, np.array_split(frames, len(line))):
            scores = np.log(own[own[:, 0].argmin(), columns] + 1e-30)
            table[number] = np.where(columns > 0, scores - np.median(scores), 0)
    return table


def _by_strokes(glyphs: Array) -> Array:
    """The cosine between maps of where the edges run in each direction."""
    down, across = np.gradient(glyphs.astype(np.float32), axis=(1, 2))
    strength = np.hypot(down, across)
    angle = np.arctan2(down, across)
    step = LINE_HEIGHT / _CELLS
    distances = np.arange(LINE_HEIGHT) + 0.5 - (np.arange(_CELLS)[:, None] + 0.5) * step
    pool = np.exp(-((distances / step) ** 2) * 2).astype(np.float32)
    maps = [
        pool @ (strength * np.cos(angle - direction).clip(0) ** 4) @ pool.T
        for direction in np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False, dtype=np.float32)
    ]
    features = np.sqrt(np.concatenate(maps, 1).reshape(len(glyphs), -1))
    features -= features.mean(0)
    features /= np.linalg.norm(features, axis=1, keepdims=True) + 1e-9
    return features @ features.T
