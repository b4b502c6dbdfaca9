"""The network as an ONNX graph in float32."""

import operator
from typing import Any

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import fx, nn
from torch.nn import functional

from broadsheet.methods.refined.inputs import GUTTER, PLANES
from broadsheet.training.network import Network

_OPSET, _IR_VERSION = 17, 8


def float_graph(network: Network) -> bytes:
    """Inputs `ink` and `planes`; output `probabilities`, (1, 5, H/2, W/2)."""
    graph = _Graph(network)
    for node in fx.symbolic_trace(network).graph.nodes:
        graph.translate(node)
    model = helper.make_model(
        helper.make_graph(
            graph.nodes,
            "refined",
            [_image("ink", 1, "height", "width"), _image("planes", PLANES, "block_rows", "block_columns")],
            [_image("probabilities", GUTTER + 1, "rows", "columns")],
            graph.constants,
        ),
        opset_imports=[helper.make_opsetid("", _OPSET)],
        ir_version=_IR_VERSION,
        producer_name="Broadsheet",
    )
    onnx.checker.check_model(model)
    return model.SerializeToString()


def _image(name: str, channels: int, height: str, width: str) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, TensorProto.FLOAT, [1, channels, height, width])


class _Graph:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []

    def translate(self, node: fx.Node) -> None:
        inputs = [argument.name for argument in node.args if isinstance(argument, fx.Node)]
        if node.op == "call_module":
            self._layer(str(node.target), inputs[0], node.name)
        elif node.op == "output":
            self._probabilities(inputs[0])
        elif node.target is functional.interpolate:
            scales = self._constant(f"{node.name}.scales", np.array([1, 1, 2, 2], np.float32))
            nearest = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
            self._add("Resize", [inputs[0], "", scales], node.name, **nearest)
        elif node.op == "call_function":
            self._add({torch.relu: "Relu", operator.add: "Add"}[node.target], inputs, node.name)

    def _probabilities(self, logits: str) -> None:
        """Softmax is spelt out, because onnxruntime's own transposes the whole page to get at this axis."""
        sizes, channels = (
            self._constant("sizes", np.array([GUTTER, 1])),
            self._constant("channels", np.array([1])),
        )
        self.nodes.append(
            helper.make_node("Split", [logits, sizes], ["class_logits", "gutter_logit"], axis=1)
        )
        self._add("ReduceMax", ["class_logits"], "top", axes=[1])
        self._add("Sub", ["class_logits", "top"], "centred")
        self._add("Exp", ["centred"], "odds")
        self._add("ReduceSum", ["odds", channels], "total")
        self._add("Div", ["odds", "total"], "classes")
        self._add("Sigmoid", ["gutter_logit"], "gutter")
        self._add("Concat", ["classes", "gutter"], "probabilities", axis=1)

    def _layer(self, name: str, source: str, output: str) -> None:
        layer = self._network.get_submodule(name)
        inputs = [source] + [
            self._constant(f"{name}.{key}", value.numpy())
            for key, value in layer.state_dict().items()
            if value.ndim
        ]
        match layer:
            case nn.Conv2d(stride=stride, padding=padding, dilation=dilation):
                self._add("Conv", inputs, output, strides=stride, pads=padding * 2, dilations=dilation)
            case nn.BatchNorm2d(eps=epsilon):
                self._add("BatchNormalization", inputs, output, epsilon=epsilon)
            case nn.MaxPool2d() | nn.AvgPool2d():
                shape = {
                    "kernel_shape": [layer.kernel_size] * 2,
                    "strides": [layer.stride] * 2,
                    "pads": [layer.padding] * 4,
                }
                self._add(
                    "MaxPool" if isinstance(layer, nn.MaxPool2d) else "AveragePool", inputs, output, **shape
                )
            case nn.PixelShuffle(upscale_factor=factor):
                self._add("DepthToSpace", inputs, output, blocksize=factor, mode="CRD")
            case _:
                raise TypeError(f"No ONNX form for {layer}")

    def _constant(self, name: str, value: np.ndarray) -> str:
        self.constants.append(numpy_helper.from_array(np.ascontiguousarray(value), name))
        return name

    def _add(self, operation: str, inputs: list[str], output: str, **attributes: Any) -> str:
        self.nodes.append(helper.make_node(operation, inputs, [output], **attributes))
        return output
