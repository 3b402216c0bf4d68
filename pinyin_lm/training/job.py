"""The steps of training, as methods of `Job`. Each applies the options, and uses the cache."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain

import numpy as np

from pinyin_lm.counts.classes import tags_in
from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.saved import is_saved_counts
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, limit_vocabulary, read_word_list
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.container import Sections
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import STANDARD_INPUT, Path, as_list, expand
from pinyin_lm.smoothing.estimate import Estimate
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import describe
from pinyin_lm.training.corpus import Corpus, prepare
from pinyin_lm.training.counted import Counted, check_method
from pinyin_lm.training.interpolation import Mixture
from pinyin_lm.training.network.learning import train_network
from pinyin_lm.training.network.paragraphs import read_paragraphs
from pinyin_lm.training.network.pronouns import pronoun_sections
from pinyin_lm.training.network.tables import new_network
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.readings.dictionary import load_dictionary, phrases_of
from pinyin_lm.training.readings.estimating import pinyin_reader
from pinyin_lm.training.readings.table import MAX_WORD_UNITS, Names
from pinyin_lm.training.settings import MIXING
from pinyin_lm.training.sources import Sources
from pinyin_lm.training.stages import (
    Stage,
    digest_of,
    pack_estimate,
    pack_tokens,
    unpack_estimate,
    unpack_sections,
    unpack_tokens,
)
from pinyin_lm.training.words.candidates import gather_candidates, read_lists
from pinyin_lm.training.words.choosing import keep_best
from pinyin_lm.training.words.names import learn_names, with_name_parts
from pinyin_lm.training.words.refining import cut_into_words

_RECORDED = (
    "vocabulary_size",
    "max_word_length",
    "segmented",
    "simplify",
    "drop_repeats",
    "refine",
    "spoken",
)
_OF_TEXT = (
    "segmenter",
    "refine",
    "characters",
    "simplify",
    "drop_repeats",
    "spoken",
    "keep_latin",
    "encoding",
    "field",
)


class Job:
    """Making one reads the small inputs, so that a mistake in them shows before the long work."""

    def __init__(
        self,
        paths: list[Path],
        methods: Sequence[Method],
        options: TrainingOptions,
        workspace: Workspace,
        progress: Progress,
    ) -> None:
        self.paths = paths
        self.options = options
        self.workspace = workspace
        self.progress = progress
        for method in methods:
            check_method(method, options.order, options.characters, options.packing)
        self._fits = any(method.to_fit for method in methods)
        self._sources = Sources(options.sources) if options.sources else None
        if self._sources:
            self._sources.check(expand(paths), methods, options.held_out is not None)
        self._dictionary = load_dictionary(options.large_dictionary)
        self._vocabulary = None
        if options.vocabulary:
            self._vocabulary = read_word_list(
                options.vocabulary, options.encoding, options.text.segmented
            )
        self._lists = read_lists(options.word_lists, options.encoding)
        self._people = list(chain(*read_lists(options.names, options.encoding)))
        self._surnames = set(chain(*read_lists(options.surnames, options.encoding)))
        self._classes = self._class_source(methods)
        self._held_out = self._read_held_out()
        self._text_stage = self._words_stage = self._first_stage()

    def read(self) -> Tokens:
        """The corpus as numbered words, or for `refine` as characters."""
        options = self.options
        text = replace(options.text, characters=True) if options.refine else options.text
        return self._text_stage.kept(
            partial(read_tokens, self.paths, text, self.workspace, self.progress, options.order),
            pack_tokens,
            unpack_tokens,
        )

    def choose_words(self, text: Tokens) -> tuple[Tokens, Names | None]:
        """The text in its final vocabulary."""
        options = self.options
        if not options.refine:
            limits = VocabularyLimits(
                self._vocabulary, options.vocabulary_size, options.max_word_length
            )
            tokens = limit_vocabulary(text, limits, not (options.text.segmented or text.saved))
            self._words_stage = self._text_stage.then("words", digest_of(tokens.words))
            return tokens, None
        with self.progress.stage("finding words"):
            phrases = phrases_of(options.large_dictionary)
            longest = min(options.max_word_length or MAX_WORD_UNITS, MAX_WORD_UNITS)
            candidates = gather_candidates(phrases, self._lists, self._people, longest)
            cut_stage = self._text_stage.then("cut", (digest_of(candidates.votes), options.memory))
            cut = cut_stage.kept(
                partial(cut_into_words, text, candidates, self.workspace),
                pack_tokens,
                unpack_tokens,
            )
            tokens = keep_best(cut, candidates, options.vocabulary_size, self._dictionary)
        made_from = list(map(digest_of, (tokens.words, self._people, sorted(self._surnames))))
        self._words_stage = cut_stage.then("words", made_from)
        if not self._people:
            return tokens, None
        with self.progress.stage("finding names"):
            names = learn_names(cut, self._people, self._surnames)
            named = self._words_stage.kept(
                partial(with_name_parts, tokens, names, self.workspace), pack_tokens, unpack_tokens
            )
        return named, names

    def find_readings(self, tokens: Tokens, names: Names | None) -> Corpus:
        """The same, with its words numbered by their readings."""
        reader = pinyin_reader(self.options.large_dictionary, names)
        corpus = prepare(tokens, self.options.text, reader, self.progress)
        corpus.settings.update(self._settings(_RECORDED))
        if self.options.keep_latin:
            corpus.settings["keep_latin"] = True
        if self.options.character_model:
            corpus.settings["character_passes"] = self.options.character_passes
        return corpus

    def count(self, corpus: Corpus) -> Counted:
        """Its n-grams, less any text that is kept back for fitting."""
        held_out = self._held_out_in(corpus) if self._fits else None
        return Counted(
            corpus,
            self.options.order,
            self.workspace,
            self.progress,
            held_out,
            self._fits,
            self._classes,
        )

    def estimate(self, corpus: Corpus, method: Method) -> Contents:
        """The word model: of the whole corpus, or of each source and then interpolated."""
        cutoffs = self.options.prune
        sources = self._sources
        if not sources:
            return self.count(corpus).contents(method, cutoffs)
        texts = cache(partial(sources.split, corpus.tokens, self.workspace))

        def of_source(number: int) -> Estimate:
            return self.count(replace(corpus, tokens=texts()[number])).smooth(method, cutoffs)

        parts = []
        numbering = digest_of(corpus.tokens.words)
        for number in range(len(sources.shares)):
            made_from = (
                number,
                list(sources.shares),
                self.options.order,
                describe(method),
                list(cutoffs),
            )
            stage = self._words_stage.then("ngrams", (numbering, made_from))
            estimate = stage.kept(partial(of_source, number), pack_estimate, unpack_estimate)
            parts.append(corpus.contents(estimate, method, cutoffs))
        with self.progress.stage("mixing"):
            mixture, shares = Mixture(parts), sources.given
            if not shares:
                held_out = self._held_out_in(corpus)
                assert held_out is not None
                fitted = np.maximum(mixture.fitted_weights(held_out), MIXING.least_source_share)
                shares = (fitted / fitted.sum()).tolist()
            self._sources = Sources(dict(zip(sources.shares, shares)))
            contents = replace(parts[0], estimate=mixture.estimate(shares))
        contents.settings["sources"] = dict(zip(sources.shares, np.round(shares, 4).tolist()))
        return contents

    def train_network(self, text: Tokens) -> Sections:
        """The character model, if one is asked for. It does not depend on the words."""
        size = self.options.character_model
        passes = self.options.character_passes
        if not size:
            return {}
        with self.progress.stage("counting characters"):
            network = new_network(text, size, self.workspace)
        sources = self._sources
        weights = sources.weights(text.prose) if sources and text.prose else None
        read = cache(partial(read_paragraphs, network, text, weights))
        stage = self._text_stage.then(
            "network", (size, passes, sources, self.options.large_dictionary)
        )
        train_network(
            network,
            read,
            self._dictionary,
            passes,
            self.progress,
            stage=stage,
            jobs=self.workspace.jobs,
        )
        with self.progress.stage("learning pronouns"):
            pronouns = stage.then("pronouns", ()).kept(
                lambda: pronoun_sections(network, read()), dict, unpack_sections
            )
        return network.sections() | pronouns

    # What the cache knows each result by.

    def _settings(self, names: Sequence[str]) -> dict[str, object]:
        return {name: getattr(self.options, name) for name in names}

    def _first_stage(self) -> Stage:
        """Segmented text and saved counts are read as fast as the cache would be."""
        options = self.options
        saved = list(filter(is_saved_counts, expand(self.paths)))
        keeps_back = self._fits and self._held_out is None
        if saved and (options.refine or options.character_model or options.sources or keeps_back):
            need = (
                "fitting needs --held-out"
                if keeps_back
                else "--refine, --source and --character-model need it"
            )
            raise InputError(f"{saved[0]}: counts hold no running text, and {need}")
        folder = None if saved or options.text.segmented else options.cache
        return Stage(folder).then("text", self._settings(_OF_TEXT), self.paths)

    # The small inputs.

    def _class_source(self, methods: Sequence[Method]) -> Mapping[str, str] | int | None:
        options = self.options
        if not any(method.guidance and method.guidance.keys == "classes" for method in methods):
            if options.classes is not None:
                raise InputError("classes serve only wordclass-katz and wordclass-kneser-ney")
            return None
        if isinstance(options.classes, (int, Mapping)):
            return options.classes
        if options.classes is not None:
            return tags_in(options.classes, options.encoding)
        if options.tagged and STANDARD_INPUT in self.paths:
            raise InputError("the tags need a second pass over the corpus; give a file, not a pipe")
        return tags_in(self.paths, options.encoding) if options.tagged else None

    def _read_held_out(self) -> Tokens | None:
        if self.options.held_out is None:
            return None
        if not (self._fits or (self._sources and not self._sources.given)):
            raise InputError("held-out text is given, but nothing is to be fitted; ask with =fit")
        plain = replace(self.options.text, drop_repeats=False, spoken=False)
        return read_tokens(as_list(self.options.held_out), plain, self.workspace, self.progress)

    def _held_out_in(self, corpus: Corpus) -> Array | None:
        if self._held_out is None:
            return None
        own = corpus.in_own_words(self._held_out, cut=not corpus.text.segmented)
        return np.concatenate(list(own.sentences()))
