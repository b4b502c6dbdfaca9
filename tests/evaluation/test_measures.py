import json
import subprocess
import sys

import numpy as np
import pytest

from broadsheet import UsageError
from broadsheet.evaluation.measures import count_page, pooled
from broadsheet.evaluation.truth import UNJUDGED, TruthPage, read_truth
from broadsheet.files.location import Location
from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.regions.raster import rectangle
from tests.pages import SHARED, needs_shared, save_with_truth
from tests.processes import cli

LEFT, RIGHT = rectangle(0.1, 0.1, 0.45, 0.9), rectangle(0.55, 0.1, 0.9, 0.9)


def scores(truth, found, labelled=(TEXT, PICTURE, RULE)):
    page = TruthPage(None, truth, frozenset(labelled), "", "")
    return pooled([count_page(page, found, np.ones((400, 400), bool))])


def test_columns_may_be_cut_across_but_neither_joined_nor_cut_lengthwise():
    truth = [(TEXT, LEFT), (TEXT, RIGHT)]
    across = [(TEXT, rectangle(0.1, 0.1, 0.45, 0.5)), (TEXT, rectangle(0.1, 0.5, 0.45, 0.9)), (TEXT, RIGHT)]
    lengthwise = [
        (TEXT, rectangle(0.1, 0.1, 0.3, 0.9)),
        (TEXT, rectangle(0.3, 0.1, 0.45, 0.9)),
        (TEXT, RIGHT),
    ]
    assert scores(truth, across) == {"text": 1, "area": 1, "columns": 1}
    assert scores(truth, lengthwise)["columns"] == 0.5
    assert scores(truth, [(TEXT, rectangle(0.1, 0.1, 0.9, 0.9))])["columns"] == 0


def test_unjudged_areas_and_unlabelled_classes_do_not_count():
    assert scores([(PICTURE, LEFT), (UNJUDGED, RIGHT)], [(PICTURE, LEFT), (PICTURE, RIGHT)]) == {"picture": 1}
    assert scores([(PICTURE, LEFT)], [(PICTURE, LEFT), (PICTURE, RIGHT)], [PICTURE]) == {
        "picture": pytest.approx(2 / 3),
        "kept": 0,
    }


def test_bad_truth_names_its_file(tmp_path):
    save_with_truth(tmp_path / "a.png", 0)
    for text, cause in (
        ("<a>", "well-formed"),
        ("<alto/>", "not PAGE XML"),
        ("<a><Page/></a>", "imageWidth"),
    ):
        (tmp_path / "a.xml").write_text(text)
        with pytest.raises(UsageError, match=rf"a\.xml.*{cause}"):
            read_truth(Location.of(tmp_path))


def test_evaluate_scores_each_page_and_puts_a_missing_one_first(run, tmp_path):
    for seed in (2, 3):
        save_with_truth(tmp_path / f"in/{seed}.png", seed)
    run(method="refined")
    save_with_truth(tmp_path / "in/late.png", 5)
    report = json.loads(cli("evaluate", tmp_path / "out", tmp_path / "in", "--json").stdout)
    assert report["pages"]["2.png"]["text"] > 0.95 and report["pages"]["late.png"]["text"] == 0
    assert report["missing"] == report["worst"][:1] == ["late.png"]
    assert "worst pages" in cli("evaluate", tmp_path / "out", tmp_path / "in").stdout


@needs_shared
def test_evaluate_agrees_with_the_referee_on_real_pages(run, tmp_path):
    header, *rows = (SHARED / "corpus/dev/pages.csv").read_text().splitlines()
    (tmp_path / "pages.csv").write_text(
        "\n".join([header, *(f"{SHARED}/corpus/dev/{row}" for row in rows[1::9])])
    )
    run(tmp_path / "pages.csv", method="refined")
    cli("export", tmp_path / "out", tmp_path / "xml", "--format", "page")
    referee = subprocess.check_output(
        [sys.executable, SHARED / "tools/score.py", tmp_path, tmp_path / "xml", "--json"]
    )
    ours = json.loads(cli("evaluate", tmp_path / "out", tmp_path / "pages.csv", "--json").stdout)["sets"]
    for name, expected in json.loads(referee)["sets"].items():
        assert {measure: ours[name][measure] for measure in expected} == pytest.approx(expected, abs=0.02)
        assert expected.get("text", expected.get("kept")) > 0.93
