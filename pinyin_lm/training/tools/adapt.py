"""Adapting a model to a field, without the model's corpus."""

from __future__ import annotations

import os
import warnings
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.container import replacing
from pinyin_lm.files.output import check_writable, temporary_folder
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list, display_name
from pinyin_lm.metrics.cases import generated_cases
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.perplexities import measure
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.pinyin.word_lists.reading import bad_row_messages, read_dictionary
from pinyin_lm.smoothing.estimate import estimate, probabilities
from pinyin_lm.smoothing.kneser_ney import ModifiedKneserNey
from pinyin_lm.text.sentences import TextOptions
from pinyin_lm.text.symbols import END, END_ID, LATIN, NUMBER, OPENS_PARAGRAPH, RESERVED
from pinyin_lm.training.corpus import Corpus, prepare
from pinyin_lm.training.interpolation import Mixture, normalised_contents
from pinyin_lm.training.network.learning import train_network
from pinyin_lm.training.network.paragraphs import read_paragraphs
from pinyin_lm.training.network.tables import Network
from pinyin_lm.training.packing.contents import Contents, Packing
from pinyin_lm.training.readings.dictionary import load_dictionary
from pinyin_lm.training.readings.estimating import pinyin_reader, with_given_readings
from pinyin_lm.training.readings.table import MAX_WORD_UNITS
from pinyin_lm.training.settings import MIXING
from pinyin_lm.training.words.cutting import characters_of, cut_again
from pinyin_lm.training.words.discovery import pairs_by_cohesion
from pinyin_lm.training.words.latin import usual_forms

_LEAST_NEW_WORD = 3  # times seen
_LISTED_WORD_COUNT = 3  # a word of the user's list counts as seen this often more
_TOKENS_PER_NEW_PAIR = 500
_MEASURED_SENTENCES = 3000


@dataclass(frozen=True)
class Adaptation:
    """What `adapt` did.

    Each pair is before and after, on held-back text; `None` if there was too little.
    """

    model: Model
    new_words: int
    weight: float
    sentences_kept_back: int
    cer: tuple[float, float] | None
    perplexity: tuple[float, float] | None  # of the word model, per character


def adapt(
    text: Paths,
    output: Path,
    *,
    model: Model | Path | None = None,
    words: Path | None = None,
    weight: float | None = None,
    max_size: int | None = None,
    encoding: str | None = None,
    field: str | None = None,
    progress: bool = False,
) -> Adaptation:
    """Mix a model, by default the shipped one, with one of a field's own text."""
    if weight is not None and not 0 < weight < 1:
        raise InputError(f"the weight must be between 0 and 1, not {weight}")
    text = as_list(text)
    check_writable(output, [*text, *filter(None, [words])])
    with replacing(output):
        adapter = _Adapter(as_model(model), Progress(progress))
    listed = _word_list(words, encoding) if words is not None else {}
    spoken = bool(adapter.base.settings.get("spoken"))
    options = TextOptions(
        characters=adapter.by_character,
        drop_repeats=True,
        encoding=encoding,
        field=field,
        spoken=spoken,
    )
    tokens = read_tokens(text, options, adapter.workspace, adapter.progress)
    corpus = adapter.in_joint_words(tokens, options, listed)

    rest, held = _split(corpus)
    sentences = int(np.sum(held.stored[:] == END_ID))
    before = after = None
    if sentences:
        with adapter.progress.stage("fitting"), temporary_folder() as folder:
            trial, weight = adapter.adapted(corpus, rest, listed, weight, held)
            trial.write(os.path.join(folder, "trial"))
            before, after = (
                adapter.measure(m, held)
                for m in (adapter.model, Model(os.path.join(folder, "trial")))
            )
    with adapter.progress.stage("mixing"):
        contents, weight = adapter.adapted(
            corpus, corpus.tokens, listed, weight or MIXING.unfitted_weight, held
        )
        contents.write(
            output, Packing(max_size, bool(adapter.base.settings.get("quantise")), for_pinyin=True)
        )
    cer, perplexity = zip(before, after) if before and after else (None, None)
    added = len(contents.words) - len(adapter.base.words)
    return Adaptation(Model(output), added, weight, sentences, cer, perplexity)


def _split(corpus: Corpus) -> tuple[Tokens, Tokens]:
    """The text to learn from, and the text to measure on."""
    kept: list[Array] = []
    tokens = corpus.tokens
    rest = np.concatenate(list(corpus.keeping_back(1 << 21, kept)))
    prose = tokens.prose
    if prose:
        prose = replace(prose, marks=prose.marks[~corpus.is_kept_back(np.arange(len(prose.marks)))])
    held = replace(tokens, stored=np.concatenate(kept), rewriting=None, prose=None)
    return replace(tokens, stored=rest, rewriting=None, prose=prose), held


def _with_lone_words(text: Tokens, listed: Container[str]) -> Tokens:
    """The text, and then each listed word as a few paragraphs of its own."""
    alone = [
        (n, END_ID) for n, word in enumerate(text.words) if word in listed
    ] * _LISTED_WORD_COUNT
    stored = np.concatenate([*text.sentences(), np.array(alone, np.uint32).reshape(-1)])
    prose = text.prose
    if prose:
        prose = replace(
            prose, marks=np.pad(prose.marks, (0, len(alone)), constant_values=OPENS_PARAGRAPH)
        )
    return Tokens(text.words, np.bincount(stored, minlength=len(text.words)), stored, prose=prose)


def _word_list(path: Path, encoding: str | None) -> dict[str, str]:
    entries, bad = read_dictionary(path, None, encoding)
    for message in bad_row_messages(path, bad):
        warnings.warn(message, InputWarning, stacklevel=3)
    if not entries:
        raise InputError(f"{display_name(path)}: holds no words; give one word to a line")
    return {entry.text: entry.reading for entry in entries}


class _Adapter:
    def __init__(self, model: Model, progress: Progress) -> None:
        model.file.require_normalised("cannot be adapted")
        self.model = model
        self.base = normalised_contents(model)
        self.workspace = Workspace()
        self.progress = progress
        self.by_character = self.base.settings.get("unit") == "character"

    def in_joint_words(self, tokens: Tokens, text: TextOptions, listed: dict[str, str]) -> Corpus:
        """The text in the base model's words, the user's, and those that the field uses often."""
        total = tokens.counts.sum()
        counts = dict(zip(self.base.words, total * probabilities(self.base.estimate.unigrams)))

        def cut(found: Iterable[tuple[str, float]]) -> Tokens:
            for word, count in found:
                if len(word) <= (1 if self.by_character else MAX_WORD_UNITS) or word in counts:
                    counts[word] = counts.get(word, 0) + count
            return cut_again(
                tokens, list(counts), np.array(list(counts.values())) + 1e-3, self.workspace
            )

        with self.progress.stage("finding words"):
            counts |= {c: 0 for c in characters_of(tokens.words) if c not in counts}
            counts |= {
                word: 0 for word in (NUMBER, LATIN) if word in tokens.words and word not in counts
            }
            seen = zip(tokens.words, tokens.counts.tolist())
            first = cut(
                [
                    *((w, n) for w, n in seen if n >= _LEAST_NEW_WORD or w in counts),
                    *((w, _LISTED_WORD_COUNT) for w in listed),
                ]
            )
            pairs = islice(
                pairs_by_cohesion(first, self.workspace), total // _TOKENS_PER_NEW_PAIR + 1
            )
            final = cut((pair.first + pair.second, pair.times) for pair in pairs)
        listed_counts = np.array([word in listed for word in final.words]) * _LISTED_WORD_COUNT
        used = replace(final, counts=final.counts + listed_counts).without_unused()
        corpus = prepare(used, text, pinyin_reader(), self.progress)
        return replace(
            corpus, readings=with_given_readings(corpus.readings, corpus.tokens.words, listed)
        )

    def adapted(
        self,
        corpus: Corpus,
        text: Tokens,
        listed: dict[str, str],
        weight: float | None,
        held: Tokens,
    ) -> tuple[Contents, float]:
        """The base model mixed with one of these sentences.

        With no weight, it is fitted on `held`.
        """
        words = corpus.tokens.words
        text = _with_lone_words(text, listed)
        order = max(self.base.estimate.order, 2)
        counts = count_ngrams(text.sentences(), order, len(words), self.workspace)
        own = Contents(
            words, corpus.readings, estimate(counts, ModifiedKneserNey(), self.workspace), {}
        )
        mixture = Mixture([self.base, own], readings_from_last=listed)
        if weight is None:
            tokens = np.concatenate(list(into_vocabulary(held, mixture.words).sentences()))
            weight = float(
                np.clip(mixture.fitted_weights(tokens)[1], 0.01, MIXING.most_fitted_weight)
            )
        settings = self.base.settings | {
            "smoothing": "adapted",
            "weights": [round(1 - weight, 4), round(weight, 4)],
        }
        contents = Contents(
            mixture.words, mixture.readings, mixture.estimate([1 - weight, weight]), settings
        )
        contents.latin = usual_forms(self.base.latin, text.prose.latin if text.prose else {})
        if self.base.network:
            network = Network.of_sections(self.model.file.sections)
            passes = min(MIXING.network_passes, MIXING.network_tokens / len(text.stored))
            rate = MIXING.network_rate * weight / MIXING.most_fitted_weight
            read = partial(read_paragraphs, network, text)
            train_network(network, read, load_dictionary(), passes, Progress(), rate=rate)
            contents.network = self.base.network | network.sections()
        return contents, weight

    def measure(self, model: Model, held: Tokens) -> tuple[float, float]:
        """CER, and perplexity per character, so that the two vocabularies compare."""
        written = [held.words[number] for number in held.stored[:].tolist()]
        shown = {END: "\n", NUMBER: "0", LATIN: "x"}
        lines = "".join(shown.get(word, word) for word in written).split("\n")
        cases = generated_cases(lines[:: len(lines) // _MEASURED_SENTENCES + 1])
        answers = Converter(model).convert_batch(case.pinyin for case in cases)
        unigrams = probabilities(np.frombuffer(model.file.sections["main.1.scores"], np.float32))
        tokens = cut_again(held, list(model.vocabulary), unigrams + 1e-12, self.workspace)
        result = measure(model.file.ngrams, tokens.sentences())
        characters = sum(1 if word in shown or word in RESERVED else len(word) for word in written)
        cer = error_rate([case.text for case in cases], answers).cer
        return cer, result.perplexity ** (result.tokens / characters)
