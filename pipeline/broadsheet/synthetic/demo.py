"""The demo's archive: a few issues of two imaginary papers, with their OCR and a manifest."""

import csv
from datetime import date
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageFont

from broadsheet.synthetic.alto import alto_of
from broadsheet.synthetic.forme import Edition, Stock
from broadsheet.synthetic.page import DrawnPage, draw_page
from broadsheet.synthetic.topics import TOPICS
from broadsheet.synthetic.views import draw_view


class _Issue(NamedTuple):
    title: str
    date: str
    style: str
    columns: int
    pitch: int


_GAZETTE, _COURIER = "The Harbour Gazette", "The Valley Courier"
# Each page's seed, its format, and the topics that lead it.
_ISSUES = {
    _Issue(_GAZETTE, "1912-04-06", "classic", 5, 17): ((4, "jpg", "railway"), (223, "jpg", "wreck flood")),
    _Issue(_GAZETTE, "1915-09-18", "classic", 5, 17): (
        (507, "jp2", "strike wreck strike"),
        (613, "png", "harvest strike fire strike"),
    ),
    _Issue(_COURIER, "1917-02-03", "modular", 5, 18): (
        (874, "tif", "strike flood"),
        (1021, "tif", "flood fire flood"),
    ),
    _Issue(_COURIER, "1921-11-26", "modular", 6, 16): (
        (1235, "jpg", "election hospital"),
        (1494, "png", "football"),
    ),
}
_OCCASIONAL = ("strike", "flood")  # in the news only where an issue says so, to give a plot over time a shape
_TAILS = "at {place}|near {place}|at {place} on {day}"
_CAPTIONS = (
    "The quay at {place} on {day}.|{place}, seen from across the water.|Onlookers at {place} on {day}."
)
SHOWPIECE = "courier/1917-02-03/page-1.tif"
QUERY = "harbour strike"
_SIZE = (1600, 2200)
_SERIFS = ("LiberationSerif-Regular.ttf", "Times New Roman.ttf", "times.ttf", "DejaVuSerif.ttf")
_BOLD_SERIFS = ("LiberationSerif-Bold.ttf", "Times New Roman Bold.ttf", "timesbd.ttf", "DejaVuSerif-Bold.ttf")
_BOLD_SANS = ("LiberationSans-Bold.ttf", "Arial Bold.ttf", "arialbd.ttf", "DejaVuSans-Bold.ttf")
_SANS = ("LiberationSans-Regular.ttf", "Arial.ttf", "arial.ttf", "DejaVuSans.ttf")


def draw_archive(folder: Path) -> Path:
    """Draw the pages that are not in `folder` yet, each with its ALTO, and return their manifest's path."""
    rows = []
    for issue, pages in _ISSUES.items():
        for number, (seed, suffix, leading) in enumerate(pages, 1):
            name = f"{issue.title.split()[-1].lower()}/{issue.date}/page-{number}.{suffix}"
            rows.append({"image": name, "title": issue.title, "date": issue.date})
            image = folder / name
            if not (image.exists() and image.with_suffix(".xml").exists()):
                rng = np.random.default_rng(seed)
                _scan(rng, _draw(rng, issue, number, leading.split()), image)
    with open(folder / "pages.csv", "w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["image", "title", "date"])
        writer.writeheader()
        writer.writerows(rows)
    return folder / "pages.csv"


def _draw(rng: np.random.Generator, issue: _Issue, number: int, leading: list[str]) -> DrawnPage:
    day = date.fromisoformat(issue.date)
    others = rng.permutation([topic for topic in TOPICS if topic not in (*leading, *_OCCASIONAL)]).tolist()
    topics = [*leading, *others * 4, leading[0]]  # the last names the page's section
    edition = Edition(issue.title, f"{day:%A, %B} {day.day}, {day.year}", number, topics, _TAILS, _CAPTIONS)
    stock = Stock(
        [_installed(_SERIFS)], [*map(_installed, (_BOLD_SERIFS, _BOLD_SANS, _SANS))], view=draw_view
    )
    return draw_page(rng, *_SIZE, issue.pitch, issue.columns, stock, style=issue.style, edition=edition)


def _installed(names: tuple[str, ...]) -> str | None:
    for name in names:
        try:
            return str(ImageFont.truetype(name).path)
        except OSError:
            continue
    return None


def _scan(rng: np.random.Generator, page: DrawnPage, image: Path) -> None:
    """Slightly askew, on paper that is not quite even. The ALTO comes last, and marks the page as whole."""
    turn = cv2.getRotationMatrix2D((_SIZE[0] / 2, _SIZE[1] / 2), rng.uniform(-0.5, 0.5), 1)
    grey = cv2.warpAffine(page.grey, turn, _SIZE, flags=cv2.INTER_CUBIC, borderValue=255)
    light = cv2.resize(rng.uniform(0.8, 0.85, (4, 3)), _SIZE, interpolation=cv2.INTER_CUBIC)
    grey = np.clip(22 + grey * light + rng.normal(0, 1.5, grey.shape), 0, 255).astype(np.uint8)
    image.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(grey).save(image)
    unfinished = image.with_suffix(".part")
    unfinished.write_bytes(alto_of(page, image.name, turn))
    unfinished.replace(image.with_suffix(".xml"))
