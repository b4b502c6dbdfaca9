"""PDF: each sheet is rendered, since a scan may be stored in layers, at its scan's own resolution."""

import io
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import BinaryIO

import numpy as np
import pypdfium2 as pdfium
from PIL import Image

from broadsheet.archive.formats.base import Document
from broadsheet.archive.formats.pdf_scale import sheet_scale
from broadsheet.errors import PageError

_PDFIUM = threading.RLock()  # PDFium is not thread-safe, even across documents
_TAIL_BYTES, _END_BYTES = 1 << 16, 4096  # read from the end, and searched once any padding is off


class Pdf(Document):
    format = "PDF"

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._sizes: dict[int, tuple[int, int]] = {}
        stream.seek(max(stream.seek(0, io.SEEK_END) - _TAIL_BYTES, 0))
        tail = stream.read()
        stream.seek(0)
        with _PDFIUM:
            try:
                self._pdf = pdfium.PdfDocument(stream)
            except pdfium.PdfiumError as error:
                if "password" in str(error).lower():
                    raise PageError("the PDF is protected by a password") from None
                raise
            self.page_count = len(self._pdf)
        # PDFium rebuilds what it can of a cut file and draws the missing scans as blank paper.
        if b"%%EOF" not in tail.rstrip(b"\0 \r\n")[-_END_BYTES:]:
            self.close()
            raise PageError("the PDF file is truncated")

    @property
    def as_stored(self) -> bool:
        return False

    @contextmanager
    def sheet(self, index: int) -> Iterator[pdfium.PdfPage]:
        """PDFium's page. No other thread uses PDFium meanwhile."""
        with _PDFIUM, closing(self._pdf[index]) as sheet:
            yield sheet

    def size(self, index: int) -> tuple[int, int]:
        if index not in self._sizes:
            with self.sheet(index) as sheet:
                width, height = sheet.get_size()  # after /Rotate and the crop box
                scale = sheet_scale(sheet, index)
            self._sizes[index] = max(round(width * scale), 1), max(round(height * scale), 1)
        return self._sizes[index]

    def draw_at(self, index: int, size: tuple[int, int]) -> bool:
        width, height = self.size(index)
        same_shape = abs(width * size[1] - height * size[0]) <= width + height + sum(size)  # but for rounding
        if same_shape:
            self._sizes[index] = size
        return same_shape

    def image(self, index: int) -> Image.Image:
        return Image.fromarray(self._render(index, 1, pdfium.raw.FPDFBitmap_BGR))

    def grey(self, index: int, reduction: int) -> np.ndarray:
        return self._render(index, reduction, pdfium.raw.FPDFBitmap_Gray)

    def _render(self, index: int, reduction: int, mode: int) -> np.ndarray:
        width, height = (-(-side // reduction) for side in self.size(index))
        flags = pdfium.raw.FPDF_REVERSE_BYTE_ORDER if mode == pdfium.raw.FPDFBitmap_BGR else 0
        with (
            self.sheet(index) as sheet,
            closing(pdfium.PdfBitmap.new_native(width, height, mode)) as bitmap,
        ):
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            pdfium.raw.FPDF_RenderPageBitmap(bitmap, sheet, 0, 0, width, height, 0, flags)
            pixels = bitmap.to_numpy().copy()
        return pixels.reshape(height, width) if mode == pdfium.raw.FPDFBitmap_Gray else pixels

    def close(self) -> None:
        with _PDFIUM:
            self._pdf.close()
