"""The options of training, checked, and turned into what each layer takes."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.counts.workspace import DEFAULT_MEMORY, Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.files.threads import available_cores
from pinyin_lm.text.segmenter import mark_words
from pinyin_lm.text.sentences import TextOptions
from pinyin_lm.training.dask_cluster import connect
from pinyin_lm.training.packing.contents import Packing
from pinyin_lm.training.words.segmenting import mark_words_fast

SEGMENTERS = {"jieba": mark_words, "fast": mark_words_fast}
_LEAST_NETWORK = 100_000
_LEAST_MEMORY = 10**6
# A worker holds jieba's dictionary, and a thread its blocks. Beyond two, each must fit the budget.
_MEMORY_PER_JOB = 400 * 10**6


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
    segmenter: str = "jieba"
    refine: bool = False
    word_lists: Paths = ()
    names: Paths = ()
    surnames: Paths = ()
    sources: Mapping[str, float | None] | None = None
    spoken: bool = False
    keep_latin: bool = False
    character_model: int | None = None
    character_passes: float = 3.0
    held_out: Paths | None = None
    classes: Path | int | Mapping[str, str] | None = None
    prune: Sequence[int] = ()
    max_size: int | None = None
    quantise: bool = False
    for_pinyin: bool = False
    drop_repeats: bool = False
    simplify: bool = False
    large_dictionary: bool = False
    encoding: str | None = None
    field: str | None = None
    jobs: int | None = None
    memory: int = DEFAULT_MEMORY
    scheduler: str | None = None
    cache: Path | None = None
    temp: Path | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        for name in ("order", "memory", "max_size", "character_model", "vocabulary_size", "prune"):
            if isinstance(getattr(self, name), str):
                raise TypeError(f"{name} takes numbers, not text; a size is a number of bytes")
        if not 1 <= self.order <= MAX_ORDER:
            raise InputError(f"the order must be from 1 to {MAX_ORDER}, not {self.order}")
        for name in ("vocabulary_size", "max_word_length", "max_size", "jobs"):
            if (value := getattr(self, name)) is not None and value < 1:
                raise InputError(f"{name} must be at least 1, not {value}")
        if self.memory < _LEAST_MEMORY:
            raise InputError(
                f"a memory budget of {self.memory:,} bytes is too small; try --memory 1G"
            )
        if self.segmenter not in SEGMENTERS:
            raise InputError(f"the segmenter is {' or '.join(SEGMENTERS)}, not {self.segmenter!r}")
        if (self.refine or self.spoken) and (self.segmented or self.tagged):
            raise InputError(
                "--refine and --spoken work on raw text, and segmented text is taken as it is"
            )
        if self.keep_latin and (self.refine or self.characters):
            raise InputError(
                "--keep-latin needs a segmenter's words; drop --refine and --characters"
            )
        if self.sources and (self.segmented or self.tagged):
            raise InputError("--source works on raw text; train a model of each, and use `mix`")
        if (self.word_lists or self.names) and not self.refine:
            raise InputError("--word-list and --names serve --refine; add it")
        if bool(self.names) != bool(self.surnames):
            raise InputError("--names and --surnames need each other; give both")
        if self.refine and (self.characters or self.vocabulary):
            raise InputError(
                "--refine chooses the words itself; drop --characters and --vocabulary"
            )
        if self.character_model is not None and self.character_model < _LEAST_NETWORK:
            raise InputError("a character model needs a size of at least 100KB")
        if not 0 < self.character_passes <= 1000:
            raise InputError("the character model's passes must be above 0 and at most 1,000")
        cutoffs = list(self.prune)
        if cutoffs and (cutoffs[0] != 0 or len(cutoffs) > self.order or sorted(cutoffs) != cutoffs):
            raise InputError(
                "pruning takes at most one count for each order, never falling, and 0 for the "
                "words themselves (limit those with --vocabulary-size): for example --prune 0,1,2"
            )

    @property
    def side_files(self) -> list[Path]:
        """What is read beside the corpus."""
        lists = self.held_out or (), self.word_lists, self.names, self.surnames
        named = [self.vocabulary, self.classes, *(path for each in lists for path in as_list(each))]
        return [each for each in named if isinstance(each, (str, os.PathLike))]

    @property
    def packing(self) -> Packing:
        return Packing(self.max_size, self.quantise, self.for_pinyin)

    @property
    def text(self) -> TextOptions:
        return TextOptions(
            segmented=self.segmented or self.tagged,
            characters=self.characters,
            simplify=self.simplify,
            drop_repeats=self.drop_repeats,
            encoding=self.encoding,
            jobs=self.cores,
            cache=self.cache,
            tagged=self.tagged,
            spoken=self.spoken,
            keep_latin=self.keep_latin,
            mark_words=SEGMENTERS[self.segmenter],
            field=self.field,
        )

    @property
    def cores(self) -> int:
        return min(self.jobs or available_cores(), max(self.memory // _MEMORY_PER_JOB, 2))

    @contextmanager
    def workspace(self) -> Iterator[Workspace]:
        """With the cluster, if one is asked for, for as long as the block runs."""
        if self.scheduler is None:
            yield Workspace(self.memory, self.cores, self.temp)
            return
        with connect(self.scheduler, self.cores, self.temp) as cluster:
            yield Workspace(self.memory, self.cores, self.temp, cluster)
