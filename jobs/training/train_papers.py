"""Rebuild the shipped models of the papers' learned methods: all six, or those named.

python -m jobs.training.train_papers CORPUS/train/pages.csv pipeline/broadsheet/models [METHOD ...]
"""

from pathlib import Path

from broadsheet.evaluation.truth import read_truth
from broadsheet.evaluation.zones import labelled_zones
from broadsheet.files.location import Location
from broadsheet.methods.zones.segmenters import SEGMENTERS
from broadsheet.training import dct, lin_learnt, zones
from broadsheet.training.request import Request
from jobs.figures.tables import arguments

_TRAINERS = {"lin-learnt": lin_learnt.train, "dct-tree": dct.train, "dct-bayes": dct.train}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("truth")
    parser.add_argument("folder", type=Path)
    parser.add_argument("methods", nargs="*")
    args = parser.parse_args()
    known = [*_TRAINERS, *SEGMENTERS]
    if unknown := set(args.methods) - set(known):
        parser.error(f"'{unknown.pop()}' is not one of {', '.join(known)}")
    pages, wanted = read_truth(Location.of(args.truth)), args.methods or known
    segmenters = [method for method in wanted if method in SEGMENTERS]
    # Each page is prepared once for all three.
    found = [labelled_zones(page, segmenters) for page in pages] if segmenters else []
    for method in wanted:
        if method in SEGMENTERS:
            model = zones.model_from(pages, [page[method] for page in found], method, seed=0)
        else:
            model = _TRAINERS[method](pages, Request(method))
        (args.folder / f"{method}.json").write_bytes(model)


if __name__ == "__main__":
    main()
