"""A corpus as an array of word numbers, which every later step of training reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinyin_lm.counts._words import WordNumbers
from pinyin_lm.counts.saved import SavedCounts
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import CHUNK, Array, Sliceable, chunks, spans
from pinyin_lm.text.symbols import END_ID, RESERVED

_SAMPLE_PIECES = 2000
_BLOCK_BYTES = 1 << 22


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
class Prose:
    """What raw text holds beside the words of its sentences."""

    marks: Array  # for each sentence, as in `Clauses`
    files: dict[str, int]  # in order, with the number of sentences in each
    latin: dict[str, int]  # the count of each Latin word, as written


@dataclass(frozen=True)
class Tokens:
    """Sentences of numbered words, each ended by `</s>`."""

    words: list[str]
    counts: Array
    stored: Sliceable
    rewriting: Rewriting | None = None
    saved: tuple[SavedCounts, ...] = ()  # part of the corpus too, and of `counts`
    prose: Prose | None = None

    @classmethod
    def read(
        cls, blocks: Iterable[bytes], workspace: Workspace, saved: Sequence[SavedCounts] = ()
    ) -> Tokens:
        """Number the words of UTF-8 text, a sentence to a line, and those of saved counts."""
        numbers = WordNumbers()
        stored = workspace.column(np.uint32)
        counts = np.zeros(0, np.int64)

        def join(own: WordNumbers, own_counts: Array) -> Array:
            nonlocal counts
            renamed = np.frombuffer(numbers.absorb(own), np.uint32)
            if len(counts) < len(numbers):
                counts = np.concatenate((counts, np.zeros(len(numbers), np.int64)))
            counts[renamed] += own_counts
            return renamed

        join(WordNumbers(), np.zeros(len(RESERVED), np.int64))
        for file in saved:
            own = WordNumbers()
            own.encode(" ".join(file.words).encode())
            if len(own) != len(file.words):
                raise file.damaged("its words are not distinct")
            file.numbers = join(own, file.counts)
        # Each thread numbers a block by itself. Only its distinct words then wait their turn.
        for own, tokens, own_counts in workspace.map(_numbered, _joined(blocks)):
            stored.append(join(own, own_counts)[tokens])
        return cls(numbers.words(), counts[: len(numbers)], stored, saved=tuple(saved))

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

    def without_unused(self) -> Tokens:
        """The same text, in the reserved words and those with a count."""
        used = (self.counts > 0) | (np.arange(len(self.words)) < len(RESERVED))
        words = [word for word, stays in zip(self.words, used.tolist()) if stays]
        return self.rewritten(words, Rewriting.one_to_one(np.maximum(np.cumsum(used) - 1, 0)))

    def sentences(self, size: int = CHUNK) -> Iterator[Array]:
        """Whole sentences, about `size` tokens at a time."""
        growth = max(self.counts.sum() / max(self._stored_total(), 1), 1)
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

    def saved_rows(self, order: int, size: int) -> Iterator[Array]:
        """The n-grams of the saved counts, unsorted. Any rewriting must be one to one."""
        targets = (
            self.rewriting.targets
            if self.rewriting
            else np.arange(len(self.words), dtype=np.uint32)
        )
        return (rows for file in self.saved for rows in file.rows(order, targets, size))

    def _stored_total(self) -> int:
        return len(self.stored) + sum(int(file.counts.sum()) for file in self.saved)

    def sample(self, size: int) -> Array:
        """About `size` tokens, in stretches spread evenly over the text."""
        share = size / self._stored_total()
        parts = [f.numbers[_spread(f.sample, int(share * f.counts.sum()))] for f in self.saved]
        return self._current(
            np.concatenate([*parts, _spread(self.stored, int(share * len(self.stored)))])
        )

    def _current(self, stored: Array) -> Array:
        return self.rewriting(stored) if self.rewriting else stored


def _joined(blocks: Iterable[bytes]) -> Iterator[bytes]:
    waiting: list[bytes] = []
    size = 0
    for block in blocks:
        waiting.append(block)
        size += len(block)
        if size >= _BLOCK_BYTES:
            yield b"\n".join(waiting)
            waiting, size = [], 0
    yield b"\n".join(waiting)


def _numbered(block: bytes) -> tuple[WordNumbers, Array, Array]:
    own = WordNumbers()
    tokens = np.frombuffer(own.encode(block), np.uint32)
    return own, tokens, np.bincount(tokens, minlength=len(own))


def _spread(tokens: Sliceable, size: int) -> Array:
    if len(tokens) <= size + 1:
        return tokens[:]
    starts = np.linspace(0, len(tokens), _SAMPLE_PIECES, endpoint=False, dtype=np.int64)
    length = max(size // _SAMPLE_PIECES, 1)
    end = np.array([END_ID], np.uint32)
    return np.concatenate(
        [part for at in starts.tolist() for part in (tokens[at : at + length], end)]
    )


def _whole_sentences(tokens: Array) -> Array:
    is_end = tokens[::-1] == END_ID
    after_last = int(is_end.argmax())
    return tokens[: len(tokens) - after_last] if is_end[after_last] else tokens[:0]
