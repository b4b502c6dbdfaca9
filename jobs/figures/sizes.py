"""What reading pages smaller would save, and what it would cost in accuracy.

python -m jobs.figures.sizes TRUTH...
"""

import time
from unittest import mock

from broadsheet.evaluation.evaluate import PageScore, by_collection, score_page
from broadsheet.evaluation.measures import ink_of
from broadsheet.evaluation.truth import read_truth, truth_scan
from broadsheet.files.location import Location
from broadsheet.methods import choose_model, load_method
from broadsheet.methods.refined import inputs
from broadsheet.process.tuning import keep_freed_memory, one_thread
from broadsheet.settings import Settings
from jobs.figures.tables import arguments, print_table, score

_SHARES = (1, 0.84, 0.71)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("truth", nargs="+")
    pages = [page for truth in parser.parse_args().truth for page in read_truth(Location.of(truth))]
    keep_freed_memory()
    one_thread()
    method, side_for = load_method(Settings(), choose_model(Settings())), inputs.side_for
    seconds, scores = dict.fromkeys(_SHARES, 0.0), {share: list[PageScore]() for share in _SHARES}
    for page in pages:
        with truth_scan(page) as scan:
            ink = ink_of(scan)
        for share in _SHARES:
            with mock.patch.object(
                inputs, "side_for", lambda *given, share=share: round(share * side_for(*given))
            ):
                started = time.process_time()
                with truth_scan(page) as scan:
                    layout = method.segment(method.prepare(scan))
                seconds[share] += time.process_time() - started
            scores[share].append(score_page(page, layout, ink))
    sets = [by_collection(scores[share]) for share in _SHARES]
    rows = [["CPU", *(f"{spent / seconds[1]:.2f}" for spent in seconds.values())]]
    rows += [
        [f"{name} {measure}", *(score(one[name].get(measure)) for one in sets)]
        for name, measures in sets[0].items()
        for measure in measures
    ]
    print_table("By the side at which pages are read", ["", *map(str, _SHARES)], rows)


if __name__ == "__main__":
    main()
