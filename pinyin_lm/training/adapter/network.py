"""The rescorer's network under PyTorch: a frozen BERT, and the adapter's small trainable parts.

The low-rank updates are those of Hu et al., "LoRA: Low-Rank Adaptation of Large Language Models".
`rescoring/onnx_graph.py` builds the same network for ONNX Runtime, and a test holds the two equal.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from pinyin_lm.files.arrays import Array
from pinyin_lm.rescoring.adapter import Adapter
from pinyin_lm.rescoring.base_model import BASE_FILES, BaseModel
from pinyin_lm.rescoring.batch import (
    CONTROL_COUNT,
    FEATURE_COUNT,
    Batch,
    Control,
    Feature,
    candidate_bonuses,
)
from pinyin_lm.rescoring.hub import model_folder
from pinyin_lm.training.adapter.eight_bits import EightBitMatrix

# Where training starts, by hand: near a rescorer that already helps with no training at all.
_FIRST_MASKING = 0.5
_FIRST_LOGIT_WEIGHT = 0.25
_FIRST_EDIT_LOG_ODDS = -6.0
_CONTROL_WIDTH = 96


class Network:
    """`parameters` are trained. With `smoothing`, they are all that an adapter's file holds."""

    def __init__(self, base: BaseModel, rank: int) -> None:
        self.base = base
        self.embeddings = base.embeddings()
        self._mask = torch.from_numpy(self.embeddings.weight[base.vocabulary.mask])
        self._positions = torch.from_numpy(base.position_embeddings())
        self._matrices: dict[str, Tensor] = {}
        self._eight_bit_matrices: dict[str, EightBitMatrix] = {}
        self._largest_inputs: dict[str, Tensor] | None = None
        # What each matrix's inputs are divided by before they are quantised.
        self.smoothing: dict[str, Array] = {}
        self.parameters: dict[str, Tensor] = {}
        for name in base.matrix_names():
            weight, bias = map(torch.from_numpy, base.linear(name))
            outputs, inputs = weight.shape
            self._matrices[name] = weight
            self.parameters[f"{name}.down"] = _random(rank, inputs)
            self.parameters[f"{name}.up"] = torch.zeros(outputs, rank)
            self.parameters[f"{name}.bias"] = torch.zeros_like(bias)
        self._biases = {n: torch.from_numpy(base.linear(n).bias) for n in base.matrix_names()}
        self._norms = {n: list(map(torch.from_numpy, base.norm(n))) for n in base.norm_names()}
        self.parameters |= _first_input_and_output_parameters(base.width)
        for parameter in self.parameters.values():
            parameter.requires_grad_()

    def load(self, weights: Mapping[str, Array | Tensor]) -> None:
        """Take on the values of an adapter or of a checkpoint."""
        with torch.no_grad():
            for name, parameter in self.parameters.items():
                parameter.copy_(torch.as_tensor(weights[name]))

    def calibrate(self, batch: Batch) -> None:
        """Find `smoothing`, after Xiao et al., "SmoothQuant".

        A few of BERT's channels are far larger than the rest, and would take all eight bits. Half
        of each channel's size, as a power, is moved into the weights.
        """
        self._largest_inputs = {}
        with torch.no_grad():
            self.score(batch)
        for name, largest in self._largest_inputs.items():
            factors = (largest / largest.median()).clamp(min=1).sqrt()
            self.smoothing[name] = factors.half().float().numpy()  # as the file will hold them
        self._largest_inputs = None

    def use_eight_bits(self) -> None:
        """Multiply by the frozen matrices in eight bits, which is nearly twice as fast on a CPU."""
        for name, weight in self._matrices.items():
            self._eight_bit_matrices[name] = EightBitMatrix(weight.numpy(), self.smoothing[name])

    def score(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """Each candidate's bonus, and each token's controls."""
        embeddings = self.embeddings.weight[batch.numbers]
        means, flat_means, features = map(torch.from_numpy, batch.inputs(embeddings))
        lengths = [window.token_count for window in batch.windows]
        vectors = self.predict(self._blend(means, flat_means, features), lengths)
        controls = self._controls(vectors, means, features)
        biases = self.embeddings.bias[batch.numbers]
        by_candidate = map(torch.from_numpy, (embeddings, biases, batch.log_odds))
        return candidate_bonuses(batch, vectors, controls, *by_candidate), controls

    def _blend(self, means: Tensor, flat_means: Tensor, features: Tensor) -> Tensor:
        """A doubtful token moves toward [MASK], and toward the flatter mean of its candidates."""
        masking = features @ self.parameters["input.masking"]
        flattening = features @ self.parameters["input.flattening"]
        blended = means + masking * (self._mask - means) + flattening * (flat_means - means)
        return blended + features @ self.parameters["input.features"]

    def predict(self, tokens: Tensor, lengths: Sequence[int]) -> Tensor:
        """BERT itself, from the embeddings of some windows, end to end, to its output vectors."""
        places = torch.from_numpy(np.concatenate([np.arange(length) for length in lengths]))
        hidden = self._norm("embedding_norm", tokens + self._positions[places])
        is_real = torch.arange(max(lengths)) < torch.tensor(lengths)[:, None]
        for layer in range(self.base.layer_count):
            attended = self._attend(self._linear(f"{layer}.attention_in", hidden), is_real)
            hidden = hidden + self._linear(f"{layer}.attention_out", attended)
            hidden = self._norm(f"{layer}.attention_norm", hidden)
            inner = functional.gelu(self._linear(f"{layer}.feed_forward_in", hidden))
            hidden = hidden + self._linear(f"{layer}.feed_forward_out", inner)
            hidden = self._norm(f"{layer}.feed_forward_norm", hidden)
        return self._norm("prediction_norm", functional.gelu(self._linear("prediction", hidden)))

    def _attend(self, projected: Tensor, is_real: Tensor) -> Tensor:
        """Windows are padded only here, so that the large matrices never work on padding."""
        windows, length = is_real.shape
        real = is_real.flatten().nonzero()[:, 0]
        padded = projected.new_zeros(windows * length, projected.shape[1])
        padded = padded.index_copy_(0, real, projected)
        by_head = padded.view(windows, length, 3, self.base.head_count, -1)
        queries, keys, values = by_head.permute(2, 0, 3, 1, 4)
        attended = functional.scaled_dot_product_attention(
            queries, keys, values, attn_mask=is_real[:, None, None, :]
        )
        return attended.transpose(1, 2).reshape(windows * length, -1).index_select(0, real)

    def _controls(self, vectors: Tensor, means: Tensor, features: Tensor) -> Tensor:
        own = self.parameters
        # How much BERT expects what it was shown.
        agreement = (vectors * means).sum(1, keepdim=True)
        inner = vectors @ own["control.vector"] + features @ own["control.features"]
        inner = inner + agreement @ own["control.agreement"] + own["control.inner_bias"]
        return functional.gelu(inner) @ own["control.out"] + own["control.bias"]

    def _linear(self, name: str, inputs: Tensor) -> Tensor:
        if self._largest_inputs is not None:
            self._largest_inputs[name] = inputs.abs().amax(0)
        if name in self._eight_bit_matrices:
            frozen = self._eight_bit_matrices[name].times(inputs)
        else:
            frozen = functional.linear(inputs, self._matrices[name])
        reduced = functional.linear(inputs, self.parameters[f"{name}.down"])
        outputs = frozen.add_(self._biases[name] + self.parameters[f"{name}.bias"])
        return outputs.addmm_(reduced, self.parameters[f"{name}.up"].T)

    def _norm(self, name: str, inputs: Tensor) -> Tensor:
        weight, bias = self._norms[name]
        return functional.layer_norm(inputs, weight.shape, weight, bias, self.base.epsilon)


class PyTorchScorer:
    """A finished adapter in 32 bits, in the place of a `RunnableModel`, to check that against."""

    def __init__(self, adapter_path: str, base_folder: str | None) -> None:
        adapter = Adapter.load(adapter_path)
        base = BaseModel(base_folder or model_folder(adapter.base, adapter.revision, BASE_FILES))
        self.vocabulary = base.vocabulary
        self._network = Network(base, adapter.rank)
        self._network.load(adapter.weights)

    def score(self, batch: Batch) -> tuple[Array, Array]:
        with torch.no_grad():
            bonuses, controls = self._network.score(batch)
        return bonuses.numpy(), controls.numpy()


def _random(rows: int, inputs: int) -> Tensor:
    return (torch.rand(rows, inputs) * 2 - 1) / math.sqrt(inputs)


def _first_input_and_output_parameters(width: int) -> dict[str, Tensor]:
    masking = torch.zeros(FEATURE_COUNT, 1)
    masking[Feature.MASKING] = _FIRST_MASKING
    control_bias = torch.zeros(CONTROL_COUNT)
    control_bias[Control.LOGIT_WEIGHT] = _FIRST_LOGIT_WEIGHT
    control_bias[len(Control) :] = _FIRST_EDIT_LOG_ODDS
    return {
        "input.masking": masking,
        "input.flattening": torch.zeros(FEATURE_COUNT, 1),
        "input.features": torch.zeros(FEATURE_COUNT, width),
        "control.vector": _random(_CONTROL_WIDTH, width).T.contiguous() / 2,
        "control.features": _random(_CONTROL_WIDTH, FEATURE_COUNT).T.contiguous(),
        "control.agreement": _random(_CONTROL_WIDTH, 1).T.contiguous() / 20,
        "control.inner_bias": torch.zeros(_CONTROL_WIDTH),
        "control.out": torch.zeros(_CONTROL_WIDTH, CONTROL_COUNT),
        "control.bias": control_bias,
    }
