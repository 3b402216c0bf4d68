"""Training as users call it: the model layer's steps, with pinyin readings handed in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from pinyin_lm.counts.columns import Workspace
from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.counts.vocabulary import VocabularyLimits, read_word_list
from pinyin_lm.errors import InputError
from pinyin_lm.model.lexicon import Reader
from pinyin_lm.model.model import Model
from pinyin_lm.model.packing import Packing
from pinyin_lm.model.training import prepare, read_tokens, warn_of_fallback, write_model
from pinyin_lm.pinyin.dictionary import load_dictionary
from pinyin_lm.pinyin.readings import estimate_readings
from pinyin_lm.smoothing.estimate import estimate
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.corpus import TextOptions, available_cores
from pinyin_lm.text.files import Path, as_list
from pinyin_lm.text.output import check_writable
from pinyin_lm.text.progress import Progress


def pinyin_reader(large_dictionary: bool = False) -> Reader:
    """Finds readings with pypinyin."""
    return partial(estimate_readings, load_dictionary(large_dictionary))


def train(
    corpus: Path | Iterable[Path],
    output: Path,
    *,
    smoothing: str = "modified-kneser-ney",
    order: int = 3,
    segmented: bool = False,
    characters: bool = False,
    vocabulary: Path | None = None,
    vocabulary_size: int | None = None,
    max_word_length: int | None = None,
    prune: Sequence[int] = (),
    max_size: int | None = None,
    quantise: bool = False,
    drop_repeats: bool = False,
    simplify: bool = False,
    large_dictionary: bool = False,
    encoding: str | None = None,
    jobs: int | None = None,
    cache: Path | None = None,
    temp: Path | None = None,
    progress: bool = False,
) -> Model:
    """Train on files or folders, write the model to `output`, and open it.

    The options are those of `pinyin-lm train`.
    """
    paths = as_list(corpus)
    _check_numbers(
        order, prune, vocabulary_size=vocabulary_size, max_word_length=max_word_length, jobs=jobs
    )
    method = method_named(smoothing)
    check_writable(output)
    words = None if vocabulary is None else read_word_list(vocabulary, encoding)
    limits = VocabularyLimits(words, vocabulary_size, max_word_length)
    text = TextOptions(segmented, characters, simplify, drop_repeats, encoding, jobs, cache)
    workspace = Workspace(jobs=jobs or available_cores(), folder=temp)
    packing = Packing(max_size, quantise)
    bars = Progress(progress)
    reader = pinyin_reader(large_dictionary)

    prepared = prepare(read_tokens(paths, text, workspace, bars), text, limits, reader, bars)
    counts = prepared.count(order, workspace, bars)
    with bars.stage("smoothing"):
        estimated = estimate(counts, method, workspace, prune)
    warn_of_fallback(estimated)
    settings = prepared.settings | {"smoothing": smoothing, "prune": list(prune)}
    with bars.stage("writing"):
        write_model(output, prepared.tokens.words, prepared.readings, estimated, settings, packing)
    return Model(output)


def _check_numbers(order: int, cutoffs: Sequence[int], **positive: int | None) -> None:
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"the order must be from 1 to {MAX_ORDER}, not {order}")
    for name, value in positive.items():
        if value is not None and value < 1:
            raise InputError(f"{name} must be at least 1, not {value}")
    if cutoffs and (cutoffs[0] != 0 or len(cutoffs) > order or sorted(cutoffs) != list(cutoffs)):
        raise InputError(
            "pruning takes at most one count for each order, never falling, and 0 for the words "
            "themselves (limit those with --vocabulary-size): for example --prune 0,1,2"
        )
