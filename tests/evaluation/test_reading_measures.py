import csv
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from broadsheet import UsageError
from broadsheet.evaluation.evaluate import by_collection, score_page
from broadsheet.evaluation.measures import ink_of, pooled
from broadsheet.evaluation.names import READING_MEASURES
from broadsheet.evaluation.reading import count_reading
from broadsheet.evaluation.truth import UNJUDGED, read_truth, truth_scan
from broadsheet.files.location import Location
from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.results.exports.page_xml import page_xml
from tests.pages import SHARED, drawn, layout_of, needs_shared, save, save_with_truth
from tests.processes import cli

SIZE = {"width": 1000, "height": 1400, "pitch": 11, "columns": 5}
BOX = '<Coords points="0,0 50,0 50,50 0,50"/>'


def with_ink(page):
    with truth_scan(page) as scan:
        return page, ink_of(scan)


def truth_of(folder, body):
    save(folder / "a.png")
    (folder / "a.xml").write_text(f'<PcGts><Page imageWidth="100" imageHeight="200">{body}</Page></PcGts>')
    return read_truth(Location.of(folder))[0]


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("truth")
    save_with_truth(folder / "a.png", 7, stories=True, **SIZE)
    truth, ink = with_ink(*read_truth(Location.of(folder)))
    return layout_of(drawn(7, **SIZE)), lambda layout: pooled([count_reading(truth, layout, ink)])


def test_parts_follow_the_reading_order_with_their_roles_and_stories(tmp_path):
    page = truth_of(
        tmp_path,
        '<ReadingOrder><OrderedGroup><OrderedGroupIndexed index="1" type="article">'
        '<RegionRefIndexed index="2" regionRef="t"/><RegionRefIndexed index="0" regionRef="h"/>'
        '<RegionRefIndexed index="1" regionRef="p"/></OrderedGroupIndexed>'
        '<RegionRefIndexed index="0" regionRef="n"/></OrderedGroup></ReadingOrder>'
        f'<AdvertRegion id="a">{BOX}<ImageRegion id="i">{BOX}</ImageRegion></AdvertRegion>'
        f'<TableRegion id="t">{BOX}<TextRegion id="c">{BOX}<TextLine>{BOX}<Baseline points="0,40 50,40"/>'
        f'</TextLine></TextRegion></TableRegion><ImageRegion id="p">{BOX}</ImageRegion>'
        f'<TextRegion id="h" type="heading">{BOX}</TextRegion><SeparatorRegion>{BOX}</SeparatorRegion>'
        f'<TextRegion id="n" type="page-number">{BOX}</TextRegion><UnknownRegion>{BOX}</UnknownRegion>',
    )
    assert [(part.role, part.kind, part.story) for part in page.parts] == [
        ("header", TEXT, None),
        ("headline", TEXT, 1),
        ("illustration", PICTURE, 1),
        ("table", TEXT, 1),
        ("advert", UNJUDGED, 2),
        ("advert", PICTURE, 2),
        (None, RULE, None),
        ("unsure", UNJUDGED, None),
    ]
    assert page.parts[3].lines[0].baseline.tolist() == [[0, 0.2], [0.5, 0.2]]
    assert page.reading_measures == set(READING_MEASURES)


def test_truth_is_scored_only_on_what_it_marks(tmp_path):
    plain = truth_of(tmp_path, f'<TextRegion type="paragraph">{BOX}</TextRegion>')
    assert not (plain.has_roles or plain.has_stories or plain.reading_measures)
    headed = truth_of(
        tmp_path, f'<TextRegion type="heading">{BOX}</TextRegion><AdvertRegion>{BOX}</AdvertRegion>'
    )
    assert headed.has_roles and not headed.has_stories
    assert headed.reading_measures == {"uncut", "headline", "caption", "table", "header"}


def test_a_manifest_names_the_truth_and_its_measures(tmp_path):
    save_with_truth(tmp_path / "pages/a.png", 0, stories=True)
    (tmp_path / "pages/a.xml").rename(tmp_path / "labels.xml")

    def read(row):
        (tmp_path / "list.csv").write_text(f"image,truth,measures\npages/a.png,{row}\n")
        return read_truth(Location.of(tmp_path / "list.csv"))[0]

    page, ink = with_ink(read("labels.xml,whole text cer"))
    assert score_page(page, layout_of(drawn(0)), ink).counts.keys() == {"whole", "text"}
    with pytest.raises(UsageError, match=r"list\.csv.*gone\.xml"):
        read("gone.xml,")
    with pytest.raises(UsageError, match="hole"):
        read("labels.xml,hole")


@pytest.mark.parametrize(
    "body",
    [
        '<ReadingOrder><RegionRefIndexed index="x" regionRef="a"/></ReadingOrder>',
        f'<TextRegion>{BOX}<TextLine><Coords points="0,0 nan,1"/></TextLine></TextRegion>',
    ],
)
def test_a_bad_order_or_line_names_its_file(tmp_path, body):
    with pytest.raises(UsageError, match=r"a\.xml.*malformed"):
        truth_of(tmp_path, body)


def test_the_truth_itself_scores_one_and_nothing_scores_nought(scored):
    layout, score = scored
    assert score(layout) == pytest.approx(dict.fromkeys(READING_MEASURES, 1), abs=0.01)
    assert score(None) == dict.fromkeys(READING_MEASURES, 0)


def test_each_fault_lowers_its_own_measures(scored):
    layout, score = scored

    def lowered(regions=layout.regions, lines=layout.lines):
        scores = score(replace(layout, regions=tuple(regions), lines=lines))
        return {name for name, value in scores.items() if value < 0.95}

    def halved(region):
        ring = tuple((x, min(y, (region.y0 + region.y1) // 2)) for x, y in region.polygon)
        return replace(region, polygon=ring)

    assert lowered(layout.regions[::-1]) == {"links"}
    assert lowered(lines=layout.lines[::2]) == {"lines"}
    assert lowered(replace(r, story_id=None) for r in layout.regions) == {"stories", "whole"}
    assert lowered(replace(r, role="body") if r.role == "caption" else r for r in layout.regions) == {
        "caption"
    }
    assert lowered(halved(r) if r.role == "illustration" else r for r in layout.regions) == {"pictures"}
    assert "uncut" in lowered(halved(r) if r.role == "headline" else r for r in layout.regions)


def test_evaluate_reports_reading_where_the_truth_has_it(run, tmp_path):
    save_with_truth(tmp_path / "in/stories.png", 1, stories=True)
    save_with_truth(tmp_path / "in/classes.png", 2)
    run(method="refined")
    pages = json.loads(cli("evaluate", tmp_path / "out", tmp_path / "in", "--json").stdout)["pages"]
    assert pages["stories.png"]["stories"] > 0.4 and pages["stories.png"]["text"] > 0.9
    assert not pages["classes.png"].keys() & READING_MEASURES
    assert "headline" in cli("evaluate", tmp_path / "out", tmp_path / "in").stdout


def spoilt(layout, rng):
    """With outlines moved, and some roles and places in the order changed."""

    def moved(points, by):
        return tuple(map(tuple, (points + rng.integers(-by, by + 1, 2)).clip(0).tolist()))

    swaps = {"headline": "body", "body": "headline", "caption": "table", "table": "header"}
    regions = [
        replace(
            r, polygon=moved(r.polygon, 6), role=swaps.get(r.role, r.role) if rng.random() < 0.2 else r.role
        )
        for r in layout.regions
    ]
    regions = [replace(r, story_id=None) if r.role == "body" and rng.random() < 0.2 else r for r in regions]
    regions.sort(key=lambda region: (region.story_id or 0, region.order + rng.normal(0, 0.6)))
    lines = tuple(replace(line, polygon=moved(line.polygon, 3)) for line in layout.lines)
    return replace(layout, regions=tuple(regions), lines=lines)


@needs_shared
def test_the_measures_agree_with_the_referee(tmp_path):
    sets = {"stories": set(READING_MEASURES) - {"lines"}, "lines": {"lines"}}
    with open(tmp_path / "reading.csv", "w", newline="") as stream:
        rows = [(f"{name}.png", f"{name}.xml", name, " ".join(measures)) for name, measures in sets.items()]
        csv.writer(stream).writerows([("image", "truth", "set", "measures"), *rows])
    layout = spoilt(layout_of(drawn(7, **SIZE)), np.random.default_rng(0))
    (tmp_path / "found").mkdir()
    for name in sets:
        save_with_truth(tmp_path / f"{name}.png", 7, stories=True, **SIZE)
        (tmp_path / f"found/{name}.xml").write_bytes(page_xml(layout, f"{name}.png"))
    tool = [sys.executable, SHARED / "tools/score_reading.py", tmp_path / "reading.csv", tmp_path / "found"]
    pages = map(with_ink, read_truth(Location.of(tmp_path / "reading.csv")))
    ours = by_collection(score_page(page, layout, ink) for page, ink in pages)
    for name, expected in json.loads(subprocess.check_output([*tool, "--json"]))["sets"].items():
        assert ours[name] == pytest.approx(expected, abs=0.01)  # the two enlarge a small page differently
        assert min(expected.values()) < 0.95
