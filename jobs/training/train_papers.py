"""Rebuild the shipped models of the papers' five learned methods.

python -m jobs.training.train_papers CORPUS/train/pages.csv pipeline/broadsheet/models
"""

from pathlib import Path

from broadsheet.evaluation.truth import read_truth
from broadsheet.evaluation.zones import labelled_zones
from broadsheet.files.location import Location
from broadsheet.methods.zones.segmenters import SEGMENTERS
from broadsheet.training import dct, zones
from broadsheet.training.request import Request
from jobs.figures.tables import arguments


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("truth")
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    pages = read_truth(Location.of(args.truth))
    for method in ("dct-tree", "dct-bayes"):
        (args.folder / f"{method}.json").write_bytes(dct.train(pages, Request(method)))
    found = [labelled_zones(page, SEGMENTERS) for page in pages]  # each page is prepared once for all three
    for method in SEGMENTERS:
        model = zones.model_from(pages, [page[method] for page in found], method, seed=0)
        (args.folder / f"{method}.json").write_bytes(model)


if __name__ == "__main__":
    main()
