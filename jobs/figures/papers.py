"""The papers' own experiments, on our corpus.

python -m jobs.figures.papers CORPUS [lin] [oudjemia] [erkilinc] [zones] [haji]
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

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
from jobs.figures.tables import arguments, print_table

Pages = Sequence[TruthPage]


def lin(train: Pages, dev: Pages) -> None:
    pages, rows = _reduced(dev, 2021), []  # the size of the paper's timed page
    for block in ((8, 8), (16, 16), (16, 32), (32, 32), (40, 60)):
        counts = sum(
            papers.confusion(true, broadsheet.segment(grey, "lin", block_size=block).mask, block)
            for grey, true in pages
        )
        rates = (
            papers.lin_rates(np.asarray(counts), kinds) for kinds in ([TEXT], [PICTURE], [TEXT, PICTURE])
        )
        rows.append(
            ["{} × {}".format(*block), *(f"{extracted:.1%} / {wrong:.1%}" for extracted, wrong in rates)]
        )
    print_table("Lin: extraction rate / misclassification rate", ["block", "text", "pictures", "both"], rows)


def oudjemia(train: Pages, dev: Pages) -> None:
    pages, rows = _reduced(dev, 1074), []
    broadsheet.segment(pages[0][0], "oudjemia")
    for side in (16, 32, 64):
        started = time.process_time()
        masks = [broadsheet.segment(grey, "oudjemia", block_size=side).mask for grey, _ in pages]
        seconds = (time.process_time() - started) / len(pages)
        counts = np.sum(
            [papers.confusion(true, mask, (side, side)) for (_, true), mask in zip(pages, masks)], axis=0
        )
        rows.append([f"{side} × {side}", f"{papers.error_rate(counts):.1%}", f"{seconds:.3f}"])
    print_table("Oudjemia: error and time", ["block", "blocks in the wrong class", "CPU s a page"], rows)


def erkilinc(train: Pages, dev: Pages) -> None:
    counts = np.sum(
        [
            papers.confusion(true, broadsheet.segment(grey, "erkilinc").mask)
            for grey, true in _reduced(dev, 3000)
        ],
        axis=0,
    )
    kinds = (TEXT, PICTURE, RULE, BACKGROUND)
    rows = (
        [CLASSES[true], *(f"{counts[true, found] / counts[true].sum():.1%}" for found in kinds)]
        for true in kinds
    )
    print_table("Erkilinc: confusion by pixel", ["true \\ found", *(CLASSES[kind] for kind in kinds)], rows)


def zones(train: Pages, dev: Pages) -> None:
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
    print_table("Zones: errors", ["segmenter", "zones", "merged", "missed"], errors)
    ranked = (
        [f"{n + 1}. {FEATURES[n]}", *(f"{own[n]:.1%}" for own in accuracies)]
        for n in np.argsort(-accuracies[0])
    )
    print_table("Zones: each feature alone", ["feature", *(f"`{name}`" for name in SEGMENTERS)], ranked)


def haji(train: Pages, dev: Pages) -> None:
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
    title = f"Haji: 10-fold cross-validation on {len(dct):,} blocks, {blocks.is_text.mean():.0%} of them text"
    print_table(title, ["classifier", "accuracy"], rows)


def _reduced(pages: Pages, long_side: int) -> list[tuple[np.ndarray, np.ndarray]]:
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
    experiments = {run.__name__: run for run in (lin, oudjemia, erkilinc, zones, haji)}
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
