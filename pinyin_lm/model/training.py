"""From the files of a corpus to a model file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from pinyin_lm.counts.columns import Workspace
from pinyin_lm.counts.runs import run_rows
from pinyin_lm.counts.tables import CountTables, count_ngrams
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, limit_vocabulary
from pinyin_lm.errors import InputError, TrainingWarning
from pinyin_lm.model.container import write_container
from pinyin_lm.model.layout import Sections, settings_section
from pinyin_lm.model.lexicon import Reader, Readings, lexicon_sections
from pinyin_lm.model.packing import Packing, packed
from pinyin_lm.smoothing.estimate import FALLBACK_DISCOUNT, Estimate
from pinyin_lm.text.corpus import TextOptions, sentence_blocks
from pinyin_lm.text.files import Path, display_name, expand
from pinyin_lm.text.progress import Progress
from pinyin_lm.text.symbols import END_ID

_READING_SAMPLE_TOKENS = 2_000_000


@dataclass(frozen=True)
class Corpus:
    """A text in its final vocabulary, numbered so that homophones are adjacent."""

    tokens: Tokens
    readings: Readings
    settings: dict[str, Any]

    def count(self, order: int, workspace: Workspace, progress: Progress) -> CountTables:
        """Its n-grams up to `order`."""
        with progress.stage("counting", int(self.tokens.counts.sum()), "token") as stage:
            blocks = stage.through(self.tokens.sentences(run_rows(order, workspace)))
            return count_ngrams(blocks, order, len(self.tokens.words), workspace)


def read_tokens(
    paths: Sequence[Path], text: TextOptions, workspace: Workspace, progress: Progress
) -> Tokens:
    """The sentences of files and folders. Refuses a text that has none."""
    files = expand(paths)
    size = sum(os.path.getsize(file) for file in files if os.path.isfile(file))
    with progress.stage("reading", size, "B") as stage:
        tokens = Tokens.read(sentence_blocks(files, text, stage.advance), workspace)
    if not tokens.counts[END_ID]:
        names = ", ".join(map(display_name, paths))
        lack = "words" if text.segmented else "Chinese text; for other words use --segmented"
        raise InputError(f"{names}: the corpus is empty: it holds no {lack}")
    return tokens


def prepare(
    tokens: Tokens, text: TextOptions, limits: VocabularyLimits, reader: Reader, progress: Progress
) -> Corpus:
    """Choose the vocabulary and find its readings."""
    with progress.stage("finding readings"):
        tokens = limit_vocabulary(tokens, limits, cut=not text.segmented)
        readings = reader(tokens.words, tokens.sample(_READING_SAMPLE_TOKENS))
        order = readings.homophone_order(tokens.counts)
    sentences = int(tokens.counts[END_ID])
    settings = {
        "unit": "character" if text.characters else "word",
        "sentences": sentences,
        "tokens": int(tokens.counts.sum()) - sentences,
        "vocabulary_size": limits.size,
        "max_word_length": limits.max_word_length,
        **{key: asdict(text)[key] for key in ("segmented", "simplify", "drop_repeats")},
    }
    return Corpus(tokens.reordered(order), readings.reordered(order), settings)


def warn_of_fallback(estimate: Estimate) -> None:
    """One warning for all the orders whose discounts could not be estimated."""
    if orders := ", ".join(map(str, estimate.fallback_orders)):
        warnings.warn(
            f"the counts of order {orders} are too few or too uneven to estimate discounts, "
            f"so an absolute discount of {FALLBACK_DISCOUNT} is used there",
            TrainingWarning,
            stacklevel=3,
        )


def write_model(
    path: Path,
    words: list[str],
    readings: Readings,
    estimate: Estimate,
    settings: dict[str, Any],
    packing: Packing = Packing(),  # noqa: B008
) -> None:
    """Write one model file, atomically."""

    def other_sections(estimate: Estimate) -> Sections:
        lexicon = lexicon_sections(words, readings, estimate.unigrams)
        return {"settings": settings_section(settings | asdict(packing)), **lexicon}

    write_container(path, packed(estimate, other_sections, packing))
