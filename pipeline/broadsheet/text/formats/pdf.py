"""The text layer of a PDF's page."""

import ctypes
from collections.abc import Iterator
from contextlib import closing

import numpy as np
import pypdfium2 as pdfium

from broadsheet.text.ocr import MAX_WORDS, Ocr, too_many_words

_GRID = 1_000_000  # PDFium maps to whole device pixels, so the page is taken to have this many a side
_END_HYPHENS = (2, 0xFFFE)  # PDFium's marks for a hyphen that ends a line
_MOST_CHARACTERS = 20 * MAX_WORDS


def pdf_words(sheet: pdfium.PdfPage) -> Ocr:
    """Boxes are in points on the page as displayed: cropped and rotated."""
    width, height = sheet.get_size()
    ocr = Ocr([(width, height)])
    to_display = _display_map(sheet) * (width / _GRID, height / _GRID)
    with closing(sheet.get_textpage()) as layer:
        for word in _words(layer):
            if word is None:
                ocr.start_line()
                continue
            codes, (left, bottom, right, top) = word
            corners = np.array([(left, top, 1), (right, bottom, 1)]) @ to_display
            # A character past U+FFFF may come as two halves.
            text = codes.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            ocr.add(text, tuple(corners.ravel().tolist()))
    return ocr


def _words(layer: pdfium.PdfTextPage) -> Iterator[tuple[str, list[float]] | None]:
    """Each word with its left, bottom, right and top; None where a line ends."""
    count, rect, handle = layer.count_chars(), pdfium.raw.FS_RECTF(), layer.raw
    if count > _MOST_CHARACTERS:
        raise too_many_words()
    text, box = "", [0.0] * 4
    for index in range(count + 1):
        code = pdfium.raw.FPDFText_GetUnicode(handle, index) if index < count else ord("\n")
        letter = "-" if code in _END_HYPHENS else chr(code) if code <= 0x10FFFF else "\ufffd"
        if not letter.isspace() and pdfium.raw.FPDFText_GetLooseCharBox(handle, index, rect):
            left, bottom, right, top = rect.left, rect.bottom, rect.right, rect.top
            reach = 2 * max(right - left, top - bottom)
            if text and max(left - box[2], box[0] - right, bottom - box[3], box[1] - top) > reach:
                yield text, box  # the next column, with no space to say so
                text = ""
            if text:
                box = [min(box[0], left), min(box[1], bottom), max(box[2], right), max(box[3], top)]
            else:
                box = [left, bottom, right, top]
            text += letter
        if text and (letter.isspace() or code in _END_HYPHENS):
            yield text, box
            text = ""
        if letter == "\n" or code in _END_HYPHENS:
            yield None


def _display_map(sheet: pdfium.PdfPage) -> np.ndarray:
    """The 3×2 matrix that takes a point's (x, y, 1) to the grid."""
    left, bottom, right, top = sheet.get_bbox()
    points = np.array([(left, bottom, 1), (right, bottom, 1), (left, top, 1)])
    x, y, mapped = ctypes.c_int(), ctypes.c_int(), []
    for across, up, _ in points.tolist():
        pdfium.raw.FPDF_PageToDevice(sheet, 0, 0, _GRID, _GRID, 0, across, up, x, y)
        mapped.append((x.value, y.value))
    return np.linalg.lstsq(points, np.array(mapped, float), rcond=None)[0]
