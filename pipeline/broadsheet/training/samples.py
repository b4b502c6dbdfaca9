"""An endless, seeded supply of crops from varied copies of real and drawn pages."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.evaluation.truth import paint
from broadsheet.layout import BACKGROUND, PICTURE, TEXT
from broadsheet.methods.refined.inputs import BLOCK, CELL, ink_of, levelled, texture_planes
from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page
from broadsheet.texture.glcm import glcm_features
from broadsheet.training.damage import damaged, scanner_border
from broadsheet.training.examples import ANY, Example, bits
from broadsheet.training.scrapbook import Scrapbook

DRAWN = "drawn"
UNKNOWN_GUTTER = 2
_SHORTEST_GUTTER = 11  # cells; the notch after a paragraph's last line is shorter
_PIXELS_PER_PAGE = 1_700_000  # cropped from the pool for each page that is added to it


@dataclass(frozen=True)
class Sample:
    grey: np.ndarray
    planes: np.ndarray
    allowed: np.ndarray  # by cell
    gutters: np.ndarray  # by cell: 0, 1 or UNKNOWN_GUTTER


class Supply:
    """Preparing a page costs more than learning from a crop, so crops come from a slowly changing pool."""

    def __init__(
        self, examples: Sequence[Example], shares: Mapping[str, float], seed: Sequence[int], pool: int
    ) -> None:
        self._rng, self._examples = np.random.default_rng(seed), examples
        self._stock = Scrapbook(examples).stock()
        sizes = Counter(example.collection for example in examples)
        weights = np.array([shares[e.collection] / sizes[e.collection] for e in examples] + [shares[DRAWN]])
        self._chances = weights / weights.sum()
        self._pool = [self._fresh() for _ in range(pool)]
        self._owed = 0

    def batch(self, count: int, side: int) -> tuple[np.ndarray, ...]:
        """Ink, planes, allowed classes and gutters of `count` crops."""
        self._owed += count * side**2
        while self._owed >= _PIXELS_PER_PAGE:
            self._pool = [*self._pool[1:], self._fresh()]
            self._owed -= _PIXELS_PER_PAGE
        crops = [
            _crop(self._rng, self._pool[index], side)
            for index in self._rng.integers(len(self._pool), size=count)
        ]
        grey, planes, allowed, gutters = map(np.stack, zip(*crops))
        return ink_of(grey)[:, None], planes, allowed, gutters

    def _fresh(self) -> Sample:
        rng = self._rng
        index = rng.choice(len(self._chances), p=self._chances)
        if index == len(self._examples):
            return sample_of(varied(rng, _drawn(rng, self._stock), severity=1, zoom=0.08))
        example = self._examples[index]
        if rng.random() < 0.3:
            example = _with_pictures(rng, example, self._stock)
        return sample_of(varied(rng, example, severity=rng.choice([0.1, 0.6]), zoom=0.3))


def varied(rng: np.random.Generator, example: Example, severity: float, zoom: float) -> Example:
    """The page at another size and lean, damaged, and perhaps with a scanner's border."""
    scale = example.scale * np.exp(rng.uniform(-zoom, zoom) + rng.uniform(-0.06, 0.06, 2))
    size = np.maximum(np.rint(scale * example.grey.shape[::-1]).astype(int), 1)
    margins = rng.integers(10, 90, 4) * (rng.random(4) < 0.75) * (rng.random() < 0.4)
    canvas = (size + np.array([margins[2:].sum(), margins[:2].sum()])) // BLOCK * BLOCK + BLOCK
    turn = cv2.getRotationMatrix2D(tuple(size / 2), rng.normal(0, 0.35 if rng.random() < 0.85 else 1.5), 1)
    turn[:, 2] += margins[[2, 0]] + rng.random(2)

    def moved(image: np.ndarray, fill: int, smooth: bool = False) -> np.ndarray:
        image = cv2.resize(image, size, interpolation=cv2.INTER_AREA if smooth else cv2.INTER_NEAREST_EXACT)
        flags = (cv2.INTER_LINEAR, cv2.INTER_CUBIC)[rng.integers(2)] if smooth else cv2.INTER_NEAREST
        return cv2.warpAffine(image, turn, canvas, flags=flags, borderValue=fill)

    grey = moved(example.grey, int(np.median(example.grey[[0, -1]])), smooth=True)
    scanner_border(rng, grey, margins)
    allowed, numbers = moved(example.allowed, bits(BACKGROUND)), moved(example.numbers, 0)
    return replace(example, grey=damaged(rng, grey, severity), allowed=allowed, numbers=numbers, scale=1)


def sample_of(example: Example) -> Sample:
    grey = levelled(example.grey)
    planes = texture_planes(glcm_features(grey, (BLOCK, BLOCK)))
    allowed, numbers = (
        np.ascontiguousarray(image[::CELL, ::CELL]) for image in (example.allowed, example.numbers)
    )
    gutters = np.where((allowed == bits(PICTURE)) | (allowed == bits(BACKGROUND)), 0, UNKNOWN_GUTTER).astype(
        np.uint8
    )
    if example.columns_known:
        gutters = np.where(allowed == ANY, UNKNOWN_GUTTER, column_sides(numbers * (allowed == bits(TEXT))))
    return Sample(grey, planes, allowed, gutters.astype(np.uint8))


def column_sides(numbers: np.ndarray) -> np.ndarray:
    """A band along the left and right side of each text region: one cell inside it and two outside."""
    change = numbers[:, 1:] != numbers[:, :-1]
    edge = np.uint8(np.pad(change, ((0, 0), (1, 0))) | np.pad(change, ((0, 0), (0, 1))))
    wide = cv2.dilate(edge, np.ones((1, 3), np.uint8))
    tall = cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones((_SHORTEST_GUTTER, 1), np.uint8))
    return tall & (edge | (numbers == 0))


def _drawn(rng: np.random.Generator, stock: Stock) -> Example:
    pitch = np.exp(rng.uniform(np.log(7.5), np.log(19)))
    height = int(rng.uniform(1200, 1700))
    width = int(height * rng.uniform(0.65, 0.85))
    columns = int(np.clip(round(width / pitch / rng.uniform(13, 28)), 1, 10))
    page = draw_page(rng, width, height, pitch, columns, stock)
    corners = [
        (kind, np.array([[x0, y0], [x1 - 1, y0], [x1 - 1, y1 - 1], [x0, y1 - 1]]))
        for kind, (x0, y0, x1, y1) in page.truth
    ]
    classes, numbers = paint([(kind, ring / (width, height)) for kind, ring in corners], page.grey.shape)
    return Example(page.grey, 1 << classes, numbers, columns_known=True)


def _with_pictures(rng: np.random.Generator, example: Example, stock: Stock) -> Example:
    grey, allowed = example.grey.copy(), example.allowed.copy()
    for _ in range(rng.integers(1, 4)):
        width, height = (min(grey.shape) * rng.uniform(0.08, 0.4) * np.exp(rng.uniform(-0.3, 0.3, 2))).astype(
            int
        ) + 1
        pad = int(rng.integers(3, 14))
        x, y = (
            int(rng.uniform(0.08, 0.92) * room)
            for room in (grey.shape[1] - width - 2 * pad, len(grey) - height - 2 * pad)
        )
        around = np.s_[y : y + height + 2 * pad, x : x + width + 2 * pad]
        if min(x, y, width - 16, height - 16) < 0 or (allowed[around] == bits(PICTURE)).any():
            continue
        paper = np.quantile(grey[around], 0.8) / 255
        grey[around] = np.pad(stock.picture(rng, width, height), pad, constant_values=255) * paper
        allowed[around] = np.pad(
            np.full((height, width), bits(PICTURE)), pad, constant_values=bits(BACKGROUND)
        )
    return replace(example, grey=grey, allowed=allowed)


def _crop(rng: np.random.Generator, sample: Sample, side: int) -> tuple[np.ndarray, ...]:
    """A crop that starts on a block. Pictures are rare, so some crops are aimed at one."""
    cells, blocks = BLOCK // CELL, side // BLOCK
    pictures = np.argwhere(sample.allowed[::cells, ::cells] == bits(PICTURE)) if rng.random() < 0.25 else ()
    extent = np.array(sample.planes.shape[1:])
    centre = (
        pictures[rng.integers(len(pictures))] + rng.integers(-blocks // 3, blocks // 3, 2)
        if len(pictures)
        else None
    )
    start = (
        rng.integers(-blocks // 8, np.maximum(extent - blocks * 7 // 8, 1))
        if centre is None
        else centre - blocks // 2
    )
    y, x = np.clip(start, 0, np.maximum(extent - blocks, 0))

    def cut(image: np.ndarray, step: int, fill: int) -> np.ndarray:
        piece = image[..., y * step : (y + blocks) * step, x * step : (x + blocks) * step]
        whole = np.full((*image.shape[:-2], blocks * step, blocks * step), fill, image.dtype)
        whole[..., : piece.shape[-2], : piece.shape[-1]] = piece
        return whole

    return (
        cut(sample.grey, BLOCK, 255),
        cut(sample.planes, 1, 0),
        cut(sample.allowed, cells, bits(BACKGROUND)),
        cut(sample.gutters, cells, 0),
    )
