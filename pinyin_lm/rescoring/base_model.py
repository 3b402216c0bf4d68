"""The pretrained BERT under an adapter: its files, read without PyTorch or transformers."""

from __future__ import annotations

import hashlib
import json
import os
from typing import NamedTuple

import numpy as np

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.arrays import Array
from pinyin_lm.rescoring.vocabulary import Vocabulary

BASE_MODEL = "google-bert/bert-base-chinese"
BASE_REVISION = "8f23c25b06e129b6c986331a13d8d025a92cf0ea"
BASE_FILES = ("config.json", "vocab.txt", "model.safetensors")
_SAMPLES = 64
_SAMPLE_BYTES = 4096

# Our name for each matrix of a layer, and the parts of the checkpoint that it joins.
LAYER_MATRICES = {
    "attention_in": ("attention.self.query", "attention.self.key", "attention.self.value"),
    "attention_out": ("attention.output.dense",),
    "feed_forward_in": ("intermediate.dense",),
    "feed_forward_out": ("output.dense",),
}
_LAYER_NORMS = {
    "attention_norm": "attention.output.LayerNorm",
    "feed_forward_norm": "output.LayerNorm",
}


def fingerprint_of(folder: str) -> str | None:
    """What tells one model's weights from another's. It reads only samples, to be quick."""
    digest = hashlib.sha256()
    try:
        with open(os.path.join(folder, "model.safetensors"), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            for number in range(_SAMPLES):
                file.seek(size * number // _SAMPLES)
                digest.update(file.read(_SAMPLE_BYTES))
    except OSError:
        return None
    return f"{size}-{digest.hexdigest()[:16]}"


def digest_of(folder: str) -> str:
    """Of all the weights. It takes a second or two, and finds damage that the samples miss."""
    digest = hashlib.sha256()
    with open(os.path.join(folder, "model.safetensors"), "rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk)
    return digest.hexdigest()


class Affine(NamedTuple):
    """A linear layer, with a row of `weight` for each output; or a layer normalisation."""

    weight: Array
    bias: Array


class BaseModel:
    """A BERT masked language model in a folder. Weights are read when they are asked for.

    A part is named as in the adapter: "3.attention_in", "3.attention_norm", "embedding_norm",
    "prediction" or "prediction_norm".
    """

    def __init__(self, folder: str) -> None:
        from safetensors import SafetensorError, safe_open

        self.folder = folder
        self.weights_path = os.path.join(folder, "model.safetensors")
        try:
            with open(os.path.join(folder, "config.json"), encoding="utf-8") as file:
                config = json.load(file)
            if (config["model_type"], config["hidden_act"]) != ("bert", "gelu"):
                raise ValueError("it is not a BERT")
            self.layer_count = int(config["num_hidden_layers"])
            self.head_count = int(config["num_attention_heads"])
            self.width = int(config["hidden_size"])
            self._inner_width = int(config["intermediate_size"])
            self.epsilon = float(config["layer_norm_eps"])
            with open(os.path.join(folder, "vocab.txt"), encoding="utf-8", newline="\n") as file:
                self.vocabulary = Vocabulary([line.rstrip("\r\n") for line in file])
            with safe_open(self.weights_path, "numpy") as tensors:
                self._names = set(tensors.keys())
        except (OSError, ValueError, KeyError, TypeError, SafetensorError) as error:
            raise self.unreadable(excerpt(str(error), 120)) from None

    def unreadable(self, cause: str) -> InputError:
        """The error for files that are not the model they should be."""
        return InputError(
            f"{self.folder}: the base model cannot be read ({cause}); the folder needs "
            f"{', '.join(BASE_FILES)}. Delete it and download it again"
        )

    def matrix_names(self) -> list[str]:
        """Every linear layer, in the order of use."""
        layers = range(self.layer_count)
        return [*(f"{layer}.{name}" for layer in layers for name in LAYER_MATRICES), "prediction"]

    def matrix_shape(self, name: str) -> tuple[int, int]:
        """The numbers of outputs and of inputs of one of `matrix_names`."""
        return {
            "attention_in": (3 * self.width, self.width),
            "feed_forward_in": (self._inner_width, self.width),
            "feed_forward_out": (self.width, self._inner_width),
        }.get(name.rpartition(".")[2], (self.width, self.width))

    def norm_names(self) -> list[str]:
        """Every layer normalisation, in the order of use."""
        inner = (f"{layer}.{name}" for layer in range(self.layer_count) for name in _LAYER_NORMS)
        return ["embedding_norm", *inner, "prediction_norm"]

    def linear(self, name: str) -> Affine:
        """One of `matrix_names`."""
        if name == "prediction":
            prefixes = ["cls.predictions.transform.dense"]
        else:
            layer, matrix = name.split(".")
            prefixes = [f"bert.encoder.layer.{layer}.{part}" for part in LAYER_MATRICES[matrix]]
        weights = [self._tensor(f"{prefix}.weight") for prefix in prefixes]
        biases = [self._tensor(f"{prefix}.bias") for prefix in prefixes]
        return Affine(np.concatenate(weights), np.concatenate(biases))

    def norm(self, name: str) -> Affine:
        """One of `norm_names`."""
        if name == "embedding_norm":
            prefix = "bert.embeddings.LayerNorm"
        elif name == "prediction_norm":
            prefix = "cls.predictions.transform.LayerNorm"
        else:
            layer, norm = name.split(".")
            prefix = f"bert.encoder.layer.{layer}.{_LAYER_NORMS[norm]}"
        if f"{prefix}.gamma" in self._names:  # as checkpoints converted from TensorFlow say it
            return Affine(self._tensor(f"{prefix}.gamma"), self._tensor(f"{prefix}.beta"))
        return Affine(self._tensor(f"{prefix}.weight"), self._tensor(f"{prefix}.bias"))

    def embeddings(self) -> Affine:
        """A row for each token. It is also the output layer, whose bias comes with it."""
        weight = self._tensor("bert.embeddings.word_embeddings.weight")
        if len(weight) != len(self.vocabulary.tokens):
            raise self.unreadable("its vocabulary does not fit its weights")
        return Affine(weight, self._tensor("cls.predictions.bias"))

    def position_embeddings(self) -> Array:
        """A row for each place in a window, with the embedding of the first segment added."""
        segments = self._tensor("bert.embeddings.token_type_embeddings.weight")
        return self._tensor("bert.embeddings.position_embeddings.weight") + segments[0]

    def _tensor(self, name: str) -> Array:
        from safetensors import safe_open

        if name not in self._names:
            raise self.unreadable(f"it lacks {name}")
        # Opened anew each time, so that the pages of the file do not stay in our memory.
        with safe_open(self.weights_path, "numpy") as tensors:
            return np.asarray(tensors.get_tensor(name), np.float32)
