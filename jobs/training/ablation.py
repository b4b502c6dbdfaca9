"""Train with and without the texture planes over three seeds, and score on titles that were left out.

    python -m jobs.training.ablation CORPUS FOLDER

FOLDER keeps the six models; those that are there already are not trained again.
"""

import statistics
from functools import cache
from pathlib import Path

from broadsheet.evaluation.evaluate import by_collection, score_method
from broadsheet.evaluation.truth import read_truth
from broadsheet.files.location import Location
from broadsheet.methods import choose_model, load_method
from broadsheet.settings import Settings
from broadsheet.training.fit import Plan
from jobs.figures.tables import arguments, print_table, score
from jobs.training.corpus import HELD_OUT, SHARES, load_examples
from jobs.training.train_model import RATE, one_thread, train

SEEDS = range(3)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=600)
    args = parser.parse_args()
    one_thread()
    args.folder.mkdir(parents=True, exist_ok=True)
    examples = cache(lambda: load_examples(args.corpus, HELD_OUT))
    pages = [
        page for page in read_truth(Location.of(args.corpus / "train/pages.csv")) if page.title in HELD_OUT
    ]
    runs: dict[bool, list[dict[str, dict[str, float]]]] = {True: [], False: []}
    for texture, scores in runs.items():
        for seed in SEEDS:
            model = args.folder / f"{'with' if texture else 'without'}-{seed}.onnx"
            if not model.exists():
                train(examples(), Plan(args.steps, RATE, SHARES, seed, texture), model)
            scores.append(
                by_collection(score_method(load_method(Settings(), choose_model(Settings(), model)), pages))
            )
    rows = []
    for collection, measures in runs[True][0].items():
        for measure in measures:
            values = ([run[collection].get(measure, 0) for run in scores] for scores in runs.values())
            rows.append(
                [
                    f"{collection} {measure}",
                    *(f"{score(statistics.mean(v))} ± {score(statistics.stdev(v))}" for v in values),
                ]
            )
    print_table(f"Mean and standard deviation, on {len(pages)} pages", ["", "with planes", "without"], rows)


if __name__ == "__main__":
    main()
