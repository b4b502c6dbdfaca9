"""The model file: the 8-bit network that runs, its float16 weights for fine-tuning, and the reader."""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import torch
from onnx import helper, numpy_helper
from onnxruntime import quantization

from broadsheet.methods.refined.runtime import MODEL_FORMAT
from broadsheet.reading.reader import Reader
from broadsheet.training.examples import Example
from broadsheet.training.fit import Plan
from broadsheet.training.graph import float_graph
from broadsheet.training.network import Network
from broadsheet.training.optimize import optimize
from broadsheet.training.samples import Supply

_MASTER = "master."  # no operator reads these, so onnxruntime drops them as it loads
_CALIBRATION_CROPS, _CALIBRATION_SIDE = 24, 576
_QUANTIZED = ["Conv", "Add", "Relu", "MaxPool", "AveragePool", "Resize"]


def to_model_file(network: Network, examples: Sequence[Example], plan: Plan) -> bytes:
    """Each layer's range of values is measured on crops like those it was trained on."""
    count = min(_CALIBRATION_CROPS, plan.steps + 1)
    ink, planes, _, _ = Supply(examples, plan.shares, (plan.seed,), count).batch(count, _CALIBRATION_SIDE)
    model = _quantized(
        float_graph(network), [{"ink": i[None], "planes": p[None]} for i, p in zip(ink, planes)]
    )
    facts = optimize(model)
    for name, value in network.state_dict().items():
        weights = np.ascontiguousarray(value.numpy(), np.float16 if value.ndim == 4 else None)
        model.graph.initializer.append(numpy_helper.from_array(weights.reshape(value.shape), _MASTER + name))
    helper.set_model_props(model, facts | {"method": "refined", "format_version": str(MODEL_FORMAT)})
    return model.SerializeToString()


def with_reader(data: bytes, reader: Reader) -> bytes:
    """The same network, in today's format, with this reader."""
    model = onnx.load_from_string(data)
    facts = {fact.key: fact.value for fact in model.metadata_props}
    if facts["format_version"] == "1":
        masters = [tensor for tensor in model.graph.initializer if tensor.name.startswith(_MASTER)]
        facts |= optimize(model)
        model.graph.initializer.extend(masters)
    helper.set_model_props(model, facts | {"format_version": str(MODEL_FORMAT), "reader": reader.to_text()})
    return model.SerializeToString()


def from_model_file(data: bytes) -> Network:
    stored = {tensor.name: tensor for tensor in onnx.load_from_string(data).graph.initializer}
    network = Network()
    network.load_state_dict(
        {name: torch.tensor(numpy_helper.to_array(stored[_MASTER + name])) for name in network.state_dict()}
    )
    return network.eval()


class _Crops(quantization.CalibrationDataReader):
    def __init__(self, inputs: list[dict[str, np.ndarray]]) -> None:
        self._inputs = iter(inputs)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._inputs, None)


def _quantized(graph: bytes, inputs: list[dict[str, np.ndarray]]) -> onnx.ModelProto:
    with tempfile.TemporaryDirectory() as folder:
        folded, quantized = Path(folder, "folded.onnx"), Path(folder, "quantized.onnx")
        options = onnxruntime.SessionOptions()  # folds batch normalization into the filters
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
        options.optimized_model_filepath = str(folded)
        onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        logging.disable(logging.WARNING)  # it advises the folding that has just been done
        try:
            quantization.quantize_static(
                folded,
                quantized,
                _Crops(inputs),
                quant_format=quantization.QuantFormat.QOperator,
                op_types_to_quantize=_QUANTIZED,
                per_channel=True,
                reduce_range=True,  # 7-bit filters, whose sums cannot overflow on CPUs without VNNI
                activation_type=quantization.QuantType.QUInt8,
                weight_type=quantization.QuantType.QInt8,
            )
        finally:
            logging.disable(logging.NOTSET)
        model = onnx.load(quantized)
    # The folding lists every operator set that this onnxruntime knows, and an older one would refuse them.
    used = {node.domain for node in model.graph.node}
    kept = [opset for opset in model.opset_import if opset.domain in used]
    model.ClearField("opset_import")
    model.opset_import.extend(kept)
    return model
