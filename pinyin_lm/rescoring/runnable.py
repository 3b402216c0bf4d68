"""The runnable model: built once from the base model and an adapter, and then kept in a cache.

The cache's file holds all that rescoring needs, so later runs touch neither the base model nor the
network. It is checked against its checksum whenever it is opened, and built again if it is damaged.
"""

from __future__ import annotations

import hashlib
import os
import sys
import warnings
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec

import numpy as np

from pinyin_lm.errors import InputError, InputWarning, from_os, missing_extra
from pinyin_lm.files.arrays import Array, array_section
from pinyin_lm.files.container import Container, Kind, Section, write_container
from pinyin_lm.files.onnx_runtime import import_onnxruntime
from pinyin_lm.files.output import cache_folder, check_writable, temporary_folder
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.threads import available_cores
from pinyin_lm.rescoring.adapter import Adapter
from pinyin_lm.rescoring.base_model import BASE_FILES, BaseModel
from pinyin_lm.rescoring.batch import Batch, candidate_bonuses
from pinyin_lm.rescoring.hub import model_folder
from pinyin_lm.rescoring.onnx_graph import build_graph
from pinyin_lm.rescoring.vocabulary import Vocabulary

# The version is part of a file's name, so raise it with any change to the graph.
_RUNNABLE = Kind(b"PINYINRS", 1, "runnable model")
_PACKAGES = ("onnxruntime", "onnx", "safetensors", "huggingface_hub")
_ERRORS_ONLY = 3  # one of ONNX Runtime's levels of logging


class RunnableModel:
    """An open file of the cache. Threads may share it."""

    def __init__(self, path: str) -> None:
        file = Container(path, _RUNNABLE)
        file.verify()
        self.vocabulary = Vocabulary(str(file.sections["vocabulary"], "utf-8").split("\n"))
        embeddings = np.frombuffer(file.sections["embeddings"], np.float16)
        self._embeddings = embeddings.reshape(len(self.vocabulary.tokens), -1)
        self._biases = np.frombuffer(file.sections["biases"], np.float32)

        runtime = import_onnxruntime()
        options = runtime.SessionOptions()
        options.intra_op_num_threads = available_cores()
        options.log_severity_level = _ERRORS_ONLY
        # The graph is already as it should run, and each shape would get a plan of its own.
        options.graph_optimization_level = runtime.GraphOptimizationLevel.ORT_DISABLE_ALL
        options.enable_mem_pattern = False
        graph = bytes(file.sections["graph"])
        file.release()
        self._session = runtime.InferenceSession(graph, options, ["CPUExecutionProvider"])

    def score(self, batch: Batch) -> tuple[Array, Array]:
        """Each candidate's bonus, and each token's controls. The windows must have one length."""
        embeddings = self._embeddings[batch.numbers].astype(np.float32)
        inputs = {
            name: values.reshape(len(batch.windows), -1, values.shape[1])
            for name, values in batch.inputs(embeddings)._asdict().items()
        }
        outputs = self._session.run(["vectors", "controls"], inputs)
        vectors, controls = (values.reshape(len(batch.starts), -1) for values in outputs)
        biases = self._biases[batch.numbers]
        bonuses = candidate_bonuses(batch, vectors, controls, embeddings, biases, batch.log_odds)
        return bonuses, controls


def require_runtime() -> None:
    """Raises `InputError` if the extra is not installed."""
    if not all(map(find_spec, _PACKAGES)):
        raise missing_extra("--careful", "careful")


def open_runnable(adapter_path: str, base_folder: str | None) -> RunnableModel:
    """With no `base_folder`, the base model is downloaded if it is needed."""
    require_runtime()
    return _opened_or_built(_cached_path(adapter_path), adapter_path, base_folder)


def is_built(adapter_path: str) -> bool:
    """Whether it would open with no download."""
    return all(map(find_spec, _PACKAGES)) and os.path.exists(_cached_path(adapter_path))


def _cached_path(adapter_path: str) -> str:
    try:
        with open(adapter_path, "rb") as file:
            digest = hashlib.sha256(file.read()).hexdigest()
    except OSError as error:
        raise from_os(adapter_path, "read the adapter", error) from None
    # The adapter holds its base model's digest, so its own stands for both.
    return os.path.join(cache_folder(), f"rescorer-{_RUNNABLE.version}-{digest[:20]}.bin")


@lru_cache(1)  # so that a converter and a proofreader share one
def _opened_or_built(path: str, adapter_path: str, base_folder: str | None) -> RunnableModel:
    if os.path.exists(path):
        with suppress(InputError):
            return RunnableModel(path)
        print(f"{path} is damaged, and will be built again.", file=sys.stderr)
    adapter = Adapter.load(adapter_path)
    base = BaseModel(base_folder or model_folder(adapter.base, adapter.revision, BASE_FILES))
    adapter.check_fits(base)
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        check_writable(path)
    except (OSError, InputError):
        message = (
            f"{os.path.dirname(path)}: cannot write there, so the rescorer is built for this run "
            "alone; on Linux, XDG_CACHE_HOME names another folder"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
        with temporary_folder() as folder:
            return _built(os.path.join(folder, "rescorer.bin"), base, adapter)
    print(f"Building the rescorer, once, as {path}.", file=sys.stderr)
    return _built(path, base, adapter)


def _built(path: str, base: BaseModel, adapter: Adapter) -> RunnableModel:
    _write(path, base, adapter)  # apart, so that its memory is free again before the file is opened
    return RunnableModel(path)


def _write(path: str, base: BaseModel, adapter: Adapter) -> None:
    with Progress(wanted=True).stage("quantising", len(base.matrix_names()), "matrix") as stage:
        graph = build_graph(base, adapter, lambda: stage.advance(1))
    embeddings = base.embeddings()
    sections = {
        "graph": Section.of(graph),
        "embeddings": array_section(embeddings.weight.reshape(-1), np.float16),
        "biases": array_section(embeddings.bias, np.float32),
        "vocabulary": Section.of("\n".join(base.vocabulary.tokens).encode()),
    }
    write_container(path, sections, _RUNNABLE)
