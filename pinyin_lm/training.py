"""Training as users call it: the model layer's steps, with pinyin readings handed in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from pinyin_lm.counts.classes import tags_in
from pinyin_lm.counts.columns import Workspace
from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.counts.refining import refined
from pinyin_lm.counts.runs import run_rows, sorted_rows
from pinyin_lm.counts.saved import is_saved_counts, write_counts
from pinyin_lm.counts.vocabulary import VocabularyLimits, read_word_list
from pinyin_lm.decoder.segmenting import Segmenter
from pinyin_lm.errors import InputError
from pinyin_lm.model.arpa_reader import read_arpa
from pinyin_lm.model.contents import Contents
from pinyin_lm.model.corpus import READING_SAMPLE_TOKENS, prepare, read_tokens
from pinyin_lm.model.lexicon import MAX_WORD_UNITS, Reader
from pinyin_lm.model.listed import estimate_from_lists
from pinyin_lm.model.model import Model
from pinyin_lm.model.training import Counted, check_method
from pinyin_lm.pinyin.dictionary import load_dictionary
from pinyin_lm.pinyin.readings import estimate_readings
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.files import STANDARD_INPUT, Path, Paths, as_list, display_name
from pinyin_lm.text.output import check_writable
from pinyin_lm.text.progress import Progress
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training_options import TrainingOptions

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
_RECORDED = (
    "vocabulary_size",
    "max_word_length",
    "segmented",
    "simplify",
    "drop_repeats",
    "refine",
    "spoken",
)


def pinyin_reader(large_dictionary: bool = False) -> Reader:
    """Finds readings with pypinyin."""
    return partial(estimate_readings, load_dictionary(large_dictionary))


def count_corpus(corpus: Paths, methods: Sequence[Method], options: TrainingOptions) -> Counted:
    """Read, segment and count once, for all the methods. Small inputs are checked first."""
    for method in methods:
        check_method(method, options.order, options.characters, options.packing)
    with options.workspace() as workspace:
        counted = _counted(as_list(corpus), methods, options, workspace)
    counted.workspace = replace(workspace, cluster=None)
    if options.character_model:
        counted.add_character_model(options.character_model, options.character_passes)
    return counted


def _counted(
    paths: list[Path], methods: Sequence[Method], options: TrainingOptions, workspace: Workspace
) -> Counted:
    text, bars = options.text, Progress(options.progress)
    words = (
        read_word_list(options.vocabulary, options.encoding, text.segmented)
        if options.vocabulary
        else None
    )
    limits = VocabularyLimits(words, options.vocabulary_size, options.max_word_length)
    by_class = any(method.guidance and method.guidance.keys == "classes" for method in methods)
    if options.classes is not None and not by_class:
        raise InputError("classes serve only wordclass-katz and wordclass-kneser-ney")
    classes = _class_source(paths, options) if by_class else None
    fits = any(method.to_fit for method in methods)
    held_out = None
    if options.held_out is not None:
        if not fits:
            raise InputError("held-out text is given, but nothing is to be fitted; ask with =fit")
        plain = replace(text, drop_repeats=False, spoken=False)
        held_out = read_tokens(as_list(options.held_out), plain, workspace, bars)
    reader = pinyin_reader(options.large_dictionary)

    tokens = read_tokens(paths, text, workspace, bars, options.order)
    if tokens.saved and (options.refine or options.character_model or (fits and held_out is None)):
        need = (
            "fitting needs --held-out"
            if fits and held_out is None
            else "--refine and --character-model need it"
        )
        raise InputError(f"{tokens.saved[0].path}: counts hold no running text, and {need}")
    if options.refine:
        with bars.stage("refining the vocabulary"):
            size = limits.size or len(tokens.words)
            longest = limits.max_word_length or MAX_WORD_UNITS
            tokens = refined(tokens, size, longest, Segmenter, workspace)
        limits = VocabularyLimits()
    prepared = prepare(tokens, text, limits, reader, bars)
    del tokens
    prepared.settings.update({key: getattr(options, key) for key in _RECORDED})
    held_tokens = None
    if held_out is not None:
        own = prepared.in_own_words(held_out, cut=not text.segmented)
        held_tokens = np.concatenate(list(own.sentences()))
    return Counted(prepared, options.order, workspace, bars, held_tokens, fits, classes)


def count(corpus: Paths, output: Path, **options: Any) -> int:
    """Save the counts of text and of other saved counts, and return the number of n-grams."""
    if unknown := set(options) - COUNTING_OPTIONS:
        raise TypeError(f"count() takes no {', '.join(sorted(unknown))}")
    settings = TrainingOptions(**options)
    corpus = as_list(corpus)
    # Counts may take the place of those that they add to.
    check_writable(output, () if is_saved_counts(output) else corpus)
    order, bars = settings.order, Progress(settings.progress)
    with settings.workspace() as workspace:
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


def _class_source(paths: list[Path], options: TrainingOptions) -> Mapping[str, str] | int | None:
    if isinstance(options.classes, (int, Mapping)):
        return options.classes
    if options.classes is not None:
        return tags_in(options.classes, options.encoding)
    if options.tagged and STANDARD_INPUT in paths:
        raise InputError("the tags need a second pass over the corpus; give a file, not a pipe")
    return tags_in(paths, options.encoding) if options.tagged else None


def train(
    corpus: Paths, output: Path, *, smoothing: str = "modified-kneser-ney", **options: Any
) -> Model:
    """Train on files or folders, write the model to `output`, and open it.

    The keywords are the options of `pinyin-lm train`, with underscores.
    """
    settings, method = TrainingOptions(**options), method_named(smoothing)
    corpus = as_list(corpus)
    check_writable(output, [*corpus, *settings.side_files])
    count_corpus(corpus, [method], settings).write(output, method, settings.prune, settings.packing)
    return Model(output)


def _counted_bigrams(corpus: Paths, smoothing: str, options: dict[str, Any]) -> Counted:
    return count_corpus(corpus, [method_named(smoothing)], TrainingOptions(order=2, **options))


def character_pairs(corpus: Paths, **options: Any) -> KeyPairs:
    """How often each word's first character follows the last one of the word before."""
    return _counted_bigrams(corpus, "scb-katz", options).pairs("characters")


def word_classes(corpus: Paths, **options: Any) -> dict[str, str]:
    """Each word's class, as `train` would find it. The result can be passed as `classes`."""
    counted = _counted_bigrams(corpus, "wordclass-katz", options)
    return dict(zip(counted.corpus.tokens.words, counted.word_classes))


def class_pairs(corpus: Paths, **options: Any) -> KeyPairs:
    """How often each word class follows each other."""
    return _counted_bigrams(corpus, "wordclass-katz", options).pairs("classes")


def import_arpa(
    arpa: Path, output: Path, *, encoding: str | None = None, large_dictionary: bool = False
) -> Model:
    """Make a model from an ARPA file, give its Chinese words readings, and open it."""
    check_writable(output, arpa)
    reader = pinyin_reader(large_dictionary)
    words, lists = read_arpa(arpa, encoding)
    # There is no text, so the readings are taken from lone words at their unigram rates.
    rates = np.zeros(len(words))
    rates[lists[0].words[:, 0]] = 10.0 ** lists[0].scores.astype(np.float64)
    times = (rates / max(rates.sum(), 1) * READING_SAMPLE_TOKENS / 4).astype(np.int64)
    sample = np.repeat(np.arange(len(words), dtype=np.uint32), times)
    readings = reader(words, np.column_stack((sample, np.full_like(sample, END_ID))).reshape(-1))
    order = readings.homophone_order(rates)
    numbers = np.argsort(order).astype(np.uint32)
    lists = [listed._replace(words=numbers[listed.words]) for listed in lists]
    estimate = estimate_from_lists(lists, display_name(arpa))
    by_character = all(len(word) == 1 or word[0] == "<" for word in words)
    settings = {"unit": "character" if by_character else "word", "smoothing": "imported"}
    Contents([words[n] for n in order], readings.reordered(order), estimate, settings).write(output)
    return Model(output)
