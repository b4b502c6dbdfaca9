"""The demo's archive: a few issues of two imaginary papers, with a manifest."""

import csv
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageFont

from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page

# Title, date, columns, line pitch, and each page's seed and format.
_ISSUES = (
    ("The Harbour Gazette", "1912-04-06", 5, 17, ((3, "jpg"), (11, "jpg"))),
    ("The Harbour Gazette", "1915-09-18", 5, 17, ((21, "jp2"), (8, "png"))),
    ("The Valley Courier", "1917-02-03", 4, 20, ((14, "tif"), (5, "tif"))),
    ("The Valley Courier", "1921-11-26", 6, 15, ((17, "jpg"), (30, "png"))),
)
SHOWPIECE = "courier/1917-02-03/page-1.tif"
_SIZE = (1600, 2200)
_SERIFS = ("LiberationSerif-Regular.ttf", "Times New Roman.ttf", "times.ttf", "DejaVuSerif.ttf")
_BOLD_SERIFS = ("LiberationSerif-Bold.ttf", "Times New Roman Bold.ttf", "timesbd.ttf", "DejaVuSerif-Bold.ttf")


def draw_archive(folder: Path) -> Path:
    """Draw the pages that are not in `folder` yet, and return the path of their manifest."""
    stock = Stock([_installed(_SERIFS)], [_installed(_BOLD_SERIFS)])
    rows = []
    for title, date, columns, pitch, pages in _ISSUES:
        for number, (seed, suffix) in enumerate(pages, 1):
            name = f"{title.split()[-1].lower()}/{date}/page-{number}.{suffix}"
            rows.append({"image": name, "title": title, "date": date})
            if not (folder / name).exists():
                rng = np.random.default_rng(seed)
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                Image.fromarray(_scanned(rng, draw_page(rng, *_SIZE, pitch, columns, stock).grey)).save(
                    folder / name
                )
    with open(folder / "pages.csv", "w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["image", "title", "date"])
        writer.writeheader()
        writer.writerows(rows)
    return folder / "pages.csv"


def _installed(names: tuple[str, ...]) -> str | None:
    for name in names:
        try:
            return str(ImageFont.truetype(name).path)
        except OSError:
            continue
    return None


def _scanned(rng: np.random.Generator, grey: np.ndarray) -> np.ndarray:
    """Slightly askew, on paper that is not quite even."""
    turn = cv2.getRotationMatrix2D((_SIZE[0] / 2, _SIZE[1] / 2), rng.uniform(-0.5, 0.5), 1)
    grey = cv2.warpAffine(grey, turn, _SIZE, borderValue=255)
    light = cv2.resize(rng.uniform(0.78, 0.84, (4, 3)), _SIZE, interpolation=cv2.INTER_CUBIC)
    return np.clip(25 + grey * light + rng.normal(0, 1.5, grey.shape), 0, 255).astype(np.uint8)
