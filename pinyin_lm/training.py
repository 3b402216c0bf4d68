"""Training as users call it: the model layer's steps, with pinyin readings handed in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pinyin_lm.counts.classes import tags_in
from pinyin_lm.counts.columns import Workspace
from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.counts.vocabulary import VocabularyLimits, read_word_list
from pinyin_lm.errors import InputError
from pinyin_lm.model.arpa_reader import read_arpa
from pinyin_lm.model.corpus import READING_SAMPLE_TOKENS, prepare, read_tokens
from pinyin_lm.model.lexicon import Reader
from pinyin_lm.model.listed import estimate_from_lists
from pinyin_lm.model.model import Model
from pinyin_lm.model.packing import Packing
from pinyin_lm.model.training import Counted, check_method, write_model
from pinyin_lm.pinyin.dictionary import load_dictionary
from pinyin_lm.pinyin.readings import estimate_readings
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.corpus import TextOptions, available_cores
from pinyin_lm.text.files import STANDARD_INPUT, Path, as_list, display_name
from pinyin_lm.text.output import check_writable
from pinyin_lm.text.progress import Progress
from pinyin_lm.text.symbols import END_ID

Paths = Path | Iterable[Path]


def pinyin_reader(large_dictionary: bool = False) -> Reader:
    """Finds readings with pypinyin."""
    return partial(estimate_readings, load_dictionary(large_dictionary))


@dataclass(frozen=True)
class TrainingOptions:
    """The keywords of `train`, which are the options of `pinyin-lm train`."""

    order: int = 3
    segmented: bool = False
    tagged: bool = False
    characters: bool = False
    vocabulary: Path | None = None
    vocabulary_size: int | None = None
    max_word_length: int | None = None
    held_out: Paths | None = None
    classes: Path | int | Mapping[str, str] | None = None
    prune: Sequence[int] = ()
    max_size: int | None = None
    quantise: bool = False
    drop_repeats: bool = False
    simplify: bool = False
    large_dictionary: bool = False
    encoding: str | None = None
    jobs: int | None = None
    cache: Path | None = None
    temp: Path | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.order <= MAX_ORDER:
            raise InputError(f"the order must be from 1 to {MAX_ORDER}, not {self.order}")
        for name in ("vocabulary_size", "max_word_length", "max_size", "jobs"):
            if (value := getattr(self, name)) is not None and value < 1:
                raise InputError(f"{name} must be at least 1, not {value}")
        cutoffs = list(self.prune)
        if cutoffs and (cutoffs[0] != 0 or len(cutoffs) > self.order or sorted(cutoffs) != cutoffs):
            raise InputError(
                "pruning takes at most one count for each order, never falling, and 0 for the "
                "words themselves (limit those with --vocabulary-size): for example --prune 0,1,2"
            )

    @property
    def packing(self) -> Packing:
        return Packing(self.max_size, self.quantise)

    @property
    def text(self) -> TextOptions:
        return TextOptions(
            self.segmented or self.tagged,
            self.characters,
            self.simplify,
            self.drop_repeats,
            self.encoding,
            self.jobs,
            self.cache,
            self.tagged,
        )


def count_corpus(corpus: Paths, methods: Sequence[Method], options: TrainingOptions) -> Counted:
    """Read, segment and count once, for all the methods. Small inputs are checked first."""
    for method in methods:
        check_method(method, options.order, options.characters, options.packing)
    paths, text, bars = as_list(corpus), options.text, Progress(options.progress)
    workspace = Workspace(jobs=options.jobs or available_cores(), folder=options.temp)
    words = read_word_list(options.vocabulary, options.encoding) if options.vocabulary else None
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
        plain = replace(text, drop_repeats=False)
        held_out = read_tokens(as_list(options.held_out), plain, workspace, bars)
    reader = pinyin_reader(options.large_dictionary)

    prepared = prepare(read_tokens(paths, text, workspace, bars), text, limits, reader, bars)
    held_tokens = None
    if held_out is not None:
        own = prepared.in_own_words(held_out, cut=not text.segmented)
        held_tokens = np.concatenate(list(own.sentences()))
    return Counted(prepared, options.order, workspace, bars, held_tokens, fits, classes)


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
    check_writable(output)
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
    check_writable(output)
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
    write_model(output, [words[n] for n in order], readings.reordered(order), estimate, settings)
    return Model(output)
