"""The sentences that examples are made from, each with the text before it."""

from __future__ import annotations

import os
import random
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, read_lines
from pinyin_lm.rescoring.windows import WINDOWS
from pinyin_lm.text.scripts import simplify
from pinyin_lm.text.symbols import HAN

_SENTENCE = re.compile("[^。！？!?]+[。！？!?]*[”」]?")
_CHINESE = re.compile(f"[{HAN}]")
# Characters.
_SHORTEST = 4
_LONGEST = 110
_LEAST_CHINESE_SHARE = 0.7
_MOST_PASSAGES = 60_000  # from one file: more than a day of training reads


class Passage(NamedTuple):
    earlier: str
    sentence: str


class PassageFile:
    """One file's sentences in a fixed random order. `taken` counts those that were drawn."""

    def __init__(self, path: Path) -> None:
        self.name = os.fspath(path)
        distinct = {p.sentence: p for p in islice(_passages_of(path), _MOST_PASSAGES)}
        if not distinct:
            raise InputError(f"{self.name}: it has no Chinese sentences; leave it out")
        self.passages = list(distinct.values())
        random.Random(0).shuffle(self.passages)
        self.taken = 0

    def take(self) -> Passage:
        """No sentence comes twice until all have come once."""
        self.taken += 1
        return self.passages[self.taken % len(self.passages)]


def _passages_of(path: Path) -> Iterator[Passage]:
    earlier = ""
    for line in read_lines(path):
        if not line.strip():  # a new document
            earlier = ""
        for found in _SENTENCE.findall(simplify(line)):
            sentence = found.strip()
            is_chinese = len(_CHINESE.findall(sentence)) >= _LEAST_CHINESE_SHARE * len(sentence)
            if is_chinese and _SHORTEST <= len(sentence) <= _LONGEST:
                yield Passage(earlier, sentence)
            earlier = (earlier + sentence)[-WINDOWS.earlier :]
