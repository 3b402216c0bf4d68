"""The steps that a corpus takes to become a model, in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pinyin_lm.counts.workspace import DEFAULT_MEMORY
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.given import Corpus, as_files
from pinyin_lm.training.counted import Counted
from pinyin_lm.training.job import Job
from pinyin_lm.training.options import TrainingOptions


def train(
    corpus: Corpus,
    output: Path,
    *,
    smoothing: str = "modified-kneser-ney",
    order: int = 3,
    segmented: bool = False,
    tagged: bool = False,
    characters: bool = False,
    vocabulary: Path | None = None,
    vocabulary_size: int | None = None,
    max_word_length: int | None = None,
    segmenter: str = "jieba",
    refine: bool = False,
    word_lists: Paths = (),
    names: Paths = (),
    surnames: Paths = (),
    sources: Mapping[str, float | None] | None = None,
    spoken: bool = False,
    keep_latin: bool = False,
    character_model: int | None = None,
    character_passes: float = 3.0,
    held_out: Paths | None = None,
    classes: Path | int | Mapping[str, str] | None = None,
    prune: Sequence[int] = (),
    max_size: int | None = None,
    quantise: bool = False,
    for_pinyin: bool = False,
    drop_repeats: bool = False,
    simplify: bool = False,
    large_dictionary: bool = False,
    encoding: str | None = None,
    field: str | None = None,
    jobs: int | None = None,
    memory: int = DEFAULT_MEMORY,
    scheduler: str | None = None,
    cache: Path | None = None,
    temp: Path | None = None,
    progress: bool = False,
) -> Model:
    """Train on files, folders or a list of sentences, write the model to `output`, and open it.

    The keywords are the options of `pinyin-lm train`, with underscores; docs/training.md explains
    them. Sizes are in bytes. `word_lists` and `sources` stand for `--word-list` and `--source`.
    """
    settings = TrainingOptions(
        order=order,
        segmented=segmented,
        tagged=tagged,
        characters=characters,
        vocabulary=vocabulary,
        vocabulary_size=vocabulary_size,
        max_word_length=max_word_length,
        segmenter=segmenter,
        refine=refine,
        word_lists=word_lists,
        names=names,
        surnames=surnames,
        sources=sources,
        spoken=spoken,
        keep_latin=keep_latin,
        character_model=character_model,
        character_passes=character_passes,
        held_out=held_out,
        classes=classes,
        prune=prune,
        max_size=max_size,
        quantise=quantise,
        for_pinyin=for_pinyin,
        drop_repeats=drop_repeats,
        simplify=simplify,
        large_dictionary=large_dictionary,
        encoding=encoding,
        field=field,
        jobs=jobs,
        memory=memory,
        scheduler=scheduler,
        cache=cache,
        temp=temp,
        progress=progress,
    )
    method = method_named(smoothing)
    with as_files(corpus, encoding, temp) as files, settings.workspace() as workspace:
        check_writable(output, [*files, *settings.side_files])
        job = Job(files, [method], settings, workspace, Progress(settings.progress))
        text = job.read()
        prepared = job.find_readings(*job.choose_words(text))
        contents = job.estimate(prepared, method)
        contents.network = job.train_network(text)
    with job.progress.stage("writing"):
        contents.write(output, settings.packing)
    return Model(output)


def count_corpus(corpus: Paths, methods: Sequence[Method], options: TrainingOptions) -> Counted:
    """The same steps up to counting, once for any number of methods."""
    if options.sources:
        raise InputError("only `train` weighs sources; drop --source")
    with options.workspace() as workspace:
        job = Job(as_list(corpus), methods, options, workspace, Progress(options.progress))
        text = job.read()
        counted = job.count(job.find_readings(*job.choose_words(text)))
        counted.network = job.train_network(text)
    counted.workspace = replace(workspace, cluster=None)
    return counted
