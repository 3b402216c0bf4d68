"""Measuring a model's cross entropy and perplexity on a text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise, repeat
from typing import NamedTuple

import numpy as np

from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, offsets
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list, display_name, expand
from pinyin_lm.model._ngrams import Ngrams
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.text.given import Corpus, as_files
from pinyin_lm.text.sentences import TextOptions, texts_and_ids, tokenise
from pinyin_lm.text.symbols import END_ID, UNKNOWN_ID


@dataclass(frozen=True)
class Perplexity:
    """How well a model predicts a text. Tokens include the end of each sentence."""

    perplexity: float
    cross_entropy: float  # bits per token
    perplexity_without_unknown: float
    unknown_rate: float  # percent of the words
    unknown: int
    tokens: int
    sentences: int


def measure(ngrams: Ngrams, sentences: Iterable[Array]) -> Perplexity:
    """The perplexity of blocks of word numbers."""
    total = of_unknown = 0.0
    tokens = unknown = ends = 0
    for block in sentences:
        scores = np.empty(len(block), np.float32)
        ngrams.score_sentences(block, scores)
        is_unknown = block == UNKNOWN_ID
        with np.errstate(invalid="ignore"):  # from damage, which the caller reports
            total += float(scores.sum(dtype=np.float64))
            of_unknown += float(scores[is_unknown].sum(dtype=np.float64))
        tokens += len(block)
        unknown += int(is_unknown.sum())
        ends += int((block == END_ID).sum())
    return Perplexity(
        perplexity=10 ** min(-total / tokens, 300),
        cross_entropy=-total / tokens * math.log2(10),
        perplexity_without_unknown=10 ** min((of_unknown - total) / (tokens - unknown), 300),
        unknown_rate=100 * unknown / max(tokens - ends, 1),
        unknown=unknown,
        tokens=tokens,
        sentences=ends,
    )


def in_model_words(tokens: Tokens, model: Model, cut: bool) -> Tokens:
    """A text in a model's vocabulary. If `cut`, other words are cut into the likeliest ones."""
    unigrams = np.frombuffer(model.file.sections["main.1.scores"], np.float32)
    costs = dict(zip(model.vocabulary, (-unigrams).tolist())) if cut else None
    return into_vocabulary(tokens, model.vocabulary, costs)


def perplexity(
    text: Corpus,
    model: Model | Path | None = None,
    *,
    segmented: bool = False,
    encoding: str | None = None,
    field: str | None = None,
) -> Perplexity:
    """Measure a model on files, folders or a list of sentences, which are read as training reads
    them.
    """
    model = as_model(model)
    model.file.require_normalised("has no perplexity")
    options = _as_trained(TextOptions(segmented, encoding=encoding, field=field), model)
    with as_files(text, encoding) as files:
        tokens = read_tokens(files, options, Workspace(), Progress())
    result = measure(
        model.file.ngrams, in_model_words(tokens, model, cut=not segmented).sentences()
    )
    model.file.checked_score(result.cross_entropy)
    return result


def _as_trained(options: TextOptions, model: Model) -> TextOptions:
    settings = model.file.settings
    by_character = settings.get("unit") == "character"
    return replace(options, characters=by_character, keep_latin=bool(settings.get("keep_latin")))


class LineScore(NamedTuple):
    """`tokens` count the ends of sentences too. A line with no words has none."""

    file: str
    line: int
    id: str | None
    log_probability: float  # base 10
    tokens: int
    unknown: int

    @property
    def perplexity(self) -> float | None:
        return 10 ** min(-self.log_probability / self.tokens, 300) if self.tokens else None


def line_scores(text: Paths, model: Model, options: TextOptions) -> Iterator[LineScore]:
    """Each line as `perplexity` reads it. With a field, each line of its texts."""
    model.file.require_normalised("has no perplexity")
    options = _as_trained(options, model)
    for path in expand(as_list(text)):
        numbers = count(1)
        for block, ids in texts_and_ids(path, options):
            lines = [tokenise(line, options) for line in block.split("\n")]
            for name, figures in zip(ids or repeat(None), _scored(lines, model, options.segmented)):
                yield LineScore(display_name(path), next(numbers), name, *figures)


def _scored(lines: list[bytes], model: Model, segmented: bool) -> Iterator[tuple[float, int, int]]:
    tokens = in_model_words(Tokens.read(lines, Workspace()), model, cut=not segmented)
    words = np.concatenate([np.zeros(0, np.uint32), *tokens.sentences()])
    scores = np.empty(len(words), np.float32)
    model.file.ngrams.score_sentences(words, scores)
    sentences = [sum(bool(part.decode().split()) for part in line.split(b"\n")) for line in lines]
    bounds = np.append(0, np.flatnonzero(words == END_ID) + 1)[offsets(np.array(sentences))]
    for start, end in pairwise(bounds.tolist()):
        total = model.file.checked_score(float(scores[start:end].sum(dtype=np.float64)))
        yield total, end - start, int(np.sum(words[start:end] == UNKNOWN_ID))
