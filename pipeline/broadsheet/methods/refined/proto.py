"""The part of ONNX's schema that `rewrite` touches. Protobuf carries the other fields along unread.

The `onnx` package has all of it, but importing that would add over a second to every worker's start.
"""

from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

Message = Any

# Each field's number and type, from onnx.proto. A star marks a repeated one.
_SCHEMA = {
    "Model": {"graph": (7, "Graph"), "metadata_props": (14, "*Fact")},
    "Fact": {"key": (1, "string"), "value": (2, "string")},
    "Graph": {
        "node": (1, "*Node"),
        "initializer": (5, "*Tensor"),
        "input": (11, "*Value"),
        "output": (12, "*Value"),
    },
    "Node": {
        "input": (1, "*string"),
        "output": (2, "*string"),
        "op_type": (4, "string"),
        "attribute": (5, "*Attribute"),
    },
    "Attribute": {"name": (1, "string"), "i": (3, "int64"), "ints": (8, "*int64"), "type": (20, "int32")},
    "Tensor": {
        "dims": (1, "*int64"),
        "data_type": (2, "int32"),
        "float_data": (4, "*float"),
        "int32_data": (5, "*int32"),
        "name": (8, "string"),
        "raw_data": (9, "bytes"),
    },
    "Value": {"name": (1, "string"), "type": (2, "Type")},
    "Type": {"tensor_type": (1, "TensorType")},
    "TensorType": {"elem_type": (1, "int32"), "shape": (2, "Shape")},
    "Shape": {"dim": (1, "*Dimension")},
    "Dimension": {"dim_value": (1, "int64")},
}
_DATA_TYPES = {"float32": 1, "uint8": 2, "int8": 3, "int64": 7}
_INT, _INTS = 2, 7  # types of attribute


def _classes() -> dict[str, Any]:
    file, field = descriptor_pb2.FileDescriptorProto(name="onnx"), descriptor_pb2.FieldDescriptorProto
    for name, fields in _SCHEMA.items():
        message = file.message_type.add(name=name)
        for field_name, (number, spelt) in fields.items():
            kind = spelt.removeprefix("*")
            message.field.add(
                name=field_name,
                number=number,
                label=field.LABEL_OPTIONAL if kind == spelt else field.LABEL_REPEATED,
                type="TYPE_MESSAGE" if kind in _SCHEMA else f"TYPE_{kind.upper()}",
                type_name=kind if kind in _SCHEMA else None,
            )
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return {name: message_factory.GetMessageClass(pool.FindMessageTypeByName(name)) for name in _SCHEMA}


_CLASSES = _classes()


def parse_model(data: bytes) -> Message:
    return _CLASSES["Model"].FromString(data)


def node(operation: str, inputs: list[str], output: str, **attributes: int | tuple[int, ...]) -> Message:
    given = [
        {"name": name}
        | ({"i": value, "type": _INT} if isinstance(value, int) else {"ints": value, "type": _INTS})
        for name, value in attributes.items()
    ]
    return _CLASSES["Node"](op_type=operation, input=inputs, output=[output], attribute=given)


def byte_value(name: str, *shape: int | None) -> Message:
    """An input or output of uint8. A side of None may have any length."""
    sides = [{"dim_value": side} for side in shape]
    tensor_type = {"elem_type": _DATA_TYPES["uint8"], "shape": {"dim": sides}}
    return _CLASSES["Value"](name=name, type={"tensor_type": tensor_type})


def tensor(name: str, values: np.ndarray) -> Message:
    data_type = _DATA_TYPES[values.dtype.name]
    return _CLASSES["Tensor"](name=name, dims=values.shape, data_type=data_type, raw_data=values.tobytes())


def array(tensor: Message) -> np.ndarray:
    (dtype,) = (name for name, number in _DATA_TYPES.items() if number == tensor.data_type)
    listed = np.array([*tensor.float_data, *tensor.int32_data], dtype)
    return (listed if listed.size else np.frombuffer(tensor.raw_data, dtype)).reshape(tuple(tensor.dims))
