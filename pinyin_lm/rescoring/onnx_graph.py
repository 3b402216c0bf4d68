"""The rescorer's network as an ONNX graph, with the adapter merged in and weights of eight bits.

`training/adapter/network.py` has the same network under PyTorch, and a test holds the two equal.
The windows of one run all have one length, so the graph needs no padding and no attention mask.
Each token is quantised by its own scale. So a window's result does not depend on the others.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.rescoring.adapter import Adapter
from pinyin_lm.rescoring.base_model import BaseModel
from pinyin_lm.rescoring.batch import CONTROL_COUNT, FEATURE_COUNT
from pinyin_lm.rescoring.quantisation import quantise

_RUNTIME_OPERATORS = "com.microsoft"  # ONNX Runtime's own, which fuse several standard ones
_STANDARD_VERSION = 17
_IR_VERSION = 8
_LONGEST_WINDOW = 128  # tokens; `windows.py` makes none as long


def build_graph(base: BaseModel, adapter: Adapter, on_matrix: Callable[[], object]) -> bytes:
    """Inputs are those of `batch.Inputs`, as windows × tokens × columns.

    The outputs are "vectors" and "controls". `on_matrix` is called as each matrix is done.
    """
    from onnx import TensorProto, helper

    def described(name: str, columns: int) -> Any:
        return helper.make_tensor_value_info(
            name, TensorProto.FLOAT, ["windows", "tokens", columns]
        )

    builder = _Builder(base, adapter, on_matrix)
    builder.add_network()
    inputs = {"means": base.width, "flat_means": base.width, "features": FEATURE_COUNT}
    outputs = {"vectors": base.width, "controls": CONTROL_COUNT}
    model = builder.model
    model.graph.input.extend(described(*pair) for pair in inputs.items())
    model.graph.output.extend(described(*pair) for pair in outputs.items())
    return model.SerializeToString()


class _Builder:
    """Each method adds nodes, and returns the name of their result."""

    def __init__(self, base: BaseModel, adapter: Adapter, on_matrix: Callable[[], object]) -> None:
        from onnx import helper

        self._base = base
        self._weights = adapter.weights
        self._on_matrix = on_matrix
        versions = {"": _STANDARD_VERSION, _RUNTIME_OPERATORS: 1}
        self.model = helper.make_model(
            helper.make_graph([], "rescorer", [], []),
            opset_imports=[helper.make_opsetid(*pair) for pair in versions.items()],
            ir_version=_IR_VERSION,
        )

    def add_network(self) -> None:
        hidden = self._norm("embedding_norm", self._node("Add", self._blend(), self._positions()))
        for layer in range(self._base.layer_count):
            attended = self._attend(self._linear(f"{layer}.attention_in", hidden))
            hidden = self._node("Add", hidden, self._linear(f"{layer}.attention_out", attended))
            hidden = self._norm(f"{layer}.attention_norm", hidden)
            inner = self._gelu(self._linear(f"{layer}.feed_forward_in", hidden))
            hidden = self._node("Add", hidden, self._linear(f"{layer}.feed_forward_out", inner))
            hidden = self._norm(f"{layer}.feed_forward_norm", hidden)
        vectors = self._norm("prediction_norm", self._gelu(self._linear("prediction", hidden)))
        self._node("Identity", vectors, output="vectors")
        self._node("Identity", self._controls(vectors), output="controls")

    def _blend(self) -> str:
        mask = self._base.embeddings().weight[self._base.vocabulary.mask]
        toward_mask = self._node("Sub", mask, "means")
        toward_flat = self._node("Sub", "flat_means", "means")
        return self._node(
            "Sum",
            "means",
            self._node("Mul", self._times("features", "input.masking"), toward_mask),
            self._node("Mul", self._times("features", "input.flattening"), toward_flat),
            self._times("features", "input.features"),
        )

    def _positions(self) -> str:
        length = self._node("Shape", "means", start=1, end=2)
        table = self._base.position_embeddings()[:_LONGEST_WINDOW]
        return self._node("Slice", table, _integers(0), length)

    def _attend(self, projected: str) -> str:
        heads = self._base.head_count
        size = self._base.width // heads
        # In a shape, 0 keeps the size that the input has.
        by_head = self._node("Reshape", projected, _integers(0, 0, 3, heads, size))
        by_role = self._node("Transpose", by_head, perm=[2, 0, 3, 1, 4])
        queries, keys, values = (
            self._node("Gather", by_role, np.array(role, np.int64)) for role in range(3)
        )
        logits = self._node(
            "FusedMatMul",
            queries,
            keys,
            domain=_RUNTIME_OPERATORS,
            transB=1,
            alpha=1 / math.sqrt(size),
        )
        attended = self._node("MatMul", self._node("Softmax", logits), values)
        by_token = self._node("Transpose", attended, perm=[0, 2, 1, 3])
        return self._node("Reshape", by_token, _integers(0, 0, self._base.width))

    def _controls(self, vectors: str) -> str:
        agreement = self._node("ReduceSum", self._node("Mul", vectors, "means"), _integers(-1))
        inner = self._node(
            "Sum",
            self._times(vectors, "control.vector"),
            self._times("features", "control.features"),
            self._node("Mul", agreement, self._weights["control.agreement"]),
            self._weights["control.inner_bias"],
        )
        outputs = self._times(self._gelu(inner), "control.out")
        return self._node("Add", outputs, self._weights["control.bias"])

    def _linear(self, name: str, inputs: str) -> str:
        weight, bias = self._base.linear(name)
        smoothing = self._weights[f"{name}.smoothing"]
        merged = weight + self._weights[f"{name}.up"] @ self._weights[f"{name}.down"]
        matrix = quantise(merged * smoothing)
        self._on_matrix()

        smoothed = self._node("Mul", inputs, 1 / smoothing)
        sizes = self._node("ReduceMax", self._node("Abs", smoothed), axes=[-1])
        sizes = self._node("Max", sizes, np.array(1e-12, np.float32))
        step = np.array(1 / 127, np.float32)
        zero = np.array(128, np.uint8)
        rounded = self._node("QuantizeLinear", self._node("Div", smoothed, sizes), step, zero)
        product = self._node(
            "MatMulIntegerToFloat",
            rounded,
            matrix.values.T,
            step,
            matrix.scales,
            zero,
            domain=_RUNTIME_OPERATORS,
        )
        outputs = self._node("Mul", product, sizes)
        return self._node("Add", outputs, bias + self._weights[f"{name}.bias"])

    def _times(self, inputs: str, name: str) -> str:
        """By one of the adapter's small matrices, which stay in 32 bits."""
        return self._node("MatMul", inputs, self._weights[name])

    def _norm(self, name: str, inputs: str) -> str:
        weight, bias = self._base.norm(name)
        return self._node("LayerNormalization", inputs, weight, bias, epsilon=self._base.epsilon)

    def _gelu(self, inputs: str) -> str:
        return self._node("Gelu", inputs, domain=_RUNTIME_OPERATORS)

    def _node(
        self, operator: str, *inputs: str | Array, output: str = "", **attributes: Any
    ) -> str:
        from onnx import helper

        graph = self.model.graph
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = output or f"value{len(graph.node)}"
        graph.node.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def _constant(self, values: Array) -> str:
        from onnx import numpy_helper

        name = f"constant{len(self.model.graph.initializer)}"
        self.model.graph.initializer.append(numpy_helper.from_array(values, name))
        return name


def _integers(*values: int) -> Array:
    return np.array(values, np.int64)
