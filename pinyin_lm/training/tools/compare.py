"""Several smoothing methods on one corpus, one vocabulary and the same test sets."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import temporary_folder
from pinyin_lm.files.reading import Paths, as_list
from pinyin_lm.metrics.case_files import Source, sources_of
from pinyin_lm.metrics.cases import FORMATS, Case, TestSet, plain_test_set
from pinyin_lm.metrics.cer import ErrorRate, error_rate
from pinyin_lm.metrics.perplexities import measure
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.sentences import sentence_blocks, tokenise
from pinyin_lm.training.counted import Counted
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.pipeline import count_corpus

POOLED = "all"
_WAYS_TO_TYPE = ("initials", "typos", "fuzzy", "scheme", "tones", "punctuation", "traditional")


@dataclass(frozen=True)
class Comparison:
    """One method on one test set, or on them all. Rates and their differences are in percent."""

    smoothing: str
    fitted: str  # the same, with any fitted values
    test: str
    pinyin: str  # "given", "pypinyin" or, for several sets, "mixed"
    perplexity: float | None
    cer: float
    cer_low: float
    cer_high: float
    difference: float | None  # from the first method
    difference_low: float | None
    difference_high: float | None
    p_value: float | None
    bytes: int
    characters_per_second: float
    sentences_kept_back: int


@dataclass(frozen=True)
class _Test:
    name: str
    pinyin: str
    cases: list[Case]
    tokens: Array


def compare(
    corpus: Paths,
    tests: Paths,
    smoothing: Iterable[str],
    *,
    columns: tuple[int, int] | None = None,
    format: str | None = None,
    on_note: Callable[[str], object] | None = None,
    **options: Any,
) -> list[Comparison]:
    """Segment and count once, then train and measure each method.

    `format` is that of the test sets, "table" or "text", and `on_note` is told how each was read.
    The other keywords are those of `train`, and the ways to type of `Converter`.
    """
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be {' or '.join(FORMATS)}, not {format!r}")
    typing = {name: options.pop(name) for name in _WAYS_TO_TYPE if name in options}
    settings = TrainingOptions(**options)
    tones = typing.get("tones", False)
    names = smoothing.split(",") if isinstance(smoothing, str) else list(smoothing)
    methods = [method_named(name) for name in names]
    sources = sources_of(as_list(tests), settings.encoding)
    sets = {source.path: _test_set(source, settings, columns, format) for source in sources}
    for each in sets.values():
        each.warn_of_tones(tones)
        if on_note:
            on_note(each.description)
    if columns and all(source.answers or sets[source.path].generated for source in sources):
        warnings.warn("--columns has no effect: no test set is a table", InputWarning, stacklevel=2)
    if not methods or not sets:
        raise InputError("a comparison needs at least one method and one test set")
    with temporary_folder(settings.temp) as folder:
        counted = count_corpus(corpus, methods, settings)
        prepared = [
            _prepared(path, each._replace(cases=each.typed(tones)), counted)
            for path, each in sets.items()
        ]
        rows: list[Comparison] = []
        firsts: list[ErrorRate] = []
        for number, (name, method) in enumerate(zip(names, methods)):
            path = os.path.join(folder, f"{number}.plm")
            counted.write(path, method, settings.prune, settings.packing)
            rows += _rows(name, Converter(path, **typing), prepared, firsts)
            with suppress(PermissionError):  # Windows waits until it is no longer mapped
                os.unlink(path)
    return rows


def _test_set(
    source: Source, options: TrainingOptions, columns: tuple[int, int] | None, format: str | None
) -> TestSet:
    path = source.path
    if options.tagged and format != "table" and not (path.endswith(".tsv") or source.answers):
        lines = b"\n".join(sentence_blocks([path], options.text)).decode().split("\n")
        test_set = plain_test_set(lines, path)
        if test_set.cases:
            return test_set
    return source.test_set(columns, format)


def _prepared(path: str, test_set: TestSet, counted: Counted) -> _Test:
    """Plain text is read as the corpus was. A pinyin set, or a pipe, leaves only its cases."""
    text = replace(counted.corpus.text, drop_repeats=False, spoken=False, field=None)
    if test_set.generated and os.path.isfile(path):
        tokens = read_tokens([path], text, counted.workspace, counted.progress)
    else:
        text = replace(text, segmented=False, tagged=False)
        lines = "\n".join(case.text for case in test_set.cases)
        tokens = Tokens.read([tokenise(lines, text)], counted.workspace)
    own = counted.corpus.in_own_words(tokens, cut=not text.segmented)
    source = "pypinyin" if test_set.generated else "given"
    return _Test(test_set.name, source, test_set.cases, np.concatenate(list(own.sentences())))


def _rows(
    name: str, converter: Converter, tests: list[_Test], firsts: list[ErrorRate]
) -> Iterator[Comparison]:
    """`firsts` holds the first method's results, and is filled by the first call."""
    model = converter.model
    answers, seconds = [], []
    for test in tests:
        started = time.process_time()
        answers.append(converter.convert_batch(case.pinyin for case in test.cases))
        seconds.append(max(time.process_time() - started, 1e-6))
    if len(tests) > 1:
        sources = {test.pinyin for test in tests}
        cases = [case for test in tests for case in test.cases]
        tokens = np.concatenate([test.tokens for test in tests])
        tests = [
            *tests,
            _Test(POOLED, "mixed" if len(sources) > 1 else sources.pop(), cases, tokens),
        ]
        answers.append([answer for part in answers for answer in part])
        seconds.append(sum(seconds))
    is_first = not firsts
    for number, test in enumerate(tests):
        rate = error_rate([case.text for case in test.cases], answers[number])
        difference = low = high = p_value = None
        if is_first:
            firsts.append(rate)
        else:
            _, (low, high), p_value = rate.against(firsts[number])
            difference = rate.cer - firsts[number].cer
        yield Comparison(
            name,
            model.file.settings["smoothing"],
            test.name,
            test.pinyin,
            measure(model.file.ngrams, [test.tokens]).perplexity
            if model.file.is_normalised
            else None,
            rate.cer,
            *rate.interval,
            difference,
            low,
            high,
            p_value,
            bytes=model.file.size,
            characters_per_second=rate.characters / seconds[number],
            sentences_kept_back=model.file.settings.get("sentences_kept_back", 0),
        )
