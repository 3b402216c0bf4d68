"""Huang, Yu and Hwang: four ways to smooth word unigrams, on ten nested corpus sizes.

python eval/papers/huang_unigrams.py CORPUS… --outside TAGGED_FILE [--plot FILE]

The outside text is in the form word/tag. It is joined up and segmented as the corpus is.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from pinyin_lm.counts.tables import tables_from_rows
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.reading import expand
from pinyin_lm.metrics import plots
from pinyin_lm.smoothing.estimate import estimate
from pinyin_lm.smoothing.held_out import HeldOut
from pinyin_lm.smoothing.registry import describe, method_named
from pinyin_lm.text.sentences import TextOptions, sentence_blocks, tokenise
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.counted import fit_by_perplexity

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

METHODS = ("wb-a", "wb-c", "yh-a", "yh-b")
SIZES = 10
STRETCH_TOKENS = 2000
HELD_OUT_STRETCHES = 200


def word_counts(blocks: list[Array], size: int) -> Array:
    """The paper's events are words, so the ends of sentences are left out."""
    counts = np.bincount(np.concatenate(blocks), minlength=size)
    counts[END_ID] = 0
    return counts


def smoothed(counts: Array, name: str, held_out: Array) -> tuple[Array, str]:
    rows = np.column_stack((np.flatnonzero(counts), counts[counts > 0])).astype(np.uint32)
    tables = tables_from_rows([rows], 1, len(counts), Workspace())
    method = fit_by_perplexity(method_named(name), HeldOut(tables, held_out), Workspace())
    return estimate(tables, method, Workspace()).unigrams, describe(method)


def perplexity(scores: Array, counts: Array) -> float:
    return 10 ** -(scores.astype(np.float64) @ counts / counts.sum())


def main() -> None:
    parser = parser_for(__doc__, cache=True, plot=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--outside", required=True)
    arguments = parser.parse_args()
    text = TextOptions(simplify=True, drop_repeats=True, cache=arguments.cache)
    corpus = Tokens.read(sentence_blocks(expand(arguments.corpus), text), Workspace())
    tagged = sentence_blocks([arguments.outside], TextOptions(segmented=True, tagged=True))
    joined = (tokenise(block.decode().replace(" ", ""), text) for block in tagged)
    other = Tokens.read(joined, Workspace())
    words = list(dict.fromkeys(corpus.words + other.words))
    outside = word_counts(list(into_vocabulary(other, words).sentences()), len(words))

    stretches = list(corpus.sentences(STRETCH_TOKENS))
    stretches = [stretches[n] for n in np.random.default_rng(0).permutation(len(stretches))]
    held_out = np.concatenate(stretches[:HELD_OUT_STRETCHES])
    rest = stretches[HELD_OUT_STRETCHES:]
    nested = np.cumsum([word_counts(rest[n::SIZES], len(words)) for n in range(SIZES)], axis=0)
    labels = [f"{counts.sum() / 1e6:.0f}M" for counts in nested]
    print(f"closed vocabulary of {len(words):,}; {outside.sum():,} outside words\n")

    curves = {}
    for name in METHODS:
        models, fitted = zip(
            *(smoothed(counts, name, held_out[held_out != END_ID]) for counts in nested)
        )
        inside = [
            [label, *(f"{perplexity(m, test):.0f}" for m in models)]
            for label, test in zip(labels, nested)
        ]
        print(markdown([[f"`{name}`", *labels], *inside]))
        print("fitted:", *fitted, "\n")
        curves[name] = [perplexity(model, outside) for model in models]
    rows = [[f"`{name}`", *(f"{value:.0f}" for value in curve)] for name, curve in curves.items()]
    print(markdown([["outside", *labels], *rows]))
    if arguments.plot:
        with plots.figure(arguments.plot) as (axes,):
            for (name, curve), style in zip(curves.items(), ("-o", "-s", "--x", "--+")):
                axes.plot(nested.sum(1) / 1e6, curve, style, label=name)
            axes.set(xlabel="million training words", ylabel="outside perplexity")
            axes.legend()


if __name__ == "__main__":
    main()
