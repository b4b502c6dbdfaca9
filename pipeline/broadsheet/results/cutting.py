"""Cutting a region or a story out of a page's pixels."""

from collections.abc import Iterable, Sequence

import cv2
import numpy as np
from PIL import Image

from broadsheet.archive.formats.base import Scan
from broadsheet.layout import Region
from broadsheet.results.overlay import fitted
from broadsheet.results.upright import Boxed, box_of

_HIGHLIGHT = np.array([1, 0.85, 0.25])  # multiplied in, as a marker pen's ink is
_HIGHLIGHT_EDGE = (224, 140, 0)


def cut(
    pixels: np.ndarray,
    size: tuple[int, int],
    box: Boxed,
    only: Sequence[Region] = (),
    marked: Iterable[Boxed] = (),
) -> np.ndarray:
    """A box of the page that `pixels` shows at any scale, and whose full `size` is (width, height).

    Given `only`, all that lies outside those regions' outlines is paper. `marked` boxes are highlighted.
    """
    rows, columns = pixels.shape[:2]
    scale = np.array([columns, rows]) / size
    x0, y0, x1, y1 = np.maximum(np.rint(np.array(box_of(box)) * np.tile(scale, 2)), 0).astype(int).tolist()
    x0, y0 = min(x0, columns - 1), min(y0, rows - 1)
    piece = pixels[y0 : max(y1, y0 + 1), x0 : max(x1, x0 + 1)]

    def placed(points: object) -> np.ndarray:
        return np.rint(np.array(points) * scale - (x0, y0)).astype(np.int32)

    if only:
        piece = _on_paper(piece, [(placed(region.polygon), region.kind == "text") for region in only])
    marks = [placed(np.reshape(box_of(word), (2, 2))) for word in marked]
    return _highlighted(piece, marks) if marks else piece


def thumbnail(
    scan: Scan, box: Boxed, long_side: int, only: Sequence[Region] = (), marked: Iterable[Boxed] = ()
) -> Image.Image:
    """As `cut`, in grey, decoded at no more than the size that it needs."""
    extent = max(box.x1 - box.x0, box.y1 - box.y0, 1)
    grey = scan.grey(max(long_side * max(scan.width, scan.height) // extent, 1))
    return Image.fromarray(fitted(cut(grey, (scan.width, scan.height), box, only, marked), long_side))


def _on_paper(piece: np.ndarray, rings: list[tuple[np.ndarray, bool]]) -> np.ndarray:
    """Paper has the colour along the outlines of text, which holds for a yellowed page and a negative."""
    inside, edge = np.zeros((2, *piece.shape[:2]), np.uint8)
    for ring, _ in rings:
        cv2.fillPoly(inside, [ring], 1)  # one at a time, or overlaps would cancel
    cv2.polylines(edge, [ring for ring, text in rings if text], True, 1)
    piece = piece.copy()
    piece[inside == 0] = np.median(piece[edge > 0], axis=0) if edge.any() else 255
    return piece


def _highlighted(piece: np.ndarray, marks: list[np.ndarray]) -> np.ndarray:
    colour = piece.copy() if piece.ndim == 3 else cv2.cvtColor(piece, cv2.COLOR_GRAY2RGB)
    for mark in marks:
        margin = max(np.ptp(mark, axis=0).min() // 6, 1)
        (x0, y0), (x1, y1) = np.maximum(mark + np.array([[-margin], [margin]]), 0).tolist()
        colour[y0:y1, x0:x1] = colour[y0:y1, x0:x1] * _HIGHLIGHT
        cv2.rectangle(colour, (x0, y0), (x1, y1), _HIGHLIGHT_EDGE, max(int(margin) // 2, 1))
    return colour
