"""Pictures and print cut from labelled pages, and the machine's fonts: the stock for drawn pages."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from scipy.ndimage import find_objects

from broadsheet.layout import PICTURE, TEXT
from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.pictures import draw_picture, engraving, halftone, line_drawing
from broadsheet.training.examples import Example, bits

_FONT_FOLDERS = ("/usr/share/fonts", "~/.local/share/fonts", "/System/Library/Fonts", "C:/Windows/Fonts")
_SERIFS = (
    r"Liberation ?Serif|DejaVuSerif|FreeSerif|OldStandard|EBGaramond\d+-(Reg|Ita)|LinLibertine_R"
    r"|NimbusRoman|C059|P052|URWBookman|Times|Georgia\b"
)
_DISPLAY = (
    r"LiberationSans|DejaVuSans(Condensed)?-|FreeSans|NimbusSans|URWGothic|LinBiolinum_R|Z003|Arial\b|Impact"
)
_BLACKLETTER = r"Blankenburg|Unifraktur"
_OTHER_SCRIPTS = r"Noto(Serif|Sans|Naskh)(Hebrew|Arabic|Devanagari|Georgian|Armenian|Thai)?-(Regular|Bold)\."


class Scrapbook:
    def __init__(self, examples: Sequence[Example]) -> None:
        self._pictures = [cutting for example in examples for cutting in _cuttings(example, PICTURE, 30)]
        shapes = np.array([picture.shape for picture in self._pictures]).reshape(-1, 2)
        self._aspects, self._sizes = np.log(shapes[:, 1] / shapes[:, 0]), np.sqrt(shapes.prod(axis=1))
        prints = [
            (cutting, e.pitch)
            for e in examples
            if e.columns_known
            for cutting in _cuttings(e, TEXT, 3 * e.pitch)
        ]
        self._prints = [cutting for cutting, _ in prints]
        self._measures = np.array([cutting.shape[1] / pitch for cutting, pitch in prints])

    def stock(self) -> Stock:
        serifs, other, black = _fonts(_SERIFS), _fonts(_OTHER_SCRIPTS), _fonts(_BLACKLETTER)
        display = _fonts(_DISPLAY)
        body = [*serifs * 2, *other, *black * 8, *display[::4], None]
        return Stock(body, [*serifs, *display, *other[::2], *black * 10, None], self.picture, self.clipping)

    def picture(self, rng: np.random.Generator, width: int, height: int) -> np.ndarray:
        """A picture of this size: mostly a real one of a like shape, at times in another printing process."""
        fit = np.abs(self._aspects - np.log(width / height)) < 0.6
        weights = fit * (self._sizes > 0.4 * np.sqrt(width * height)) * np.sqrt(self._sizes)
        if not weights.any() or rng.random() < 0.12:
            return draw_picture(rng, width, height)
        picture = self._pictures[rng.choice(len(weights), p=weights / weights.sum())]
        y, x = (rng.integers(side // 8 + 1, size=2) * (rng.random() < 0.4) for side in picture.shape)
        picture = picture[y[0] : len(picture) - y[1], x[0] : picture.shape[1] - x[1]]
        picture = cv2.resize(
            picture[:, :: rng.choice([-1, 1])], (width, height), interpolation=cv2.INTER_AREA
        )
        picture = cv2.LUT(
            picture, (255 * np.linspace(0, 1, 256) ** np.exp(rng.normal(0, 0.35))).astype(np.uint8)
        )
        if rng.random() < 0.2:
            return (halftone, engraving, line_drawing)[rng.integers(3)](rng, picture)
        return picture

    def clipping(self, rng: np.random.Generator, width: int, pitch: float) -> np.ndarray | None:
        fitting = np.flatnonzero(np.abs(np.log(self._measures * pitch / width)) < 0.3)
        if not len(fitting):
            return None
        cutting = self._prints[rng.choice(fitting)]
        height = max(round(len(cutting) * width / cutting.shape[1]), 1)
        return cv2.resize(cutting, (width, height), interpolation=cv2.INTER_AREA)


def _cuttings(example: Example, kind: int, least: float) -> Iterator[np.ndarray]:
    """The regions of a class that nearly fill their boxes, on white."""
    for number, box in enumerate(find_objects(example.numbers * (example.allowed == bits(kind))), 1):
        if box is None:
            continue
        inside, grey = example.numbers[box] == number, example.grey[box]
        if min(inside.shape) >= least and inside.mean() > (0.85 if kind == TEXT else 0.6):
            paper = max(np.quantile(grey, 0.75 if kind == TEXT else 0.97), 128)
            yield np.where(inside, cv2.convertScaleAbs(grey, alpha=255 / paper), 255).astype(np.uint8)


def _fonts(pattern: str) -> list[str]:
    files = (file for folder in _FONT_FOLDERS for file in Path(folder).expanduser().rglob("*.[ot]tf"))
    return sorted(str(file) for file in files if re.match(pattern, file.name, re.IGNORECASE))
