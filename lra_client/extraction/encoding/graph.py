"""A BERT's layers as an ONNX graph with 8-bit weights.

The ONNX files that are published give out the last layer only, and the middle ones know more of
a sentence's structure. So the graph is built from the weights, which takes a fraction of a second.
"""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, helper, numpy_helper

Tensor = Callable[[str], NDArray[np.float32]]
"""Gives a weight by its name in a BERT."""

_INPUT = "embeddings"
# With seven bits, sums of products do not saturate on processors that lack VNNI.
_LARGEST_WEIGHT = 63
_RUNTIME = "com.microsoft"


class _Builder:
    def __init__(self, tensor: Tensor, heads: int, epsilon: float) -> None:
        self._tensor = tensor
        self._heads = heads
        self._epsilon = epsilon
        self._names = (f"value{number}" for number in count())
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []

    def _node(self, kind: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = [one if isinstance(one, str) else self._constant(one) for one in inputs]
        output = next(self._names)
        self.nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def _constant(self, array: NDArray[Any]) -> str:
        self.constants.append(numpy_helper.from_array(array, next(self._names)))
        return self.constants[-1].name

    def _dense(self, value: str, name: str) -> str:
        weight = self._tensor(f"{name}.weight")
        scale = np.maximum(np.abs(weight).max(axis=1), 1e-12) / _LARGEST_WEIGHT
        rounded = np.rint(weight / scale[:, None]).astype(np.int8).T
        bias = self._tensor(f"{name}.bias")
        return self._node("DynamicQuantizeMatMul", value, rounded, scale, "", bias, domain=_RUNTIME)

    def normalised(self, value: str, name: str) -> str:
        scale = self._tensor(f"{name}.LayerNorm.weight")
        shift = self._tensor(f"{name}.LayerNorm.bias")
        return self._node("LayerNormalization", value, scale, shift, epsilon=self._epsilon)

    def _residual(self, value: str, update: str, name: str) -> str:
        return self.normalised(self._node("Add", value, self._dense(update, f"{name}.dense")), name)

    def layer(self, value: str, name: str) -> str:
        parts = [
            self._dense(value, f"{name}.attention.self.{part}")
            for part in ("query", "key", "value")
        ]
        attended = self._node("MultiHeadAttention", *parts, num_heads=self._heads, domain=_RUNTIME)
        value = self._residual(value, attended, f"{name}.attention.output")
        widened = self._dense(value, f"{name}.intermediate.dense")
        return self._residual(value, self._node("Gelu", widened, domain=_RUNTIME), f"{name}.output")


def build_graph(tensor: Tensor, heads: int, epsilon: float, layers: Sequence[int]) -> bytes:
    """From one sentence's summed embeddings to the states after each of `layers`, from 1."""
    builder = _Builder(tensor, heads, epsilon)
    states = [builder.normalised(_INPUT, "embeddings")]
    for number in range(max(layers)):
        states.append(builder.layer(states[-1], f"encoder.layer.{number}"))
    shape: list[int | str] = [1, "pieces", len(tensor("embeddings.LayerNorm.bias"))]
    graph = helper.make_graph(
        builder.nodes,
        "encoder",
        [helper.make_tensor_value_info(_INPUT, TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info(states[n], TensorProto.FLOAT, shape) for n in layers],
        builder.constants,
    )
    operators = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)]
    model: bytes = helper.make_model(
        graph, opset_imports=operators, ir_version=8
    ).SerializeToString()
    return model
