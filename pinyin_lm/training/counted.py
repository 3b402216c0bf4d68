"""From a prepared corpus to model files: counted once, smoothed by any number of methods."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from pinyin_lm.counts.classes import classes_of
from pinyin_lm.counts.pairs import KeyPairs, boundary_characters
from pinyin_lm.counts.runs import run_rows, sorted_rows
from pinyin_lm.counts.tables import tables_from_rows
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.container import Sections
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path
from pinyin_lm.smoothing.estimate import FALLBACK_DISCOUNT, Estimate, estimate
from pinyin_lm.smoothing.fitting import fitted
from pinyin_lm.smoothing.held_out import HeldOut
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import describe
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.corpus import Corpus
from pinyin_lm.training.packing.contents import Contents, Packing
from pinyin_lm.training.packing.ngrams import in_memory


def check_method(method: Method, order: int, characters: bool, packing: Packing) -> None:
    """Refuse, before the long work, a guide that cannot be built."""
    if not method.guidance:
        return
    name = describe(method)
    if characters:
        raise InputError(f"the guide of {name} needs words, not characters; drop --characters")
    if order < 2:
        raise InputError(f"the guide of {name} acts on bigrams; use --order 2 or more")
    if method.guidance.printed and packing.max_size:
        raise InputError(
            f"{name} does not sum to one, so it cannot be pruned to a size; use --prune"
        )


def fit_by_perplexity(
    method: Method, held_out: HeldOut, workspace: Workspace, pairs: KeyPairs | None = None
) -> Method:
    """The method with its open options set to what predicts the held-out text best."""

    def loss(candidate: Method) -> float:
        scores = np.empty(len(held_out.tokens), np.float32)
        part = estimate(held_out.counts, candidate, workspace, pairs=pairs)
        in_memory(part).score_sentences(held_out.tokens, scores)
        return -float(scores.sum(dtype=np.float64))

    return fitted(method, held_out, loss)


class Counted:
    """A corpus's count tables, with the held-out text and key pairs that some methods need."""

    def __init__(
        self,
        corpus: Corpus,
        order: int,
        workspace: Workspace,
        progress: Progress,
        held_out: Array | None = None,
        keep_back: bool = False,
        classes: Mapping[str, str] | int | None = None,
    ) -> None:
        self.corpus = corpus
        self.workspace = workspace
        self.progress = progress
        self.settings: dict[str, int] = {}
        self._classes = classes
        self.network: Sections = {}  # for every model that is written
        self.known_pairs: dict[str, KeyPairs] = {}
        size = run_rows(order, workspace)
        kept = [np.zeros(0, np.uint32)]
        keep_back = keep_back and held_out is None
        blocks = corpus.keeping_back(size, kept) if keep_back else corpus.tokens.sentences(size)
        with progress.stage("counting", int(corpus.tokens.counts.sum()), "token") as stage:
            every = chain(corpus.tokens.saved_rows(order, size), stage.through(blocks))
            stream = sorted_rows(every, order, corpus.tokens.counts, workspace)
            self.tables = tables_from_rows(stream, order, len(corpus.tokens.words), workspace)
        self._held_tokens = np.concatenate(kept) if held_out is None else held_out
        if keep_back:
            self.settings["sentences_kept_back"] = int(np.sum(self._held_tokens == END_ID))

    @cached_property
    def _held_out(self) -> HeldOut:
        return HeldOut(self.tables, self._held_tokens)

    @cached_property
    def word_classes(self) -> list[str]:
        """The class of each word."""
        with self.progress.stage("finding classes"):
            return classes_of(self.corpus.tokens.words, self._classes, self.tables.levels[1])

    def pairs(self, keys: str) -> KeyPairs:
        """The table of a guide by "characters" or by "classes"."""
        if keys not in self.known_pairs:
            if keys == "classes":
                rears = heads = self.word_classes
            else:
                rears, heads = boundary_characters(self.corpus.tokens.words)
            self.known_pairs[keys] = KeyPairs(self.tables.levels[1], rears, heads, self.workspace)
        return self.known_pairs[keys]

    def _pairs_of(self, method: Method) -> KeyPairs | None:
        return self.pairs(method.guidance.keys) if method.guidance else None

    def fit(self, method: Method) -> Method:
        """The method with its open options set. With no held-out text it comes back as it is."""
        if not method.to_fit or not len(self._held_tokens):
            return method
        with self.progress.stage("fitting"):
            return fit_by_perplexity(method, self._held_out, self.workspace, self._pairs_of(method))

    def smooth(self, method: Method, cutoffs: Sequence[int] = ()) -> Estimate:
        """The estimate of a method that `fit` has returned. Warns once if it had to improvise."""
        with self.progress.stage("smoothing"):
            result = estimate(self.tables, method, self.workspace, cutoffs, self._pairs_of(method))
        problems = []
        if orders := ", ".join(map(str, result.fallback_orders)):
            problems.append(
                f"the counts of order {orders} are too few or too uneven to estimate discounts, "
                f"so an absolute discount of {FALLBACK_DISCOUNT} is used there"
            )
        if method.to_fit:
            problems.append(
                "the corpus is too small to keep text back for fitting the discounts, "
                f"so they are those of {describe(replace(method, to_fit=()))}"
            )
        if problems:
            warnings.warn("; ".join(problems), InputWarning, stacklevel=3)
        return result

    def contents(self, method: Method, cutoffs: Sequence[int] = ()) -> Contents:
        """Fit and smooth one model."""
        method = self.fit(method)
        contents = self.corpus.contents(self.smooth(method, cutoffs), method, cutoffs)
        return replace(contents, settings=contents.settings | self.settings, network=self.network)

    def write(
        self,
        path: Path,
        method: Method,
        cutoffs: Sequence[int] = (),
        packing: Packing | None = None,
    ) -> None:
        """The same, into a file."""
        contents = self.contents(method, cutoffs)
        with self.progress.stage("writing"):
            contents.write(path, packing)
