"""How finely a PDF's sheet is rendered: as its sharpest layer, and legibly if it has type of its own."""

import ctypes
import io
import math
import re
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

_DEFAULT_SCALE = 300 / 72  # pixels a point, for type that is not scanned
_DEFAULT_LONGEST = 14_000  # pixels; some sheets are declared a point to a pixel, and so metres long
_SCAN_SHARE = 0.3  # images that together cover less of the sheet are illustrations, not its scan
_LAYER_SHARE = 0.1  # sharp patches that together cover this much are a layer of the scan
_TYPE_SHARE = 0.03  # more of the sheet than a library's stamp covers
_MANY_PATHS = 200  # type that has been turned into outlines
_TINT_SCALE = 50 / 72  # no scan of print is coarser
_MOST_STRETCH = 4.2  # of a scan's pixel
_SHARP_ENOUGH = 40_000_000  # pixels; looking for a sharper mask takes a copy of the sheet's images
_DEEPEST_FORM = 15
_UNPAINTED = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)
_OBJECT = re.compile(rb"\n(\d+) 0 obj\s*")

Size = tuple[int, int]


class _Image(NamedTuple):
    size: Size  # in pixels
    width: float  # as placed, in points
    height: float
    area: float

    def scale(self, size: Size | None = None) -> float:
        """Pixels a point, of the image or of a mask of `size` over it."""
        across, down = size or self.size
        coarse, fine = sorted((across / self.width, down / self.height))
        stretched = 1.1 * coarse < fine < _MOST_STRETCH * coarse
        return fine if stretched else math.sqrt(across * down / self.area)


def sheet_scale(sheet: pdfium.PdfPage, index: int) -> float:
    """Pixels a point."""
    area = math.prod(sheet.get_size())
    default = min(_DEFAULT_SCALE, _DEFAULT_LONGEST / max(sheet.get_size()))
    images, painted, on_top = _survey(sheet, area)
    if sum(image.area for image in images) < _SCAN_SHARE * area:
        return default
    scale = _sharpest(images, {}, area)
    if scale**2 * area < _SHARP_ENOUGH:
        scale = _sharpest(images, _masks(sheet.pdf, index), area)
    return max(scale, default) if on_top or (painted and scale < _TINT_SCALE) else scale


def _survey(sheet: pdfium.PdfPage, sheet_area: float) -> tuple[list[_Image], bool, bool]:
    """The images; whether anything else is painted; and whether much type is, with no scan over it."""
    images, painted, type_area, paths = [], False, 0.0, 0
    for item in sheet.get_objects(max_depth=_DEEPEST_FORM):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            a, b, c, d, _, _ = _to_sheet(item, item.get_matrix()).get()
            if area := abs(a * d - b * c):
                images.append(_Image(item.get_px_size(), math.hypot(a, b), math.hypot(c, d), area))
            if area >= _SCAN_SHARE * sheet_area:  # OCR is often set in plain type, and the scan laid over it
                type_area, paths = 0, 0
        elif item.type == raw.FPDF_PAGEOBJ_PATH:
            painted, paths = True, paths + 1
        elif item.type == raw.FPDF_PAGEOBJ_TEXT and _is_painted(item):
            painted = True
            if type_area < _TYPE_SHARE * sheet_area:
                left, bottom, right, top = _to_sheet(item, pdfium.PdfMatrix()).on_rect(*item.get_bounds())
                type_area += (right - left) * (top - bottom)
    return images, painted, type_area >= _TYPE_SHARE * sheet_area or paths >= _MANY_PATHS


def _is_painted(text: pdfium.PdfObject) -> bool:
    if raw.FPDFTextObj_GetTextRenderMode(text) in _UNPAINTED:
        return False
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    return not raw.FPDFPageObj_GetFillColor(text, red, green, blue, alpha) or alpha.value > 0


def _to_sheet(item: pdfium.PdfObject, matrix: pdfium.PdfMatrix) -> pdfium.PdfMatrix:
    while (item := item.container) is not None:  # through the forms that it is nested in
        matrix = matrix.multiply(item.get_matrix())
    return matrix


def _sharpest(images: list[_Image], masks: dict[Size, Size], sheet_area: float) -> float:
    """The scale of the sharpest large image, or of the sharpest layer of patches."""
    enough = _SCAN_SHARE * max(image.area for image in images)
    layers = [(max(image.scale(), image.scale(masks.get(image.size))), image.area) for image in images]
    covered = 0.0
    for scale, area in sorted(layers, reverse=True):
        covered += area
        if area >= enough or (covered > area and covered >= _LAYER_SHARE * sheet_area):
            return scale
    raise AssertionError("the largest image is large enough")


def _masks(document: pdfium.PdfDocument, index: int) -> dict[Size, Size]:
    """The size of the largest mask on an image of each size.

    PDFium has no call for it. But it writes a copy of the one sheet, with its objects in plain form.
    """
    with closing(pdfium.PdfDocument.new()) as copy:
        try:
            copy.import_pages(document, [index])
            copy.save(stream := io.BytesIO())
        except pdfium.PdfiumError:
            return {}
    data = stream.getvalue()
    heads = {m[1]: data[m.end() : m.end() + 4096].partition(b"stream")[0] for m in _OBJECT.finditer(data)}

    def number(head: bytes, key: bytes) -> int:
        match = re.search(rb"/%b (\d+)( 0 R)?" % key, head)
        digits = re.match(rb"\d*", heads.get(match[1], b"") if match[2] else match[1]) if match else None
        return int(digits[0] or 0) if digits else 0

    masks: dict[Size, Size] = {}
    for head in heads.values():
        if link := re.search(rb"/S?Mask (\d+) 0 R", head.partition(b"endobj")[0]):
            size, mask = (
                (number(one, b"Width"), number(one, b"Height")) for one in (head, heads.get(link[1], b""))
            )
            masks[size] = max(masks.get(size, size), mask, key=math.prod)
    return masks
