"""Running the network in onnxruntime, on one thread and in bounded memory."""

import numpy as np
import onnxruntime

from broadsheet.errors import UsageError
from broadsheet.methods.refined.inputs import BLOCK, CELL, PLANES, STRIDE, ink_of

MODEL_FORMAT = 1


class Model:
    def __init__(self, data: bytes, name: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it would keep a plan for every size of page
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(data, options, ["CPUExecutionProvider"])
        except Exception as error:
            raise UsageError(
                f"{name} is not a model file for the method 'refined', or is damaged."
            ) from error
        facts = self._session.get_modelmeta().custom_metadata_map
        if facts.get("method") != "refined":
            raise UsageError(f"{name} is not a model file for the method 'refined'.")
        if facts.get("format_version") != str(MODEL_FORMAT):
            raise UsageError(
                f"{name} has model format {facts.get('format_version')}, and this Broadsheet reads "
                f"format {MODEL_FORMAT}. Upgrade Broadsheet."
            )

    def release_memory(self) -> None:
        """onnxruntime keeps its largest page's memory, and gives it back only at the end of a run."""
        options = onnxruntime.RunOptions()
        options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
        self.predict(np.zeros((BLOCK, BLOCK), np.uint8), np.zeros((PLANES, 1, 1), np.float32), options)

    def predict(
        self, grey: np.ndarray, planes: np.ndarray, options: onnxruntime.RunOptions | None = None
    ) -> np.ndarray:
        """(5, rows, columns) by cell: the four classes' probabilities, then the gutter's."""
        height, width = grey.shape
        below, beside = -height % STRIDE, -width % STRIDE
        ink = ink_of(np.pad(grey, ((0, below), (0, beside)), constant_values=255))
        missing = np.array(ink.shape) // BLOCK - planes.shape[1:]
        planes = np.pad(planes, ((0, 0), (0, missing[0]), (0, missing[1])))
        (probabilities,) = self._session.run(None, {"ink": ink[None, None], "planes": planes[None]}, options)
        return probabilities[0, :, : -(-height // CELL), : -(-width // CELL)]
