"""The figures of docs/scans.md: how often the sheet stage turns a page, rightly or wrongly, and its cost.

python -m jobs.figures.scans [--pages FOLDER...] [--drawn N]
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np

import broadsheet
from broadsheet.archive.pixels import ImagePage
from broadsheet.archive.source import open_source
from broadsheet.files.location import Location
from broadsheet.sheet.typesize import PREVIEW_SIDE, lines_per_page
from broadsheet.sheet.upright import upright_page
from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page
from jobs.training.pose_patches import choose_font

_SEED = 3000
_SCRIPTS = ["latin"] * 7 + [
    "cyrillic",
    "greek",
    "hebrew",
    "arabic",
    "devanagari",
    "georgian",
    "armenian",
    "thai",
]


def drawn_pages(count: int) -> Iterator[np.ndarray]:
    fonts, rng = sorted(Path("/usr/share/fonts").rglob("*.[ot]tf")), np.random.default_rng(_SEED)
    fonts = [font for font in fonts if "Nastaliq" not in font.name]  # it lacks the letters of drawn pages
    for number in range(count):
        if number % 5 == 0:  # setting a font's letters takes longer than a page
            font = (str(choose_font(rng, fonts, rng.choice(_SCRIPTS))),)
        pitch = rng.uniform(8, 22)
        grey = draw_page(rng, 600, 820, pitch, 3 if pitch < 14 else 2, Stock(font, font)).grey
        yield cv2.GaussianBlur(grey, (0, 0), rng.uniform(0.3, 0.8))


def previews(files: list[Path]) -> Iterator[np.ndarray]:
    for file in files:
        with open_source(Location.of(file)) as document:
            yield document.page(0).grey(PREVIEW_SIDE)


def count_turns(pages: Iterable[np.ndarray], every: int) -> Counter[str]:
    """Each page as it is, and one in `every` laid one of the seven wrong ways too."""
    counts = Counter[str]()
    for number, grey in enumerate(pages):
        found = upright_page(ImagePage(grey))
        counts["right pages"] += 1
        counts["right pages turned"] += bool(found.found.turn.turns or found.found.turn.negative)
        counts.update(f"right pages, {doubt.partition(':')[0]}" for doubt in found.placement.warnings)
        if number % every == 0:
            negative, turns = divmod(1 + number // every % 7, 4)
            turn = upright_page(ImagePage(np.rot90(~grey if negative else grey, turns).copy())).found.turn
            mended = (turn.negative, turn.turns) == (negative, turns)
            counts[f"wrong pages {'mended' if mended else 'warned of' if turn.rival else 'missed'}"] += 1
    return counts


def cost(files: list[Path]) -> str:
    """Measuring the type is left out of the stage's time: every method needs it anyway."""
    stage = whole = 0.0
    broadsheet.segment(files[0])
    for file, grey in zip(files, previews(files)):
        page = ImagePage(grey)
        start = time.thread_time()
        lines_per_page(page.grey(PREVIEW_SIDE))
        measured = time.thread_time()
        _ = upright_page(page).with_thin_border().placement
        surveyed = time.thread_time()
        broadsheet.segment(file)
        stage, whole = stage + surveyed - 2 * measured + start, whole + time.thread_time() - surveyed
    return f"the stage: {1000 * stage / len(files):.1f} ms a page, or {stage / (whole - stage):.1%} more"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=Path, nargs="*", default=[], help="folders of upright pages")
    parser.add_argument("--drawn", type=int, default=0)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    for folder in args.pages:
        files = sorted(file for file in folder.rglob("*") if file.suffix in (".jpg", ".png", ".pdf"))
        print(
            folder, dict(sorted(count_turns(previews(files), 1).items())), cost(files), sep="\n", flush=True
        )
    if args.drawn:
        print("drawn", dict(sorted(count_turns(drawn_pages(args.drawn), 10).items())), sep="\n")


if __name__ == "__main__":
    main()
