"""The peer: Tesseract's layout analysis without OCR, on one thread, on the page at full size.

Needs the `bench` extra and Tesseract's English data (Debian: tesseract-ocr-eng).
"""

import os
from pathlib import Path

import numpy as np

from broadsheet.evaluation.truth import Outline
from broadsheet.layout import PICTURE, RULE, TEXT

_DATA = ("/usr/share/tesseract-ocr/5/tessdata", "/usr/share/tessdata", "/opt/homebrew/share/tessdata")


class Tesseract:
    def __init__(self) -> None:
        """Raises ImportError if it is not installed."""
        os.environ["OMP_THREAD_LIMIT"] = "1"
        import tesserocr

        folders = [os.environ.get("TESSDATA_PREFIX", ""), *_DATA]
        data = next((folder for folder in folders if Path(folder, "eng.traineddata").is_file()), None)
        if data is None:
            raise ImportError("eng.traineddata was not found; set TESSDATA_PREFIX")
        self._api = tesserocr.PyTessBaseAPI(path=data, psm=tesserocr.PSM.AUTO_ONLY)
        self.version = tesserocr.tesseract_version().split()[1]

    def outlines(self, grey: np.ndarray) -> list[Outline]:
        from tesserocr import PT, RIL, iterate_level

        other = {PT.HORZ_LINE: RULE, PT.VERT_LINE: RULE, PT.NOISE: None, PT.UNKNOWN: None}
        other |= dict.fromkeys((PT.FLOWING_IMAGE, PT.HEADING_IMAGE, PT.PULLOUT_IMAGE), PICTURE)
        height, width = grey.shape
        self._api.SetImageBytes(grey.tobytes(), width, height, 1, width)
        self._api.SetSourceResolution(300)
        blocks, found = self._api.AnalyseLayout(), []
        for block in iterate_level(blocks, RIL.BLOCK) if blocks else ():
            kind, box = other.get(block.BlockType(), TEXT), block.BoundingBox(RIL.BLOCK)
            if kind and box:
                corners = block.BlockPolygon() or np.array(box)[[0, 1, 2, 1, 2, 3, 0, 3]].reshape(4, 2)
                found.append((kind, np.array(corners) / (width, height)))
        return found
