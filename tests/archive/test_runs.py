"""Whole runs on awkward input."""

import broadsheet
from broadsheet.files.location import Location
from broadsheet.results.exports.export import export
from tests.archive.files import saved, tarred, write, zipped
from tests.pages import catalog, drawn


def test_a_refused_bundle_is_named_until_it_is_mended_and_its_pages_can_be_exported(run, tmp_path):
    page = drawn(0, 300, 400, 12, 2).grey
    files = {"1914-08-05/1.webp": saved(page, "WEBP"), "1914-08-05/2.pdf": saved(page, "PDF")}
    write(tmp_path / "in", {"a.zip": zipped(files), "b.tar": tarred(files, "w:gz"), "notes.doc": b"words"})
    summary = run()
    assert (summary.done, summary.failed, summary.passed_over) == (2, 1, {".doc": 1})
    write(tmp_path / "in", {"b.tar": tarred(files)})
    summary = run()
    assert (summary.done, summary.skipped, summary.ok) == (2, 2, True)
    rows = catalog(tmp_path / "out")
    assert list(rows.page_id) == [f"{bundle}/{name}" for bundle in ("a.zip", "b.tar") for name in files]
    assert set(rows.date) == {"1914-08-05"}

    results = broadsheet.open(tmp_path / "out")
    export(results, Location.of(tmp_path / "in/xml"), "page", True, 1, lambda _: None)
    assert len(list((tmp_path / "in").rglob("*.image.*"))) == 4
    summary = run()
    assert (summary.done, summary.skipped) == (0, 4)
