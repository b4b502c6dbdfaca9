"""Tesseract, on the layout's own regions and lines."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from broadsheet.layout import Layout, Line
from broadsheet.text.assign import best_cover, outlines
from broadsheet.text.crops import Crop, Cutter
from broadsheet.text.ocr import Ocr, boxes_of
from broadsheet.text.tesseract import engine, tesserocr_module

_SECOND_LOOK_CONFIDENCE = 0.4  # a line that was passed over once may be an ornament
_TSV_LINE, _TSV_WORD = "4", "5"


def recognize(grey: np.ndarray, layout: Layout, language: str) -> Ocr:
    """The words of the page's text regions. `grey` is the whole image at full size.

    A region is read whole, and then any of our lines that Tesseract passed over is read alone.
    """
    api, cutter, ocr = engine(language), Cutter(grey, layout), Ocr()
    lines: dict[int, list[Line]] = defaultdict(list)
    for line in layout.lines:
        lines[line.region_id] += [line] * (len(line.polygon) > 2)
    for region in layout.regions:
        if region.kind == "text" and len(region.polygon) > 2:
            own = lines[region.region_id]
            _read(api, cutter.cut(region.polygon, own), len(own) == 1, 0, ocr)
    for line in _passed_over(ocr, [line for own in lines.values() if len(own) > 1 for line in own]):
        _read(api, cutter.cut(line.polygon, [line]), True, _SECOND_LOOK_CONFIDENCE, ocr)
    api.Clear()
    return ocr


def _passed_over(ocr: Ocr, lines: list[Line]) -> list[Line]:
    words = shapely.box(*boxes_of(ocr.words).T)
    touched = set(best_cover(words, outlines([line.polygon for line in lines]), 0.3).tolist())
    return [line for at, line in enumerate(lines) if at not in touched]


def _read(api: Any, crop: Crop, one_line: bool, least_confidence: float, ocr: Ocr) -> None:
    height, width = crop.pixels.shape
    modes = tesserocr_module().PSM
    api.SetPageSegMode(modes.SINGLE_LINE if one_line else modes.SINGLE_BLOCK)
    api.SetImageBytes(crop.pixels.tobytes(), width, height, 1, width)
    api.SetSourceResolution(300)
    api.Recognize()
    if least_confidence and api.MeanTextConf() < 100 * least_confidence:
        return
    for fields in (row.split("\t") for row in api.GetTSVText(0).split("\n")):
        if fields[0] == _TSV_LINE:
            ocr.start_line()
        elif fields[0] == _TSV_WORD:
            left, top, across, down, confidence = map(float, fields[6:11])
            ocr.add(fields[11], crop.to_page((left, top, left + across, top + down)), confidence / 100)
