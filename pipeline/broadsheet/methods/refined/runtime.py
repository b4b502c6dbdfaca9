"""Running the network in onnxruntime, on one thread and in bounded memory."""

import cv2
import numpy as np
import onnxruntime

from broadsheet.errors import UsageError
from broadsheet.methods.refined.inputs import BLOCK, CELL, GUTTER, PLANES, STRIDE
from broadsheet.methods.refined.proto import Message, parse_model
from broadsheet.methods.refined.rewrite import patches_of, rewrite
from broadsheet.process.compiled import kernel

MODEL_FORMAT = 1


class Model:
    def __init__(self, data: bytes, name: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it would keep a plan for every size of page
        options.log_severity_level = 4
        try:
            fast = rewrite(_checked(parse_model(data), name))
            self._session = onnxruntime.InferenceSession(fast.graph, options, ["CPUExecutionProvider"])
        except UsageError:
            raise
        except Exception as error:
            raise UsageError(
                f"{name} is not a model file for the method 'refined', or is damaged."
            ) from error
        self._ink = fast.ink
        self._odds = np.exp(fast.logits[0] - fast.logits)  # by steps below the highest logit
        self._sigmoid = (1 + np.tanh(fast.logits / 2)) / 2

    def release_memory(self) -> None:
        """onnxruntime keeps its largest page's memory, and gives it back only at the end of a run."""
        options = onnxruntime.RunOptions()
        options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
        self._logits(np.zeros((BLOCK, BLOCK), np.uint8), np.zeros((PLANES, 1, 1), np.float32), options)

    def predict(self, grey: np.ndarray, planes: np.ndarray) -> np.ndarray:
        """(5, rows, columns) by cell: the four classes' probabilities, then the gutter's."""
        probabilities = np.empty((GUTTER + 1, *(-(-side // CELL) for side in grey.shape)), np.float32)
        _fill_probabilities(self._logits(grey, planes), self._odds, self._sigmoid, probabilities)
        return probabilities

    def _logits(
        self, grey: np.ndarray, planes: np.ndarray, options: onnxruntime.RunOptions | None = None
    ) -> np.ndarray:
        paper, (height, width) = self._ink[255], grey.shape
        margins = (0, -height % STRIDE), (0, -width % STRIDE)
        ink = np.pad(cv2.LUT(grey, self._ink), margins, constant_values=paper)
        missing = np.array(ink.shape) // BLOCK - planes.shape[1:]
        planes = np.pad(planes, ((0, 0), (0, missing[0]), (0, missing[1])))
        inputs = {"ink": ink[None, None], "patches": patches_of(ink, paper)[None], "planes": planes[None]}
        return self._session.run(None, inputs, options)[0][0]


def _checked(model: Message, name: str) -> Message:
    facts = {fact.key: fact.value for fact in model.metadata_props}
    if facts.get("method") != "refined":
        raise UsageError(f"{name} is not a model file for the method 'refined'.")
    if facts.get("format_version") != str(MODEL_FORMAT):
        raise UsageError(
            f"{name} has model format {facts.get('format_version')}, and this Broadsheet reads "
            f"format {MODEL_FORMAT}. Upgrade Broadsheet."
        )
    return model


@kernel
def _fill_probabilities(logits: np.ndarray, odds: np.ndarray, sigmoid: np.ndarray, out: np.ndarray) -> None:
    """Each position of `logits` holds 2×2 cells of the first output, then of the second, and so on."""
    for row in range(out.shape[1]):
        for column in range(out.shape[2]):
            here, cell = logits[row // 2, column // 2], row % 2 * 2 + column % 2
            a, b, c, d = here[cell], here[cell + 4], here[cell + 8], here[cell + 12]
            top = max(max(a, b), max(c, d))
            chances = odds[top - a], odds[top - b], odds[top - c], odds[top - d]
            share = np.float32(1) / (chances[0] + chances[1] + chances[2] + chances[3])
            for kind in range(GUTTER):
                out[kind, row, column] = chances[kind] * share
            out[GUTTER, row, column] = sigmoid[here[cell + 16]]
