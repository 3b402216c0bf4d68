"""The adapter's file: the few trained weights that turn a pretrained BERT into the rescorer.

It is a safetensors file of 16-bit floats, so it cannot hold code. Its metadata names the format and
the base model that it was trained on. docs/formats.md lists the tensors.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path
from pinyin_lm.rescoring.base_model import BaseModel, digest_of
from pinyin_lm.rescoring.batch import CONTROL_COUNT, FEATURE_COUNT

FORMAT = "pinyin-lm adapter"
VERSION = 1
SUFFIX = ".safetensors"
ADAPTER_NAME = f"adapter{SUFFIX}"  # of the one that ships, and of one in a base model's folder


@dataclass(frozen=True)
class Adapter:
    """`base` is a model's name on Hugging Face, and `revision` its commit.

    `fingerprint` and `digest` are those of its weights; see `base_model.py`.
    """

    weights: Mapping[str, Array]
    base: str
    revision: str
    fingerprint: str
    digest: str

    @property
    def rank(self) -> int:
        """Of its low-rank updates."""
        return len(self.weights.get("prediction.down", ()))

    def save(self, path: Path) -> None:
        from safetensors.numpy import save

        tensors = {name: np.ascontiguousarray(v, np.float16) for name, v in self.weights.items()}
        metadata = {
            "format": FORMAT,
            "version": str(VERSION),
            "base": self.base,
            "revision": self.revision,
            "fingerprint": self.fingerprint,
            "digest": self.digest,
        }
        with atomic_output(path) as file:
            file.write(save(tensors, metadata))

    @classmethod
    def load(cls, path: Path) -> Adapter:
        with _opened(path) as (file, metadata):
            names = file.keys()
            weights = {name: file.get_tensor(name).astype(np.float32) for name in names}
            if not all(np.isfinite(values).all() for values in weights.values()):
                raise ValueError("a weight is not a number")
            keys = ("base", "revision", "fingerprint", "digest")
            return cls(weights, *(metadata[key] for key in keys))

    def check_fits(self, base: BaseModel) -> None:
        """Refuse a base model other than the one that the adapter was trained on."""
        inner = len(self.weights.get("control.inner_bias", ()))
        shapes: dict[str, tuple[int, ...]] = {
            "input.masking": (FEATURE_COUNT, 1),
            "input.flattening": (FEATURE_COUNT, 1),
            "input.features": (FEATURE_COUNT, base.width),
            "control.vector": (base.width, inner),
            "control.features": (FEATURE_COUNT, inner),
            "control.agreement": (1, inner),
            "control.inner_bias": (inner,),
            "control.out": (inner, CONTROL_COUNT),
            "control.bias": (CONTROL_COUNT,),
        }
        for name in base.matrix_names():
            outputs, inputs = base.matrix_shape(name)
            shapes[f"{name}.down"] = (self.rank, inputs)
            shapes[f"{name}.up"] = (outputs, self.rank)
            shapes[f"{name}.bias"] = (outputs,)
            shapes[f"{name}.smoothing"] = (inputs,)
        has_shapes = shapes == {name: values.shape for name, values in self.weights.items()}
        if not has_shapes or digest_of(base.folder) != self.digest:
            raise InputError(
                f"{base.folder}: the adapter was not trained on these weights, or one of the two "
                f"is damaged; download {self.base} again, at revision {self.revision}"
            )


def base_fingerprint(path: Path) -> str:
    """That of the model which an adapter was trained on, without reading the adapter's weights."""
    with _opened(path) as (_, metadata):
        return metadata["fingerprint"]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, dict[str, str]]]:
    """The file and its metadata. A fault in reading either becomes one message."""
    from safetensors import SafetensorError, safe_open

    name = os.fspath(path)
    try:
        with safe_open(name, "numpy") as file:
            metadata = file.metadata() or {}
            if metadata.get("format") != FORMAT:
                raise ValueError("it holds other weights")
            if int(metadata["version"]) <= VERSION:
                yield file, metadata
                return
    except (OSError, ValueError, KeyError, TypeError, SafetensorError) as error:
        raise InputError(
            f"{name}: not an adapter, or damaged ({excerpt(str(error), 80)}); "
            "`python -m pinyin_lm.training.adapter` makes one"
        ) from None
    raise InputError(f"{name}: the adapter is of a newer format; upgrade pinyin-lm")
