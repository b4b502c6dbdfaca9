"""The papers' own experiments, on pages drawn like theirs and on our corpus.

python -m jobs.figures.papers CORPUS [lin] [readings] [oudjemia] [erkilinc] [zones] [haji]
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import broadsheet
from broadsheet.evaluation import papers
from broadsheet.evaluation.blocks import sample_blocks, with_text
from broadsheet.evaluation.truth import TruthPage, paint, read_truth, truth_scan
from broadsheet.evaluation.zones import labelled_zones
from broadsheet.files.location import Location
from broadsheet.layout import BACKGROUND, CLASSES, PICTURE, RULE, TEXT
from broadsheet.methods.base import resized
from broadsheet.methods.dct import classifiers
from broadsheet.methods.dct.features import dct_features
from broadsheet.methods.zones.features import FEATURES
from broadsheet.methods.zones.segmenters import SEGMENTERS
from broadsheet.training.zones import weighted
from jobs.figures.journals import Labelled, drawn_scans, drawn_truth
from jobs.figures.readings import other_readings
from jobs.figures.tables import arguments, print_table

Pages = Sequence[TruthPage]

# The long sides of the papers' pages. The last is a letter page at 200 dpi.
LIN_SIDE, OUDJEMIA_SIDE, ERKILINC_SIDE, ZONES_SIDE = 2021, 1074, 3300, 2200


def lin(train: Pages, dev: Pages) -> None:
    trials = [(name, pages, [(16, 32)]) for name, pages in drawn_scans(LIN_SIDE).items()]
    trials.append(("newspapers", _reduced(dev, LIN_SIDE), [(16, 16), (8, 8), (16, 32), (40, 60)]))
    rows = []
    for name, pages, blocks in trials:
        for block in blocks:
            counts = _confusion(pages, "lin", block, block_size=block)
            rows.append(["`lin`", name, "{} × {}".format(*block), *_lin_rates(counts)])
        counts = _confusion(pages, "lin-learnt", blocks[0])
        rows.append(["`lin-learnt`", name, "{} × {}".format(*blocks[0]), *_lin_rates(counts)])
    header = ["method", "pages", "block", "text", "pictures", "both"]
    print_table("Lin: extraction rate / misclassification rate", header, sorted(rows, key=lambda row: row[0]))


def readings(train: Pages, dev: Pages) -> None:
    scans, block = drawn_scans(LIN_SIDE), (16, 32)
    counts: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for name, pages in scans.items():
        for grey, classes in pages:
            true = papers.commonest(classes, block).astype(np.uint8)
            for reading, found in other_readings(grey, true, block):
                counts[reading][name] = counts[reading].get(name, 0) + papers.confusion(true, found)
    rows = ([reading, *(_lin_rates(own[name])[-1] for name in scans)] for reading, own in counts.items())
    print_table("Lin, read in other ways: both classes, before edge adjustment", ["reading", *scans], rows)


def oudjemia(train: Pages, dev: Pages) -> None:
    sides, rows = (16, 32, 64), []
    for name, pages in (drawn_scans(OUDJEMIA_SIDE) | {"newspapers": _reduced(dev, OUDJEMIA_SIDE)}).items():
        counts = (_confusion(pages, "oudjemia", (side, side), block_size=side) for side in sides)
        rows.append(
            [name, *(f"{papers.text_error_rate(n):.1%} / {papers.error_rate(n):.1%}" for n in counts)]
        )
    header = ["pages", *(f"{side} × {side}" for side in sides)]
    print_table("Oudjemia: blocks wrong as text or not / in the wrong class", header, rows)


def erkilinc(train: Pages, dev: Pages) -> None:
    kinds, rows = (TEXT, PICTURE, BACKGROUND, RULE), []
    for name, pages in (drawn_scans(ERKILINC_SIDE) | {"newspapers": _reduced(dev, ERKILINC_SIDE)}).items():
        counts = _confusion(pages, "erkilinc", (1, 1))
        rows += [
            [name, CLASSES[true], *(f"{counts[true, found] / counts[true].sum():.1%}" for found in kinds)]
            for true in kinds
            if counts[true].any()
        ]
    print_table(
        "Erkilinc: confusion by pixel", ["pages", "true \\ found", *(CLASSES[n] for n in kinds)], rows
    )


def zones(train: Pages, dev: Pages) -> None:
    with drawn_truth(ZONES_SIDE) as drawn:
        _zones("drawn pages", *drawn)
    _zones("newspapers", train, dev)


def _zones(title: str, train: Pages, dev: Pages) -> None:
    learnt, judged = ([labelled_zones(page, SEGMENTERS) for page in pages] for pages in (train, dev))
    errors, accuracies = [], []
    for name in SEGMENTERS:
        complete = [found[name] for found, page in zip(judged, dev) if len(page.labelled) == 3]
        merged, missed = papers.zone_errors(complete)
        errors.append(
            [f"`{name}`", f"{sum(page.found for page in complete):,}", f"{merged:.2%}", f"{missed:.2%}"]
        )
        sides = [
            _balanced(*weighted(pages, [page[name] for page in found]))
            for pages, found in ((train, learnt), (dev, judged))
        ]
        accuracies.append(papers.feature_accuracies(*sides))
    print_table(f"Zones, {title}: errors", ["segmenter", "zones", "merged", "missed"], errors)
    ranked = (
        [f"{n + 1}. {FEATURES[n]}", *(f"{own[n]:.1%}" for own in accuracies)]
        for n in np.argsort(-accuracies[0])
    )
    print_table(
        f"Zones, {title}: each feature alone", ["feature", *(f"`{name}`" for name in SEGMENTERS)], ranked
    )


def haji(train: Pages, dev: Pages) -> None:
    with drawn_truth(OUDJEMIA_SIDE) as (drawn, _):  # the paper gives no size
        _haji("drawn pages", drawn)
    _haji("newspapers", train)


def _haji(name: str, train: Pages) -> None:
    pages, rng = with_text(train), np.random.default_rng(0)
    blocks = sample_blocks(pages, Counter(page.collection for page in pages), rng)

    def learner(fit: Callable[..., classifiers.Content]) -> papers.Learner:
        def learn(features: np.ndarray, labels: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
            content = fit(features, labels, rng)
            return lambda others: classifiers.text_probability(content, others) > 0.5

        return learn

    dct = dct_features(blocks.strip)[:, 0]
    entrants = {
        "voting trees": (learner(classifiers.fit_trees), dct),
        "naive Bayes, five bins": (learner(classifiers.fit_bayes), dct),
        "naive Bayes, continuous": (learner(classifiers.fit_continuous_bayes), dct),
        "wavelet baseline": (papers.best_threshold, papers.wavelet_energies(blocks.strip)),
    }
    rows = (
        [name, f"{papers.cross_validate(*entrant, blocks.is_text):.1%}"] for name, entrant in entrants.items()
    )
    title = f"Haji, {name}: 10 folds of {len(dct):,} blocks, {blocks.is_text.mean():.0%} of them text"
    print_table(title, ["classifier", "accuracy"], rows)


def _confusion(pages: Labelled, method: str, block: tuple[int, int], **options: Any) -> np.ndarray:
    masks = ((true, broadsheet.segment(grey, method, **options).mask) for grey, true in pages)
    return np.sum([papers.confusion(true, mask, block) for true, mask in masks], axis=0)


def _lin_rates(counts: np.ndarray) -> list[str]:
    rates = (papers.lin_rates(counts, kinds) for kinds in ([TEXT], [PICTURE], [TEXT, PICTURE]))
    return [f"{extracted:.1%} / {wrong:.1%}" for extracted, wrong in rates]


def _reduced(pages: Pages, long_side: int) -> Labelled:
    """The pixels and true classes of the pages that have every class labelled."""
    reduced = []
    for page in pages:
        if len(page.labelled) == 3:
            with truth_scan(page) as scan:
                grey = resized(scan, min(long_side, max(scan.width, scan.height)))
            reduced.append((grey, paint(page.outlines, grey.shape)[0]))
    return reduced


def _balanced(features: np.ndarray, is_text: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """The paper's text and non-text weigh about the same. Ours would let "all text" score over 90%."""
    return features, is_text, weights / np.where(is_text, weights[is_text].sum(), weights[~is_text].sum())


def main() -> None:
    experiments = {run.__name__: run for run in (lin, readings, oudjemia, erkilinc, zones, haji)}
    parser = arguments(__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds train/ and dev/")
    parser.add_argument("names", nargs="*", help="all by default")
    args = parser.parse_args()
    if unknown := set(args.names) - set(experiments):
        parser.error(f"no experiment is called {unknown.pop()}")
    train, dev = (read_truth(Location.of(args.corpus / split / "pages.csv")) for split in ("train", "dev"))
    for name in args.names or experiments:
        experiments[name](train, dev)


if __name__ == "__main__":
    main()
