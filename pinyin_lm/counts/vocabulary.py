"""Choosing the vocabulary, and fitting a text to it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pinyin_lm.counts.tokens import Rewriting, Tokens
from pinyin_lm.errors import InputError, InputWarning, excerpt
from pinyin_lm.files.arrays import offsets
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.text.cutting import cheapest_cut
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import LATIN, PLACEHOLDERS, RESERVED, UNKNOWN, UNKNOWN_ID


@dataclass(frozen=True)
class VocabularyLimits:
    """Which words a model may have. With no limit it has all of the text's."""

    words: tuple[str, ...] | None = None
    size: int | None = None
    max_word_length: int | None = None


def read_word_list(path: Path, encoding: str | None, as_written: bool) -> tuple[str, ...]:
    """The first field of each line, so that a dictionary with counts or tags serves too."""
    lines = map(str if as_written else plain_forms, read_lines(path, encoding))
    words = dict.fromkeys(line.split()[0] for line in lines if line.strip())
    if not words:
        raise InputError(f"{display_name(path)}: holds no words; give one word to a line")
    return tuple(words)


def limit_vocabulary(tokens: Tokens, limits: VocabularyLimits, cut: bool) -> Tokens:
    """The text within the limits. Other words are cut into shorter ones, or else become `<unk>`."""
    if limits == VocabularyLimits():
        return tokens
    counts = dict(zip(tokens.words, tokens.counts.tolist()))
    listed = tokens.words if limits.words is None else limits.words
    if not any(word in counts for word in listed if word not in RESERVED):
        message = f"no word of the vocabulary, such as {excerpt(listed[-1])}, is in the corpus"
        warnings.warn(
            f"{message}; a word is the first field of its line", InputWarning, stacklevel=2
        )
    always = [*RESERVED, *(word for word in PLACEHOLDERS if cut and word in counts)]
    longest = limits.max_word_length or math.inf
    words = [word for word in listed if len(word) <= longest and word not in always]
    words.sort(key=lambda word: (-counts.get(word, 0), word))
    words = always + words[: limits.size]
    if not cut:
        return into_vocabulary(tokens, words)
    total = tokens.counts.sum()
    costs = {word: math.log(total / (counts.get(word, 0) + 0.5)) for word in words}
    return into_vocabulary(tokens, words, costs, add_characters=True)


def into_vocabulary(
    tokens: Tokens,
    words: Iterable[str],
    costs: Mapping[str, float] | None = None,
    add_characters: bool = False,
) -> Tokens:
    """The text in the given words. With `costs`, a missing word is cut into the cheapest ones."""
    numbers = {word: number for number, word in enumerate(words)}
    targets: list[int] = []
    sizes = np.ones(len(tokens.words), np.int64)
    for at, word in enumerate(tokens.words):
        if word in numbers or costs is None or word in PLACEHOLDERS:
            targets.append(numbers.get(word, UNKNOWN_ID))
            continue
        if len(word) > 1 and word.isascii():  # only a model that keeps Latin words meets one
            pieces = [LATIN if LATIN in numbers or add_characters else UNKNOWN]
        else:
            pieces = list(word) if len(word) <= 2 else cheapest_cut(word, costs.get)
        sizes[at] = len(pieces)
        if add_characters:
            targets += [numbers.setdefault(piece, len(numbers)) for piece in pieces]
        else:
            targets += [numbers.get(piece, UNKNOWN_ID) for piece in pieces]
    return tokens.rewritten(list(numbers), Rewriting(offsets(sizes), np.array(targets, np.uint32)))
