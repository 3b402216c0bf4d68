"""The adapter's file: the few trained weights that turn a pretrained BERT into the rescorer.

It is a safetensors file of 16-bit floats, so it cannot hold code. Its metadata names the format and
the base model that it was trained on. docs/formats.md lists the tensors.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path
from pinyin_lm.rescoring.base_model import BaseModel
from pinyin_lm.rescoring.batch import CONTROL_COUNT, FEATURE_COUNT

FORMAT, VERSION = "pinyin-lm adapter", 1
SUFFIX = ".safetensors"


@dataclass(frozen=True)
class Adapter:
    """`base` is a model's name on Hugging Face, and `revision` its commit."""

    weights: Mapping[str, Array]
    base: str
    revision: str

    def save(self, path: Path) -> None:
        from safetensors.numpy import save

        tensors = {name: np.ascontiguousarray(v, np.float16) for name, v in self.weights.items()}
        metadata = {
            "format": FORMAT,
            "version": str(VERSION),
            "base": self.base,
            "revision": self.revision,
        }
        with atomic_output(path) as file:
            file.write(save(tensors, metadata))

    @classmethod
    def load(cls, path: Path) -> Adapter:
        from safetensors import SafetensorError, safe_open

        name = os.fspath(path)
        remedy = "`python -m pinyin_lm.training.adapter` makes one"
        try:
            with safe_open(name, "numpy") as file:
                metadata = file.metadata() or {}
                if metadata.get("format") != FORMAT:
                    raise ValueError("it holds other weights")
                is_newer = int(metadata["version"]) > VERSION
                weights = {key: file.get_tensor(key).astype(np.float32) for key in file.keys()}  # noqa: SIM118
            if not all(np.isfinite(values).all() for values in weights.values()):
                raise ValueError("a weight is not a number")
            adapter = cls(weights, metadata["base"], metadata["revision"])
        except (OSError, ValueError, KeyError, TypeError, SafetensorError) as error:
            cause = excerpt(str(error), 80)
            raise InputError(f"{name}: not an adapter, or damaged ({cause}); {remedy}") from None
        if is_newer:
            raise InputError(f"{name}: the adapter is of a newer format; upgrade pinyin-lm")
        return adapter

    def check_fits(self, base: BaseModel) -> None:
        """Refuse a base model whose sizes are not those that the adapter was trained on."""
        rank = len(self.weights.get("prediction.down", ()))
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
            shapes[f"{name}.down"] = (rank, inputs)
            shapes[f"{name}.up"] = (outputs, rank)
            shapes[f"{name}.bias"] = (outputs,)
            shapes[f"{name}.smoothing"] = (inputs,)
        if shapes != {name: values.shape for name, values in self.weights.items()}:
            raise InputError(
                f"{base.folder}: the adapter does not fit this model; it needs {self.base}"
            )
