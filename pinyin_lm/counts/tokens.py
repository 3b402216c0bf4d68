"""A corpus as word numbers, and its rewriting into a chosen vocabulary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pinyin_lm.counts._words import WordNumbers
from pinyin_lm.counts.columns import CHUNK, Array, Sliceable, Workspace, chunks, spans
from pinyin_lm.text.symbols import END_ID

_SAMPLE_PIECES = 2000


@dataclass(frozen=True)
class Rewriting:
    """Replaces each word number by one or more others."""

    starts: Array
    targets: Array

    @classmethod
    def one_to_one(cls, targets: Array) -> Rewriting:
        """Word n becomes `targets[n]`."""
        return cls(np.arange(len(targets) + 1), targets.astype(np.uint32))

    def __call__(self, tokens: Array) -> Array:
        if len(self.targets) == len(self.starts) - 1:
            return self.targets[tokens]
        sizes = np.diff(self.starts)
        parts = [self.targets[spans(self.starts[part], sizes[part])] for part in chunks(tokens)]
        return np.concatenate([self.targets[:0], *parts])

    def then(self, later: Rewriting) -> Rewriting:
        """This rewriting followed by another."""
        ends = np.cumsum(np.diff(later.starts)[self.targets])
        return Rewriting(np.concatenate(([0], ends))[self.starts], later(self.targets))


@dataclass(frozen=True)
class Tokens:
    """Sentences of numbered words, each ended by `</s>`."""

    words: list[str]
    counts: Array
    stored: Sliceable
    rewriting: Rewriting | None = None

    @classmethod
    def read(cls, blocks: Iterable[bytes], workspace: Workspace) -> Tokens:
        """Number the words of UTF-8 text that has a sentence to a line."""
        numbers = WordNumbers()
        stored = workspace.column(np.uint32)
        for block in blocks:
            stored.append(np.frombuffer(numbers.encode(block), np.uint32))
        counts = np.zeros(len(numbers), np.int64)
        for chunk in chunks(stored, 4 * CHUNK):
            counts += np.bincount(chunk, minlength=len(counts))
        return cls(numbers.words(), counts, stored)

    def rewritten(self, words: list[str], rewriting: Rewriting) -> Tokens:
        """The same text in another vocabulary. The work is done as the text is read."""
        weights = np.repeat(self.counts, np.diff(rewriting.starts))
        counts = np.bincount(rewriting.targets, weights, len(words)).astype(np.int64)
        combined = self.rewriting.then(rewriting) if self.rewriting else rewriting
        return replace(self, words=words, counts=counts, rewriting=combined)

    def reordered(self, order: Array) -> Tokens:
        """The same text with word `order[n]` numbered n."""
        words = [self.words[number] for number in order.tolist()]
        return self.rewritten(words, Rewriting.one_to_one(np.argsort(order)))

    def sentences(self, size: int = CHUNK) -> Iterator[Array]:
        """Whole sentences, about `size` tokens at a time."""
        growth = max(self.counts.sum() / max(len(self.stored), 1), 1)
        for block in self.stored_sentences(max(int(size / growth), 1)):
            yield self._current(block)

    def stored_sentences(self, size: int) -> Iterator[Array]:
        """As `sentences`, before any rewriting."""
        start = 0
        while start < len(self.stored):
            wanted = size
            while not len(block := _whole_sentences(self.stored[start : start + wanted])):
                wanted *= 2
            start += len(block)
            yield block

    def sample(self, size: int) -> Array:
        """About `size` tokens, in stretches spread evenly over the text."""
        if len(self.stored) <= size:
            return self._current(self.stored[:])
        starts = np.linspace(0, len(self.stored), _SAMPLE_PIECES, endpoint=False, dtype=np.int64)
        length = max(size // _SAMPLE_PIECES, 1)
        end = np.array([END_ID], np.uint32)
        pieces = [part for at in starts.tolist() for part in (self.stored[at : at + length], end)]
        return self._current(np.concatenate(pieces))

    def _current(self, stored: Array) -> Array:
        return self.rewriting(stored) if self.rewriting else stored


def _whole_sentences(tokens: Array) -> Array:
    is_end = tokens[::-1] == END_ID
    after_last = int(is_end.argmax())
    return tokens[: len(tokens) - after_last] if is_end[after_last] else tokens[:0]
