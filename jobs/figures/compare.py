"""Score and time all methods and Tesseract on the same pages, and draw all methods on one demo page.

python -m jobs.figures.compare CORPUS/dev/pages.csv --picture docs/images/methods.jpg
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from threadpoolctl import threadpool_limits

import broadsheet
from broadsheet.evaluation.evaluate import PageScore, by_collection
from broadsheet.evaluation.measures import count_page, ink_of, outlines_of
from broadsheet.evaluation.truth import Outline, read_truth, truth_scan
from broadsheet.files.location import Location
from broadsheet.methods import METHODS, choose_model, load_method
from broadsheet.methods.base import Page
from broadsheet.results.overlay import draw_overlay, fitted
from broadsheet.settings import Settings
from broadsheet.synthetic.demo import SHOWPIECE
from jobs.bench.tesseract import Tesseract
from jobs.figures.tables import arguments, print_table, score

Finder = Callable[[Page], list[Outline]]

_ACROSS = 5  # methods in a row of the picture
_COLUMNS = {
    "text": ("gbn", "onb", "books"),
    "columns": ("gbn", "onb", "books"),
    "rule": ("gbn", "books"),
    "picture": ("gbn", "books", "photos"),
    "kept": ("photos",),
}


def finder(name: str) -> Finder:
    method = load_method(Settings(name), choose_model(Settings(name)))
    return lambda page: outlines_of(method.segment(method.prepare(page)).regions, page.width, page.height)


def tesseract() -> dict[str, Finder]:
    try:
        peer = Tesseract()
    except ImportError as error:
        print(f"Tesseract is left out: {error}")
        return {}
    return {f"Tesseract {peer.version}": lambda page: peer.outlines(page.grey(max(page.width, page.height)))}


def compare(truth: str, methods: list[str], peers: dict[str, Finder]) -> None:
    finders = {f"`{name}`": finder(name) for name in methods} | peers
    cv2.setNumThreads(1)
    threadpool_limits(1)
    pages = read_truth(Location.of(truth))
    scores: dict[str, list[PageScore]] = {name: [] for name in finders}
    seconds = dict.fromkeys(finders, 0.0)
    for number, page in enumerate([pages[0], *pages]):  # the first go compiles, and is not counted
        with truth_scan(page) as scan:
            ink = ink_of(scan)
        for name, find in finders.items():
            started = time.process_time()
            with truth_scan(page) as scan:
                outlines = find(scan)
            if number:
                seconds[name] += (time.process_time() - started) / len(pages)
                scores[name].append(
                    PageScore(page.source.name, page.collection, count_page(page, outlines, ink))
                )
    present = list(dict.fromkeys(page.collection for page in pages))
    columns = {measure: [s for s in sets if s in present] or present for measure, sets in _COLUMNS.items()}
    rows = []
    for name in finders:
        sets = by_collection(scores[name])
        cells = (
            " / ".join(score(sets[s].get(measure)) for s in wanted) for measure, wanted in columns.items()
        )
        rows.append([name, *cells, f"{seconds[name]:.2f}"])
    header = [f"{measure}: {' / '.join(sets)}" for measure, sets in columns.items()]
    print_table("Scores", ["", *header, "CPU s a page"], rows)


def draw_all(picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        broadsheet.demo_archive(folder)
        grey = np.asarray(Image.open(Path(folder, SHOWPIECE)))
    small, caption = fitted(grey, 480), 34
    width, height = small.shape[1] + 8, len(small) + caption
    sheet = Image.new("RGB", (_ACROSS * width, -(-len(METHODS) // _ACROSS) * height), "white")
    for place, name in enumerate(METHODS):
        layout, x, y = broadsheet.segment(grey, name), place % _ACROSS * width, place // _ACROSS * height
        sheet.paste(draw_overlay(small, layout.width, layout.height, layout.regions), (x + 4, y + caption))
        ImageDraw.Draw(sheet).text((x + 4, y + 8), name, "black", ImageFont.load_default(20))
    sheet.save(picture, quality=72, optimize=True)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("truth")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--no-tesseract", action="store_true", help="it takes nearly half of the time")
    args = parser.parse_args()
    compare(args.truth, args.methods, {} if args.no_tesseract else tesseract())
    if args.picture:
        draw_all(args.picture)


if __name__ == "__main__":
    main()
