"""The steps that a corpus takes to become a model, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.method import Method
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.training.counted import Counted
from pinyin_lm.training.job import Job
from pinyin_lm.training.options import TrainingOptions


def train(
    corpus: Paths, output: Path, *, smoothing: str = "modified-kneser-ney", **options: Any
) -> Model:
    """Train on files or folders, write the model to `output`, and open it.

    The keywords are the options of `pinyin-lm train`, with underscores.
    """
    settings, method = TrainingOptions(**options), method_named(smoothing)
    check_writable(output, [*as_list(corpus), *settings.side_files])
    with settings.workspace() as workspace:
        job = Job(as_list(corpus), [method], settings, workspace, Progress(settings.progress))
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
