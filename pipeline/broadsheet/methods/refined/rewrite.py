"""The stored graph, rewritten as it loads to give the same numbers in less time.

The file stays plain ONNX, from floats to probabilities, and its hash does not depend on these tricks.
"""

from dataclasses import dataclass

import numpy as np

from broadsheet.methods.refined import proto
from broadsheet.methods.refined.inputs import ink_of
from broadsheet.methods.refined.proto import Message

_PATCH = 4  # the first layer's stride. Its filters are two patches a side.
_CHANNELS_FIRST, _CHANNELS_LAST = (0, 3, 1, 2), (0, 2, 3, 1)


@dataclass(frozen=True)
class Rewritten:
    """A graph from 8-bit `ink` and `patches`, and float `planes`, to 8-bit `logits` with channels last."""

    graph: bytes
    ink: np.ndarray  # the 8-bit input for each grey value
    logits: np.ndarray  # what each 8-bit output stands for


def rewrite(model: Message) -> Rewritten:
    """Changes `model`. Raises LookupError or ValueError if the graph is not this network's."""
    graph, levels = model.graph, np.arange(256, dtype=np.uint8)
    constants = {tensor.name: tensor for tensor in graph.initializer}
    (entry,) = (node for node in graph.node if node.input[0] == "ink")
    (end,) = (node for node in graph.node if node.op_type == "DequantizeLinear")
    (ink_scale, ink_zero), (scale, zero) = (
        [proto.array(constants[name]) for name in node.input[1:]] for node in (entry, end)
    )
    nodes = []
    for node in graph.node:
        if node == entry:
            nodes.append(proto.node("Identity", ["ink"], entry.output[0]))
        elif node.op_type == "QLinearConv" and node.input[0] == entry.output[0]:
            nodes += _on_patches(node, constants)
        elif node.op_type == "Resize":
            (conv,) = (before for before in graph.node if node.input[0] in before.output)
            nodes += _doubling(node, constants[conv.input[3]].dims[0], constants)
        else:
            nodes.append(node)
    nodes = _needed([*nodes, _transpose(end.input[0], "logits", _CHANNELS_LAST)], "logits")
    read = {name for node in nodes for name in node.input}
    fast = type(graph)(
        node=nodes,
        initializer=[tensor for name, tensor in constants.items() if name in read],
        input=[
            proto.byte_value("ink", 1, 1, None, None),
            proto.byte_value("patches", 1, None, None, _PATCH**2),
            *(given for given in graph.input if given.name != "ink"),
        ],
        output=[proto.byte_value("logits", 1, None, None, None)],
    )
    graph.CopyFrom(fast)
    return Rewritten(
        model.SerializeToString(),
        np.clip(np.rint(ink_of(levels) / ink_scale) + ink_zero, 0, 255).astype(np.uint8),
        (levels.astype(np.float32) - zero) * scale,
    )


def patches_of(ink: np.ndarray, paper: int) -> np.ndarray:
    """(rows, columns, 16): the image in squares, with the first layer's margin of half a square."""
    rows = np.pad(ink, _PATCH // 2, constant_values=paper).view(f"u{_PATCH}")  # a patch's row is one word
    return np.stack([rows[row::_PATCH] for row in range(_PATCH)], axis=2).view(np.uint8)


def _on_patches(conv: Message, constants: dict[str, Message]) -> list[Message]:
    """A convolution is slow on one channel. On patches, the same filters are 2×2 over 16."""
    name = conv.input[3]
    filters = proto.array(constants[name])
    by_patch = filters.reshape(len(filters), 2, _PATCH, 2, _PATCH).transpose(0, 2, 4, 1, 3)
    constants[name] = proto.tensor(name, by_patch.reshape(len(filters), _PATCH**2, 2, 2))
    return [
        _transpose("patches", "patches.first", _CHANNELS_FIRST),
        proto.node(conv.op_type, ["patches.first", *conv.input[1:]], conv.output[0]),
    ]


def _doubling(resize: Message, channels: int, constants: dict[str, Message]) -> list[Message]:
    """Resize copies byte by byte. With channels last, Concat copies whole cells and then whole rows."""
    last, wide, tall, doubled, shape = (f"{resize.output[0]}.{step}" for step in range(5))
    constants[shape] = proto.tensor(shape, np.array([0, -1, 0, channels], np.int64))  # 0 keeps a side
    return [
        _transpose(resize.input[0], last, _CHANNELS_LAST),
        proto.node("Concat", [last, last], wide, axis=3),
        proto.node("Concat", [wide, wide], tall, axis=2),
        proto.node("Reshape", [tall, shape], doubled),
        _transpose(doubled, resize.output[0], _CHANNELS_FIRST),
    ]


def _needed(nodes: list[Message], output: str) -> list[Message]:
    wanted, kept = {output}, []
    for node in reversed(nodes):
        if wanted.intersection(node.output):
            wanted.update(node.input)
            kept.append(node)
    return kept[::-1]


def _transpose(source: str, target: str, order: tuple[int, ...]) -> Message:
    """These cost nothing: onnxruntime works with channels last, and they cancel its own."""
    return proto.node("Transpose", [source], target, perm=order)
