"""The quantized graph, rearranged as a model is written to give the same numbers in less time."""

import json

import numpy as np
from onnx import GraphProto, ModelProto, NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

from broadsheet.methods.refined.runtime import PATCH

_CHANNELS_FIRST, _CHANNELS_LAST = (0, 3, 1, 2), (0, 2, 3, 1)


def optimize(model: ModelProto) -> dict[str, str]:
    """Make the graph take 8-bit `ink` and `patches`, and float `planes`, to 8-bit `logits`, channels last.

    Returns the facts to keep with it: the scale and the zero of its 8-bit input and output.
    """
    graph = model.graph
    constants = {tensor.name: tensor for tensor in graph.initializer}
    (entry,) = (node for node in graph.node if node.input[0] == "ink")
    (end,) = (node for node in graph.node if node.op_type == "DequantizeLinear")
    (ink_scale, ink_zero), (scale, zero) = (
        [numpy_helper.to_array(constants[name]) for name in node.input[1:]] for node in (entry, end)
    )
    nodes = []
    for node in graph.node:
        if node == entry:
            nodes.append(_node("Identity", ["ink"], entry.output[0]))
        elif node.op_type == "QLinearConv" and node.input[0] == entry.output[0]:
            nodes += _on_patches(node, constants)
        elif node.op_type == "Resize":
            (conv,) = (before for before in graph.node if node.input[0] in before.output)
            nodes += _doubling(node, constants[conv.input[3]].dims[0], constants)
        else:
            nodes.append(node)
    nodes = _needed([*nodes, _transpose(end.input[0], "logits", _CHANNELS_LAST)], "logits")
    read = {name for node in nodes for name in node.input}
    fast = GraphProto(
        name=graph.name,
        node=nodes,
        initializer=[tensor for name, tensor in constants.items() if name in read],
        input=[
            _bytes("ink", 1, 1, None, None),
            _bytes("patches", 1, None, None, PATCH**2),
            *(given for given in graph.input if given.name != "ink"),
        ],
        output=[_bytes("logits", 1, None, None, None)],
    )
    graph.CopyFrom(fast)
    return {
        "ink": json.dumps([float(ink_scale), int(ink_zero)]),
        "logits": json.dumps([float(scale), int(zero)]),
    }


def _on_patches(conv: NodeProto, constants: dict[str, TensorProto]) -> list[NodeProto]:
    """A convolution is slow on one channel. On patches, the same filters are 2×2 over 16."""
    name = conv.input[3]
    filters = numpy_helper.to_array(constants[name])
    by_patch = filters.reshape(len(filters), 2, PATCH, 2, PATCH).transpose(0, 2, 4, 1, 3)
    constants[name] = _tensor(name, by_patch.reshape(len(filters), PATCH**2, 2, 2))
    return [
        _transpose("patches", "patches.first", _CHANNELS_FIRST),
        _node(conv.op_type, ["patches.first", *conv.input[1:]], conv.output[0]),
    ]


def _doubling(resize: NodeProto, channels: int, constants: dict[str, TensorProto]) -> list[NodeProto]:
    """Resize copies byte by byte. With channels last, Concat copies whole cells and then whole rows."""
    last, wide, tall, doubled, shape = (f"{resize.output[0]}.{step}" for step in range(5))
    constants[shape] = _tensor(shape, np.array([0, -1, 0, channels], np.int64))  # 0 keeps a side
    return [
        _transpose(resize.input[0], last, _CHANNELS_LAST),
        _node("Concat", [last, last], wide, axis=3),
        _node("Concat", [wide, wide], tall, axis=2),
        _node("Reshape", [tall, shape], doubled),
        _transpose(doubled, resize.output[0], _CHANNELS_FIRST),
    ]


def _needed(nodes: list[NodeProto], output: str) -> list[NodeProto]:
    wanted, kept = {output}, []
    for node in reversed(nodes):
        if wanted.intersection(node.output):
            wanted.update(node.input)
            kept.append(node)
    return kept[::-1]


def _transpose(source: str, target: str, order: tuple[int, ...]) -> NodeProto:
    """These cost nothing: onnxruntime works with channels last, and they cancel its own."""
    return _node("Transpose", [source], target, perm=order)


def _node(operation: str, inputs: list[str], output: str, **attributes: int | tuple[int, ...]) -> NodeProto:
    return helper.make_node(operation, inputs, [output], **attributes)


def _bytes(name: str, *shape: int | None) -> ValueInfoProto:
    return helper.make_tensor_value_info(name, TensorProto.UINT8, shape)


def _tensor(name: str, values: np.ndarray) -> TensorProto:
    return numpy_helper.from_array(values, name)
