"""Drawn pages, and the awkward scans that archives make of them."""

from functools import cache

import cv2
import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

from broadsheet.archive.pixels import ImagePage
from broadsheet.sheet.upright import upright_page
from tests.pages import drawn

WIDTH, HEIGHT = 900, 1200


def page(seed=0, ink=30, paper=225):
    return toned(drawn(seed, WIDTH, HEIGHT, 14, 3, "classic").grey, ink, paper)


@cache
def prose():
    """Nothing but body text, a page full."""
    words = "the harbour bridge opened yesterday and a large party of people walked by the old light".split()  # noqa: SIM905
    draw, rng = ImageDraw.Draw(image := Image.new("L", (WIDTH, HEIGHT), 255)), np.random.default_rng(0)
    for y in range(0, HEIGHT, 17):
        draw.text((0, y), " ".join(rng.choice(words, 36)), 0, ImageFont.load_default(15))
    return np.asarray(image)


def toned(grey, ink, paper):
    return np.rint(ink + (paper - ink) * (grey / 255)).astype(np.uint8)


def grainy(grey, blur=0.5):
    noise = np.random.default_rng(1).normal(0, 2, grey.shape)
    return np.clip(cv2.GaussianBlur(grey, (0, 0), blur) + noise, 0, 255).astype(np.uint8)


def cloth(shape):
    rng = np.random.default_rng(2)
    return 115 + sum(cv2.blur(rng.normal(0, 70, shape), kernel) for kernel in ((2, 12), (12, 2)))


def plain(tone):
    return lambda shape: np.random.default_rng(3).normal(tone, 2, shape)


def laid(grey, bed, left=120, top=80, right=150, bottom=100):
    """The scan, and the box of the sheet in it."""
    height, width = grey.shape
    scan = np.clip(bed((top + height + bottom, left + width + right)), 0, 255).astype(np.uint8)
    scan[top : top + height, left : left + width] = grey
    return scan, shapely.box(left, top, left + width, top + height)


def askew(grey, degrees, bed=40):
    """The scan, turned anticlockwise, and the map to it."""
    side = round(1.1 * max(grey.shape)) + 100
    matrix = cv2.getRotationMatrix2D((grey.shape[1] / 2, len(grey) / 2), degrees, 1)
    matrix[:, 2] += side / 2 - np.array(grey.shape[::-1]) / 2
    return cv2.warpAffine(grey, matrix, (side, side), flags=cv2.INTER_CUBIC, borderValue=bed), matrix


def upright(grey, orient=True):
    return upright_page(ImagePage(np.ascontiguousarray(grey)), orient)


def overlap(outline, other):
    found = shapely.Polygon(outline)
    return found.intersection(other).area / found.union(other).area
