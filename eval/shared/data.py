"""What the experiments share: their arguments, their data and their tables."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pinyin_lm import ScoredLattice, read_lattices
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.reading import expand
from pinyin_lm.text.sentences import TextOptions, sentence_blocks
from pinyin_lm.text.symbols import END, LATIN, NUMBER


def parser_for(doc: str, cache: bool = False, plot: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawTextHelpFormatter)
    if cache:
        parser.add_argument("--cache", help="a folder that keeps the segmented text between runs")
    if plot:
        parser.add_argument("--plot", help="a PNG file to draw")
    return parser


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """A table whose first row is its head."""
    head, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([head, "|" + "---|" * len(rows[0]), *body, ""])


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
