"""Test sets, lattices and samples of a corpus."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pinyin_lm import ScoredLattice, read_lattices
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.reading import expand
from pinyin_lm.metrics.cases import Case, read_test_set
from pinyin_lm.text.sentences import TextOptions, sentence_blocks
from pinyin_lm.text.symbols import END, LATIN, NUMBER

# How the models that set the methods side by side are trained.
METHOD_OPTIONS = {
    "vocabulary_size": 130_000,
    "drop_repeats": True,
    "simplify": True,
    "large_dictionary": True,
}


def read_sets(folder: Path) -> dict[str, list[Case]]:
    files = sorted(folder.glob("*.tsv")) if folder.is_dir() else [folder]
    return {file.stem: read_test_set(file).cases for file in files}


def lattice_sets(folder: Path) -> dict[str, tuple[list[ScoredLattice], list[ScoredLattice]]]:
    """Each recogniser's lattices for tuning and for testing."""
    names = sorted(
        path.name.removesuffix("-test.jsonl.xz") for path in folder.glob("*-test.jsonl.xz")
    )

    def read(name: str, part: str) -> list[ScoredLattice]:
        return list(read_lattices(folder / f"{name}-{part}.jsonl.xz", labelled=True))

    return {name: (read(name, "tune"), read(name, "test")) for name in names}


def write_sample(corpus: Sequence[str], characters: int, path: Path, cache: str | None) -> Path:
    """About that many characters of the corpus, in evenly spaced stretches of clauses."""
    text = TextOptions(simplify=True, drop_repeats=True, cache=cache)
    tokens = Tokens.read(sentence_blocks(expand(corpus), text), Workspace())
    shown = {END: "\n", NUMBER: "1", LATIN: "x"}
    words = np.array([shown.get(word, word) for word in tokens.words], object)
    per_token = tokens.counts @ [len(word.strip()) for word in words] / tokens.counts.sum()
    path.write_text("".join(words[tokens.sample(int(characters / per_token))]), "utf-8")
    return path
