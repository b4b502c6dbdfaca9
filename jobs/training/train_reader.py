"""Give a model of `refined` a new reader, or score the reader's training by cross-validation over titles.

python -m jobs.training.train_reader CORPUS pipeline/broadsheet/models/refined.onnx [--folds 3]
"""

from pathlib import Path

import numpy as np

from broadsheet.evaluation.evaluate import score_method
from broadsheet.evaluation.measures import pooled
from broadsheet.evaluation.truth import TruthPage
from broadsheet.methods import load_method
from broadsheet.methods.models import ModelFile
from broadsheet.methods.refined.runtime import Model
from broadsheet.settings import Settings
from broadsheet.training.defaults import READER_FROM_SCRATCH
from broadsheet.training.model_file import with_reader
from broadsheet.training.reading.course import Course, teach
from broadsheet.training.reading.specimens import Specimen, drawn_specimens, real_specimens
from jobs.figures.tables import arguments, print_table, score
from jobs.training.story_corpus import folds_of, stock_of, story_pages
from jobs.training.train_model import one_thread

_COPIES, _DRAWN, _DRAWN_SHARE = 8, 420, 0.4


def specimens_of(corpus: Path, pages: list[TruthPage], model: Model, seed: int) -> list[Specimen]:
    rng = np.random.default_rng(seed)
    real = [specimen for page in pages for specimen in real_specimens(model, page, _COPIES, rng)]
    return [*real, *drawn_specimens(model, stock_of(corpus), _DRAWN, rng)]


def taught(data: bytes, specimens: list[Specimen], course: Course) -> bytes:
    def report(step: int, loss: float) -> None:
        if step % 1000 == 0:
            print(f"step {step} of {2 * course.steps}, loss {loss:.3f}", flush=True)

    return with_reader(data, teach(specimens, course, None, report))


def cross_validate(
    data: bytes, pages: list[TruthPage], specimens: list[Specimen], course: Course, count: int
) -> None:
    folds, counts = folds_of(pages, count), []
    for fold in range(count):
        trial = taught(data, [one for one in specimens if folds.get(one.title) != fold], course)
        method = load_method(Settings(), ModelFile.of(f"fold {fold}", trial))
        unseen = [page for page in pages if folds[page.title] == fold]
        counts += [page.counts for page in score_method(method, unseen)]
    scores = pooled(counts)
    print_table(
        f"{len(pages)} pages of {len(folds)} titles", list(scores), [list(map(score, scores.values()))]
    )


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds train/ and weak/")
    parser.add_argument("model", type=Path)
    parser.add_argument("--steps", type=int, default=READER_FROM_SCRATCH[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folds", type=int, help="cross-validate, and leave MODEL as it is")
    args = parser.parse_args()
    one_thread()
    data, pages = args.model.read_bytes(), story_pages(args.corpus)
    specimens = specimens_of(args.corpus, pages, Model(data, str(args.model)), args.seed)
    course = Course(args.steps, READER_FROM_SCRATCH[1], _DRAWN_SHARE, args.seed)
    if args.folds:
        cross_validate(data, pages, specimens, course, args.folds)
    else:
        args.model.write_bytes(taught(data, specimens, course))


if __name__ == "__main__":
    main()
