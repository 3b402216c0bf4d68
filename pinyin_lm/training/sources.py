"""Weighing the parts of a corpus by more than their size: a model of each is interpolated."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatch
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts.tokens import Prose, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.method import Method
from pinyin_lm.text.symbols import END_ID

OTHERS = "*"


class Sources(NamedTuple):
    """Patterns of paths, each with its share. A file belongs to the first that it matches."""

    shares: Mapping[str, float | None]  # None is to be fitted

    def check(self, files: Sequence[str], methods: Iterable[Method], has_held_out: bool) -> None:
        """Refuse, before the long work, what cannot be weighed."""
        if any(method.guidance or method.to_fit for method in methods):
            raise InputError("--source needs a method with no guide and nothing to fit")
        given = [share for share in self.shares.values() if share is not None]
        if len(self.shares) < 2:
            raise InputError(
                f"weighing needs two sources or more; --source '{OTHERS}' takes every other file"
            )
        if given and (len(given) < len(self.shares) or not all(0 < s < math.inf for s in given)):
            raise InputError("give every --source a share above 0, or give none and use --held-out")
        if not given and not has_held_out:
            raise InputError(
                "the sources have no shares; write PATTERN=SHARE, or fit them with --held-out"
            )
        for path, count in Counter(files).items():
            if count > 1:
                raise InputError(f"{path}: is named twice; to give it more say, raise its share")
        used = set(map(self.number_of, files))
        for number, pattern in enumerate(self.shares):
            if number not in used:
                raise InputError(
                    f"no file is left for the source {excerpt(pattern)}; a pattern is matched with "
                    "the whole path, as in '*/news/*'"
                )

    @property
    def given(self) -> list[float] | None:
        """The shares, summing to one, unless they are to be fitted."""
        shares = np.array([share or 0 for share in self.shares.values()], float)
        return (
            (shares / shares.max() / (shares / shares.max()).sum()).tolist()
            if shares.all()
            else None
        )

    def number_of(self, path: str) -> int:
        for number, pattern in enumerate(self.shares):
            if fnmatch(path, pattern):
                return number
        raise InputError(f"{path}: matches no source; add --source '{OTHERS}' last, for all others")

    def of_sentences(self, prose: Prose) -> Array:
        """The source of each."""
        numbers = np.array(list(map(self.number_of, prose.files)), np.uint16)
        return np.repeat(numbers, list(prose.files.values()))

    def weights(self, prose: Prose) -> Array:
        """For each sentence, how much oftener than the average a network should read it.

        It goes only half-way to the shares, since a repeat teaches less than new text.
        """
        owners = self.of_sentences(prose)
        sizes = np.maximum(np.bincount(owners, minlength=len(self.shares)), 1) / len(owners)
        weights = np.sqrt(np.array(self.given) / sizes)
        return (weights / (weights @ sizes)).astype(np.float32)[owners]

    def split(self, tokens: Tokens, workspace: Workspace) -> list[Tokens]:
        """The text of each source."""
        assert tokens.prose is not None
        owners = self.of_sentences(tokens.prose)
        done = 0
        columns = [workspace.column(np.uint32) for _ in self.shares]
        counts = np.zeros((len(columns), len(tokens.words)), np.int64)
        for block in tokens.sentences():
            sizes = np.diff(np.flatnonzero(block == END_ID), prepend=-1)
            of_sentences = owners[done : done + len(sizes)]
            done = done + len(sizes)
            for number in np.unique(of_sentences):
                part = block[np.repeat(of_sentences == number, sizes)]
                columns[number].append(part)
                counts[number] += np.bincount(part, minlength=len(tokens.words))
        for pattern, column in zip(self.shares, columns):
            if not len(column):
                raise InputError(
                    f"the source {excerpt(pattern)} holds no Chinese text of its own; drop it"
                )
        return [Tokens(tokens.words, *each) for each in zip(counts, columns)]
