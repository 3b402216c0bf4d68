"""`count`, which saves a corpus's counts so that a model can be trained from them later."""

from __future__ import annotations

from itertools import chain
from typing import Any

from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.runs import run_rows, sorted_rows
from pinyin_lm.counts.saved import is_saved_counts, write_counts
from pinyin_lm.files.container import replacing
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.training.corpus import READING_SAMPLE_TOKENS
from pinyin_lm.training.options import TrainingOptions

COUNTING_OPTIONS = {
    "order",
    "segmented",
    "tagged",
    "characters",
    "segmenter",
    "spoken",
    "drop_repeats",
    "simplify",
    "encoding",
    "field",
    "jobs",
    "memory",
    "scheduler",
    "cache",
    "temp",
    "progress",
}


def count(corpus: Paths, output: Path, **options: Any) -> int:
    """Save the counts of text and of other saved counts, and return the number of n-grams."""
    if unknown := set(options) - COUNTING_OPTIONS:
        raise TypeError(f"count() takes no {', '.join(sorted(unknown))}")
    settings = TrainingOptions(**options)
    corpus = as_list(corpus)
    # Counts may take the place of those that they add to.
    check_writable(output, () if is_saved_counts(output) else corpus)
    order = settings.order
    bars = Progress(settings.progress)
    with replacing(output), settings.workspace() as workspace:
        tokens = read_tokens(corpus, settings.text, workspace, bars, order)
        size = run_rows(order, workspace)
        recorded = {"order": order, "unit": "character" if settings.characters else "word"}
        with bars.stage("counting", len(tokens.stored), "token") as stage:
            blocks = chain(tokens.saved_rows(order, size), stage.through(tokens.sentences(size)))
            stream = sorted_rows(blocks, order, tokens.counts, workspace)
            sample = tokens.sample(READING_SAMPLE_TOKENS)
            return write_counts(
                output, tokens.words, tokens.counts, sample, stream, recorded, workspace
            )
