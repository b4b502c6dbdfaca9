import csv
import shutil
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image
from pycocotools.coco import COCO

import broadsheet
from broadsheet.results.exports.names import Names
from tests.pages import SHARED, needs_shared, save
from tests.processes import cli
from tests.results.schemas import schema

NASTY = '=cmd|<b>&"\x01.png'
STEMS = {"a.jpg", "a.tif", "sub/b", "v-p0001", "v-p0002", "turned", '=cmd|<b>&"_', "__/outside"}


@pytest.fixture(scope="module")
def store(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    names = ["a.jpg", "a.tif", "sub/b.png", NASTY, "../outside.png"]
    for name in names:
        save(folder / "in" / name)
    image, exif = Image.open(folder / "in/a.tif"), Image.Exif()
    exif[274] = 6
    image.save(folder / "in/v.tif", save_all=True, append_images=[image.copy()])
    image.transpose(Image.Transpose.ROTATE_90).save(folder / "in/turned.jpg", exif=exif)
    with open(folder / "in/pages.csv", "w", newline="") as stream:
        rows = [
            (name, f"19{number}0-01-02", "@SUM(1)")
            for number, name in enumerate([*names, "v.tif", "turned.jpg", "gone.png"])
        ]
        csv.writer(stream).writerows([("image", "date", "+note"), *rows])
    assert broadsheet.run(folder / "in/pages.csv", folder / "out", client).done == 8
    return folder / "out"


def exported(store, folder, *options):
    result = cli("export", store, folder, *options)
    assert result.returncode == 0, result.stderr
    return {str(file.relative_to(folder))[:-4]: file for file in folder.rglob("*.xml")}


def test_page_files_mirror_the_input_and_name_an_image_of_their_size(store, tmp_path):
    files = exported(store, tmp_path / "xml", "--format", "page")
    assert set(files) == STEMS and list(tmp_path.iterdir()) == [tmp_path / "xml"]
    for file in files.values():
        page = etree.parse(file).find("{*}Page")
        read = [reference.get("regionRef") for reference in page.iter("{*}RegionRefIndexed")]
        assert (
            read
            == [region.get("id") for region in page.xpath("*[@id][local-name() != 'SeparatorRegion']")]
            != []
        )
        assert Image.open(file.parent / page.get("imageFilename")).size == (300, 400)


@needs_shared
@pytest.mark.parametrize(
    ("format", "xsd"), [("page", "pagecontent-2019-07-15.xsd"), ("alto", "alto-4-4.xsd")]
)
def test_xml_is_valid(format, xsd, store, run, tmp_path):
    (tmp_path / "in").mkdir()
    Image.new("L", (300, 400), 255).save(tmp_path / "in/blank.png")
    shutil.copytree(SHARED / "formats/ndnp/batch_local", tmp_path / "in/batch")
    run(method="refined")
    exported(tmp_path / "out", tmp_path / "xml", "--format", format)
    files, rules = exported(store, tmp_path / "xml", "--format", format), schema(xsd)
    assert len(files) == 8 + 1 + 2
    for file in files.values():
        rules.assertValid(etree.parse(file))


def test_coco_loads_in_pycocotools(store, tmp_path):
    exported(store, tmp_path, "--format", "coco")
    coco, regions = COCO(tmp_path / "coco.json"), broadsheet.open(store).regions
    assert (len(coco.imgs), len(coco.anns)) == (8, len(regions))
    assert all((tmp_path / image["file_name"]).is_file() for image in coco.imgs.values())
    largest = max(coco.anns.values(), key=lambda annotation: annotation["area"])
    assert coco.annToMask(largest).sum() == pytest.approx(regions.area.max(), rel=0.02)


def test_crops_are_full_size_and_their_index_holds_no_formula(store, tmp_path):
    exported(store, tmp_path, "--format", "crops", "--kind", "text", "--where", "date=1920..1930")
    with open(tmp_path / "index.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == broadsheet.open(store).query(kind="text", page_id=["sub/b.png", NASTY]).count()
    assert {row["page_id"] for row in rows} == {"sub/b.png", f"'{NASTY}"}
    for row in rows:
        assert not any(cell.startswith(tuple("=+-@")) for cell in [*row, *row.values()])
        assert Image.open(tmp_path / row["file"]).size == (
            int(row["x1"]) - int(row["x0"]),
            int(row["y1"]) - int(row["y0"]),
        )


def test_missing_sources_cost_their_crops_and_are_reported(store, tmp_path):
    save(tmp_path / "moved/a.tif")
    result = cli(
        "export",
        store,
        tmp_path / "crops",
        "--format",
        "crops",
        "--kind",
        "text",
        "--sources",
        tmp_path / "moved",
    )
    assert (
        result.returncode == 3 and "Exported 1 page" in result.stdout and "7 pages could not" in result.stderr
    )


def test_other_peoples_xml_is_never_overwritten(store, tmp_path):
    for _ in range(2):
        assert set(exported(store, tmp_path, "--page", "a.tif", "--format", "alto")) == {"a.tif"}
    (tmp_path / "a.tif.xml").write_text("<truth/>")
    assert (
        cli("export", store, tmp_path).returncode == 2 and (tmp_path / "a.tif.xml").read_text() == "<truth/>"
    )


def test_export_and_report_from_s3_to_s3(run, s3, tmp_path):
    s3.upload(save(tmp_path / "in/a.png").parent, "in")
    run(s3 / "in", s3 / "out", input_options=s3.options, out_options=s3.options)
    for command in (["export", "--format", "page"], ["export", "--format", "coco"], ["report"]):
        assert cli(*command, s3 / "out", s3 / "made", env=s3.env).returncode == 0
    made = s3.download("made", tmp_path / "made")
    assert {"a.xml", "coco.json", "index.html"} < {file.name for file in made.iterdir()}
    assert (made / "a.image.png").read_bytes() == (tmp_path / "in/a.png").read_bytes()


PIECES = ["a", "A", ".", "..", "/", ".tif", ".jpg", "-p0001", "\\", "é", "e\u0301", "\0", "_"]


@given(
    st.dictionaries(
        st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join), st.integers(1, 2), max_size=40
    )
)
def test_names_never_collide_or_leave_the_folder(files):
    pages = [
        (f"{name}#{n + 1}" if count > 1 else name, n + 1, count)
        for name, count in files.items()
        for n in range(count)
    ]
    stems = list(map(Names(pages).stem, pages))
    assert len({unicodedata.normalize("NFC", stem).casefold() for stem in stems}) == len(pages)
    assert all(Path("/dir", f"{stem}.xml").resolve().is_relative_to("/dir") for stem in stems)
