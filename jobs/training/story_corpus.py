"""The training corpus's pages with stories, by title, and the stock for drawn pages."""

import re
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from broadsheet.evaluation.names import READING_MEASURES
from broadsheet.evaluation.truth import TruthPage, read_truth
from broadsheet.files.location import Location
from broadsheet.synthetic.forme import Stock
from broadsheet.training.examples import example_of
from broadsheet.training.scrapbook import Scrapbook

_BY_LCCN = {"sn83045350": "us-nordstern", "sn83045462": "us-evening-star", "sn99021999": "us-omaha-bee"}


def story_pages(corpus: Path) -> list[TruthPage]:
    measures = " ".join(name for name in READING_MEASURES if name != "lines")
    with tempfile.TemporaryDirectory() as folder:
        manifest, pdfs = Path(folder, "weak.csv"), sorted((corpus.resolve() / "weak").glob("*.pdf"))
        rows = [f"{pdf},{pdf.with_suffix('.stories.xml')},stories,{measures}\n" for pdf in pdfs]
        manifest.write_text("".join(["image,truth,set,measures\n", *rows]))
        pages = read_truth(Location.of(corpus / "train/reading.csv")) + read_truth(Location.of(manifest))
    return [replace(page, title=_title(Path(page.source.name).name)) for page in pages]


def folds_of(pages: list[TruthPage], count: int) -> dict[str, int]:
    """Each title's fold. The largest title goes first, each into the fold that has the fewest pages."""
    sizes, folds = [0] * count, {}
    for title, size in sorted(Counter(page.title for page in pages).items(), key=lambda t: (-t[1], t[0])):
        folds[title] = sizes.index(min(sizes))
        sizes[folds[title]] += size
    return folds


def stock_of(corpus: Path) -> Stock:
    """Real pictures, and the machine's fonts."""
    pages = read_truth(Location.of(corpus / "train/pages.csv"))
    return Scrapbook([example_of(page) for page in pages if page.collection == "photos"]).stock()


def _title(name: str) -> str:
    title = re.split(r"[-_]\d{4}", name)[0]
    return _BY_LCCN.get(title, title)
