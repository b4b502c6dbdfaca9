"""The network to an ONNX file and back. Weights keep their PyTorch names, so a model can be fine-tuned."""

import operator
from typing import Any

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import fx, nn
from torch.nn import functional

from broadsheet.methods.refined.inputs import GUTTER, PLANES
from broadsheet.methods.refined.runtime import MODEL_FORMAT
from broadsheet.training.network import Network

_OPSET, _IR_VERSION = 17, 8


def to_onnx(network: Network) -> bytes:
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
    helper.set_model_props(model, {"method": "refined", "format_version": str(MODEL_FORMAT)})
    onnx.checker.check_model(model)
    return model.SerializeToString()


def from_onnx(data: bytes) -> Network:
    stored = {
        tensor.name: numpy_helper.to_array(tensor) for tensor in onnx.load_from_string(data).graph.initializer
    }
    network = Network()
    network.load_state_dict(
        {
            name: value
            if name.endswith("num_batches_tracked")
            else torch.from_numpy(stored[name].astype(np.float32))
            for name, value in network.state_dict().items()
        }
    )
    return network.eval()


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
            sizes = self._constant("outputs", np.array([GUTTER, 1]))
            self.nodes.append(
                helper.make_node("Split", [inputs[0], sizes], ["class_logits", "gutter_logit"], axis=1)
            )
            # Softmax, spelt out: onnxruntime's own transposes the whole page to get at this axis.
            channels = self._constant("channels", np.array([1]))
            odds = self._add(
                "Exp",
                [
                    self._add(
                        "Sub",
                        ["class_logits", self._add("ReduceMax", ["class_logits"], "top", axes=[1])],
                        "centred",
                    )
                ],
                "odds",
            )
            classes = self._add("Div", [odds, self._add("ReduceSum", [odds, channels], "total")], "classes")
            self._add(
                "Concat", [classes, self._add("Sigmoid", ["gutter_logit"], "gutter")], "probabilities", axis=1
            )
        elif node.target is functional.interpolate:
            scales = self._constant(f"{node.name}.scales", np.array([1, 1, 2, 2], np.float32))
            nearest = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
            self._add("Resize", [inputs[0], "", scales], node.name, **nearest)
        elif node.op == "call_function":
            self._add({torch.relu: "Relu", operator.add: "Add"}[node.target], inputs, node.name)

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
        """Filters are stored as float16, which halves the file; onnxruntime widens them as it loads."""
        halved = value.ndim == 4
        self.constants.append(
            numpy_helper.from_array(np.ascontiguousarray(value, np.float16 if halved else None), name)
        )
        return self._add("Cast", [name], f"{name}.float", to=TensorProto.FLOAT) if halved else name

    def _add(self, operation: str, inputs: list[str], output: str, **attributes: Any) -> str:
        self.nodes.append(helper.make_node(operation, inputs, [output], **attributes))
        return output
