"""People's names as a class: a surname, and one or two given characters.

Most names are too rare to be words. In the text, each is replaced by the tokens of its parts, so
the n-grams learn where names stand, and the lexicon says which characters fill each part.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.text.symbols import GIVEN_FIRST, GIVEN_LAST, NAME_PARTS, SURNAME
from pinyin_lm.training.readings.table import Names
from pinyin_lm.training.settings import WORDS

_NEVER = -99.0


def learn_names(tokens: Tokens, people: Iterable[str], surnames: Container[str]) -> Names:
    """From the listed people whom the text mentions."""
    counts = dict(zip(tokens.words, tokens.counts.tolist()))
    weights: dict[str, defaultdict[str, float]] = {part: defaultdict(float) for part in NAME_PARTS}
    found = {}
    for name in people:
        surname = name[:2] if len(name) > 2 and name[:2] in surnames else name[0]
        given = name[len(surname) :]
        if counts.get(name) and surname in surnames and 1 <= len(given) <= 2:
            found[name] = surname
            # Fame says little about the names of other people.
            for part, text in zip(NAME_PARTS, (surname, given[:-1], given[-1])):
                if text:
                    weights[part][text] += 1 + math.log10(counts[name])
    if not all(weights.values()):
        raise InputError(
            "the corpus mentions none of the people in --names who have a listed surname and "
            "two given characters; give full names, one to a line"
        )
    costs: dict[str, float] = {}
    for part, texts in weights.items():
        total = sum(texts.values())
        costs |= {
            part + text: math.log10(total / n)
            for text, n in texts.items()
            if n >= WORDS.least_name_part_share * total
        }
    return Names(costs, found)


def with_name_parts(tokens: Tokens, names: Names, workspace: Workspace) -> Tokens:
    """The text with the tokens of the parts, wherever two or three words are likelier a name."""
    words = [*tokens.words, *NAME_PARTS]
    finder = _Finder(tokens, names)
    stored = workspace.column(np.uint32)
    counts = np.zeros(len(words), np.int64)
    for block in workspace.map(finder.replace, tokens.sentences()):
        stored.append(block)
        counts += np.bincount(block, minlength=len(words))
    return Tokens(words, counts, stored, prose=tokens.prose)


class _Finder:
    """For each word, how much likelier it is as some stretch of a name than as itself."""

    def __init__(self, tokens: Tokens, names: Names) -> None:
        own = np.log10((tokens.counts + 0.5) / tokens.counts.sum())
        short = [(number, word) for number, word in enumerate(tokens.words) if len(word) <= 2]

        def lead(*parts: str) -> Array:
            leads = np.full(len(own), _NEVER, np.float32)
            for number, word in short:
                texts = word if len(parts) > 1 else [word]
                if len(texts) == len(parts):
                    cost = sum(
                        names.costs.get(part + text, -_NEVER) for part, text in zip(parts, texts)
                    )
                    leads[number] = -cost - own[number]
            return leads

        self.surname, self.first, self.last = map(lead, NAME_PARTS)
        self.opening = lead(SURNAME, GIVEN_FIRST)
        self.given = lead(GIVEN_FIRST, GIVEN_LAST)
        self.may_start = np.maximum(self.surname, self.opening) > _NEVER / 2
        self.tokens = np.arange(len(own), len(own) + len(NAME_PARTS), dtype=np.uint32)

    def replace(self, block: Array) -> Array:
        starts = np.flatnonzero(self.may_start[block[:-2]])
        a = block[starts]
        b = block[starts + 1]
        c = block[starts + 2]
        long = math.log10(1 - WORDS.short_name_share)
        leads = np.stack(
            (
                self.surname[a] + self.last[b] + math.log10(WORDS.short_name_share),
                np.maximum(self.surname[a] + self.given[b], self.opening[a] + self.last[b]) + long,
                self.surname[a] + self.first[b] + self.last[c] + long,
            )
        )
        is_name = leads.max(0) + math.log10(WORDS.name_share) > WORDS.least_name_lead
        starts = starts[is_name]
        shapes = leads[:, is_name].argmax(0)
        ends = starts + 2 + (shapes == 2)
        apart = np.concatenate(([True], starts[1:] >= np.maximum.accumulate(ends)[:-1]))[
            : len(starts)
        ]
        starts = starts[apart]
        shapes = shapes[apart]
        ends = ends[apart]
        surname, first, last = self.tokens
        block = block.copy()
        block[starts + 1] = first
        block[starts] = surname
        block[ends - 1] = last
        return np.insert(block, starts[shapes == 1] + 1, first)
