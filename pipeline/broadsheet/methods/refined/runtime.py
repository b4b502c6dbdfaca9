"""Running the network in onnxruntime, on one thread and in bounded memory."""

import json

import cv2
import numpy as np
import onnxruntime

from broadsheet.errors import UsageError
from broadsheet.methods.refined.inputs import BLOCK, CELL, GUTTER, PLANES, STRIDE, ink_of
from broadsheet.process.compiled import kernel
from broadsheet.reading.reader import Reader

MODEL_FORMAT = 2
PATCH = 4  # the first layer's stride. Its filters are two patches a side.


class Model:
    """A file of format 1 is a graph from floats to probabilities. One of format 2 takes and gives bytes,
    and may hold a `reader`."""

    def __init__(self, data: bytes, name: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it would keep a plan for every size of page
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(data, options, ["CPUExecutionProvider"])
            facts = _checked(self._session.get_modelmeta().custom_metadata_map, name)
            self._in_bytes = facts["format_version"] != "1"
            self.reader = Reader.from_text(facts["reader"]) if "reader" in facts else None
            if self._in_bytes:
                self._make_tables(*json.loads(facts["ink"]), *json.loads(facts["logits"]))
            self.release_memory()  # which also shows that the graph is this network's
        except UsageError:
            raise
        except Exception as error:
            raise UsageError(
                f"{name} is not a model file for the method 'refined', or is damaged."
            ) from error

    def release_memory(self) -> None:
        """onnxruntime keeps its largest page's memory, and gives it back only at the end of a run."""
        options = onnxruntime.RunOptions()
        options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
        self._run(np.zeros((BLOCK, BLOCK), np.uint8), np.zeros((PLANES, 1, 1), np.float32), options)

    def predict(self, grey: np.ndarray, planes: np.ndarray) -> np.ndarray:
        """(5, rows, columns) by cell: the four classes' probabilities, then the gutter's."""
        rows, columns = (-(-side // CELL) for side in grey.shape)
        if not self._in_bytes:
            return np.ascontiguousarray(self._run(grey, planes)[:, :rows, :columns])
        probabilities = np.empty((GUTTER + 1, rows, columns), np.float32)
        _fill_probabilities(self._run(grey, planes), self._odds, self._sigmoid, probabilities)
        return probabilities

    def _make_tables(self, ink_scale: float, ink_zero: int, scale: float, zero: int) -> None:
        levels = np.arange(256, dtype=np.uint8)
        self._ink = np.clip(np.rint(ink_of(levels) / ink_scale) + ink_zero, 0, 255).astype(np.uint8)
        logits = (levels.astype(np.float32) - zero) * scale
        self._odds = np.exp(logits[0] - logits)  # by steps below the highest logit
        self._sigmoid = (1 + np.tanh(logits / 2)) / 2

    def _run(
        self, grey: np.ndarray, planes: np.ndarray, options: onnxruntime.RunOptions | None = None
    ) -> np.ndarray:
        height, width = grey.shape
        grey = cv2.copyMakeBorder(
            grey, 0, -height % STRIDE, 0, -width % STRIDE, cv2.BORDER_CONSTANT, value=255
        )
        missing = np.array(grey.shape) // BLOCK - planes.shape[1:]
        inputs = {"planes": np.pad(planes, ((0, 0), (0, missing[0]), (0, missing[1])))[None]}
        if self._in_bytes:
            ink = cv2.LUT(grey, self._ink)
            inputs |= {"ink": ink[None, None], "patches": _patches(ink, self._ink[255])[None]}
        else:
            inputs["ink"] = ink_of(grey)[None, None]
        return self._session.run(None, inputs, options)[0][0]


def _checked(facts: dict[str, str], name: str) -> dict[str, str]:
    if facts.get("method") != "refined":
        raise UsageError(f"{name} is not a model file for the method 'refined'.")
    if facts.get("format_version") not in [str(n + 1) for n in range(MODEL_FORMAT)]:
        raise UsageError(
            f"{name} has model format {facts.get('format_version')}, and this Broadsheet reads "
            f"formats up to {MODEL_FORMAT}. Upgrade Broadsheet."
        )
    return facts


def _patches(ink: np.ndarray, paper: int) -> np.ndarray:
    """(rows, columns, 16): the image in squares, with the first layer's margin of half a square."""
    rows = np.pad(ink, PATCH // 2, constant_values=paper).view(f"u{PATCH}")  # a patch's row is one word
    return np.stack([rows[row::PATCH] for row in range(PATCH)], axis=2).view(np.uint8)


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
