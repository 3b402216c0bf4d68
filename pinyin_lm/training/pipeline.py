"""The steps that a corpus takes to become a model, in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pinyin_lm.counts.classes import tags_in
from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, read_word_list
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import STANDARD_INPUT, Path, Paths, as_list
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.training.corpus import Corpus, prepare
from pinyin_lm.training.counted import Counted, check_method
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.readings.estimating import pinyin_reader
from pinyin_lm.training.readings.table import MAX_WORD_UNITS
from pinyin_lm.training.words.refining import refined
from pinyin_lm.training.words.segmenting import Segmenter

_RECORDED = (
    "vocabulary_size",
    "max_word_length",
    "segmented",
    "simplify",
    "drop_repeats",
    "refine",
    "spoken",
)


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


def count_corpus(corpus: Paths, methods: Sequence[Method], options: TrainingOptions) -> Counted:
    """Every step before smoothing, once for all the methods. `Counted.write` takes the rest."""
    paths, bars = as_list(corpus), Progress(options.progress)
    reader = pinyin_reader(options.large_dictionary)
    with options.workspace() as workspace:
        side = _read_side_files(paths, methods, options, workspace, bars)
        tokens = _read_corpus(paths, side, options, workspace, bars)
        tokens, limits = _choose_words(tokens, side.limits, options, workspace, bars)
        prepared = prepare(tokens, options.text, limits, reader, bars)
        counted = _count(prepared, side, options, workspace, bars)
    counted.workspace = replace(workspace, cluster=None)
    if options.character_model:
        counted.add_character_model(options.character_model, options.character_passes)
    return counted


class _SideFiles(NamedTuple):
    limits: VocabularyLimits
    classes: Mapping[str, str] | int | None
    held_out: Tokens | None
    keeps_back: bool  # part of the corpus, for want of held-out text


def _read_side_files(
    paths: list[Path],
    methods: Sequence[Method],
    options: TrainingOptions,
    workspace: Workspace,
    bars: Progress,
) -> _SideFiles:
    """The small inputs come first, so that a mistake in them shows before the long work."""
    for method in methods:
        check_method(method, options.order, options.characters, options.packing)
    words = None
    if options.vocabulary:
        words = read_word_list(options.vocabulary, options.encoding, options.text.segmented)
    limits = VocabularyLimits(words, options.vocabulary_size, options.max_word_length)
    by_class = any(method.guidance and method.guidance.keys == "classes" for method in methods)
    if options.classes is not None and not by_class:
        raise InputError("classes serve only wordclass-katz and wordclass-kneser-ney")
    classes = _class_source(paths, options) if by_class else None
    fits = any(method.to_fit for method in methods)
    if options.held_out is None:
        return _SideFiles(limits, classes, None, fits)
    if not fits:
        raise InputError("held-out text is given, but nothing is to be fitted; ask with =fit")
    plain = replace(options.text, drop_repeats=False, spoken=False)
    held_out = read_tokens(as_list(options.held_out), plain, workspace, bars)
    return _SideFiles(limits, classes, held_out, False)


def _class_source(paths: list[Path], options: TrainingOptions) -> Mapping[str, str] | int | None:
    if isinstance(options.classes, (int, Mapping)):
        return options.classes
    if options.classes is not None:
        return tags_in(options.classes, options.encoding)
    if options.tagged and STANDARD_INPUT in paths:
        raise InputError("the tags need a second pass over the corpus; give a file, not a pipe")
    return tags_in(paths, options.encoding) if options.tagged else None


def _read_corpus(
    paths: list[Path],
    side: _SideFiles,
    options: TrainingOptions,
    workspace: Workspace,
    bars: Progress,
) -> Tokens:
    tokens = read_tokens(paths, options.text, workspace, bars, options.order)
    if tokens.saved and (options.refine or options.character_model or side.keeps_back):
        need = (
            "fitting needs --held-out"
            if side.keeps_back
            else "--refine and --character-model need it"
        )
        raise InputError(f"{tokens.saved[0].path}: counts hold no running text, and {need}")
    return tokens


def _choose_words(
    tokens: Tokens,
    limits: VocabularyLimits,
    options: TrainingOptions,
    workspace: Workspace,
    bars: Progress,
) -> tuple[Tokens, VocabularyLimits]:
    """The text, and the limits that it is still to be fitted to."""
    if not options.refine:
        return tokens, limits
    with bars.stage("refining the vocabulary"):
        size = limits.size or len(tokens.words)
        longest = limits.max_word_length or MAX_WORD_UNITS
        return refined(tokens, size, longest, Segmenter, workspace), VocabularyLimits()


def _count(
    corpus: Corpus, side: _SideFiles, options: TrainingOptions, workspace: Workspace, bars: Progress
) -> Counted:
    corpus.settings.update({key: getattr(options, key) for key in _RECORDED})
    held_out: Array | None = None
    if side.held_out is not None:
        own = corpus.in_own_words(side.held_out, cut=not corpus.text.segmented)
        held_out = np.concatenate(list(own.sentences()))
    return Counted(corpus, options.order, workspace, bars, held_out, side.keeps_back, side.classes)
