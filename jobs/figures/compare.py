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

PAPERS = {
    "lin": "94.0% of blocks extracted",
    "oudjemia": "1.8 to 3.3% error",
    "erkilinc": "text 87%, photo 91%",
    "passing-window": "0.8% merged, 1.9% missed",
    "xy-cut": "1.1% merged, 1.4% missed",
    "rlsa": "1.5% merged, 1.8% missed",
    "dct-tree": "no figure",
    "dct-bayes": "85% of blocks",
}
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


def compare(truth: str) -> None:
    finders = {f"`{name}`": finder(name) for name in METHODS}
    try:
        peer = Tesseract()
        finders[f"Tesseract {peer.version}"] = lambda page: peer.outlines(
            page.grey(max(page.width, page.height))
        )
    except ImportError as error:
        print(f"Tesseract is left out: {error}")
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
        rows.append([name, *cells, f"{seconds[name]:.2f}", PAPERS.get(name.strip("`"), "")])
    header = [f"{measure}: {' / '.join(sets)}" for measure, sets in columns.items()]
    print_table("Scores", ["", *header, "CPU s a page", "its paper, on other pages"], rows)


def draw_all(picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        broadsheet.demo_archive(folder)
        grey = np.asarray(Image.open(Path(folder, SHOWPIECE)))
    small, caption = fitted(grey, 580), 34
    width, height = small.shape[1] + 8, len(small) + caption
    sheet = Image.new("RGB", (3 * width, 3 * height), "white")
    for place, name in enumerate(METHODS):
        layout, x, y = broadsheet.segment(grey, name), place % 3 * width, place // 3 * height
        sheet.paste(draw_overlay(small, layout.width, layout.height, layout.regions), (x + 4, y + caption))
        ImageDraw.Draw(sheet).text((x + 4, y + 8), name, "black", ImageFont.load_default(20))
    sheet.save(picture, quality=72, optimize=True)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("truth")
    parser.add_argument("--picture", type=Path)
    args = parser.parse_args()
    compare(args.truth)
    if args.picture:
        draw_all(args.picture)


if __name__ == "__main__":
    main()
