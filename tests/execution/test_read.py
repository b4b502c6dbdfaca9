"""`read` on stores whose layouts are made by hand, so that every word's place is known."""

import json
import shutil
import sys
import threading
import zipfile
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pytest
from distributed import Client, LocalCluster
from PIL import Image
from typer.testing import CliRunner

import broadsheet
from broadsheet.cli import app
from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.execution import read_tasks
from broadsheet.files.location import Location
from broadsheet.store.lock import locked
from tests.store.layouts import write_store
from tests.text.sheets import HEADLINE, STORY, WEATHER, alto, hocr, needs_tesseract, page_xml, pdf, sheet

HARBOUR, SNOW = sheet(), sheet(WEATHER)
NDNP = Path(__file__).parents[3] / "shared/formats/ndnp"


@pytest.fixture(scope="module")
def threads():
    """A cluster within this process, so that a test's patches reach its workers."""
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def store(tmp_path):
    """Make the store `out` of these pages, beside which lie these files."""

    def store(pages, files, out=tmp_path / "out"):
        paths = {page.save(tmp_path / "in" / name): page.layout for name, page in pages.items()}
        for name, data in files.items():
            (tmp_path / "in" / name).parent.mkdir(exist_ok=True)
            (tmp_path / "in" / name).write_bytes(data)
        write_store(out, paths, {path: {"date": f"{1914 + n}-08-05"} for n, path in enumerate(paths)})
        return out

    return store


@pytest.fixture
def two(store):
    return store({"a.png": HARBOUR, "b.png": SNOW}, {"a.xml": alto(HARBOUR), "b.hocr": hocr(SNOW)})


def column(out, name, **options):
    pages = broadsheet.open(out, **options).pages
    return {page: None if value != value else value for page, value in zip(pages.page_id, pages[name])}


def found(out, query, **options):
    return [hit.page_id for hit in broadsheet.open(out, **options).search(query)]


def test_text_reaches_stories_search_and_duckdb(two, threads):
    summary = broadsheet.read(two, threads, ocr="never")
    assert (summary.done, summary.sources) == (2, {"alto": 1, "hocr": 1})
    assert (summary.words, summary.words_lost) == (len(HARBOUR.words) + len(SNOW.words), 0)
    assert column(two, "text_origin")["a.png"].endswith("in/a.xml")
    first = broadsheet.open(two).stories.iloc[0]
    assert (first.headline, first.text) == (HEADLINE, STORY)
    assert found(two, "senator amendments") == ["a.png"]
    rows = duckdb.sql(
        f"""select rtrim(string_agg(running, '' order by word_id), chr(10)) = any_value(texts.text)
        from '{two}/words/*.parquet'
        join '{two}/catalog/regions/*.parquet' using (page_id, region_id, story_id)
        join '{two}/catalog/texts/*.parquet' texts using (page_id, story_id) group by page_id, story_id"""
    )
    assert rows.fetchall() == [(True,)] * 3
    assert len(list((two / "words").iterdir())) == 2
    again = broadsheet.read(two, threads, ocr="never")
    assert (again.done, again.skipped) == (0, 2)


def test_a_bad_file_fails_its_page_alone_and_is_read_once_mended(store, threads, tmp_path):
    files = {
        "a.xml": alto(SNOW),
        "b.xml": alto(SNOW)[:500],
        "page/c.xml": page_xml(SNOW),
        "d.xml": b"<mets/>",
    }
    out = store({"a.png": HARBOUR, "b.png": SNOW, "c.png": SNOW, "d.png": SNOW}, files)
    summary = broadsheet.read(out, threads, ocr="never")
    assert (summary.failed, summary.sources) == (2, {"page": 1, "none": 1})
    errors = column(out, "text_error")
    assert "a.xml cannot be used: it was made for another image" in errors["a.png"]
    assert "b.xml cannot be used: it is not well-formed" in errors["b.png"]
    assert found(out, "snow") == ["c.png"]
    (tmp_path / "in/a.xml").write_bytes(alto(HARBOUR))
    (tmp_path / "in/b.xml").write_bytes(alto(SNOW))
    assert broadsheet.read(out, threads, ocr="never").ok
    assert set(column(out, "text_error").values()) == {None}
    assert found(out, "snow") == ["b.png", "c.png"]


@needs_tesseract
def test_auto_uses_tesseract_only_where_no_text_came(store, threads):
    out = store(
        {"a.png": HARBOUR, "b.png": SNOW, "c.png": SNOW}, {"a.xml": alto(HARBOUR), "c.xml": alto(HARBOUR)}
    )
    assert broadsheet.read(out, threads).doubtful == 1
    assert column(out, "text_source") == {"a.png": "alto", "b.png": "tesseract", "c.png": "tesseract"}
    assert "another image" in column(out, "text_warnings")["c.png"]
    assert found(out, "frozen engines") == ["b.png", "c.png"]
    summary = broadsheet.read(out, threads, ocr="always")
    assert (summary.done, summary.skipped, column(out, "text_language")["a.png"]) == (1, 2, "eng")
    assert found(out, "dockers") == ["a.png"]


def test_a_missing_engine_is_said_before_any_work(store, threads, monkeypatch, caplog):
    out = store({"a.png": HARBOUR, "b.png": SNOW}, {"a.xml": alto(HARBOUR)})
    monkeypatch.setitem(sys.modules, "tesserocr", None)
    monkeypatch.setattr("broadsheet.text.tesseract._engines", threading.local())
    for settings in ({"ocr": "always"}, {"lang": "deu"}, {"ocr": "always", "client": threads}):
        with pytest.raises(BroadsheetError, match=r"pip install 'broadsheet\[ocr\]'"):
            broadsheet.read(out, **settings)
    assert not (out / "words").exists()
    summary = broadsheet.read(out, threads)
    assert "pip install" in caplog.text and "pip install" in summary.last_error
    assert (summary.done, summary.failed) == (1, 1)


def test_where_again_and_a_moved_archive(two, threads, tmp_path):
    assert broadsheet.read(two, threads, ocr="never", where={"date": 1914}).done == 1
    assert column(two, "text_source") == {"a.png": "alto", "b.png": None}
    (tmp_path / "in").rename(tmp_path / "moved")
    summary = broadsheet.read(two, threads, ocr="never", again=True)
    assert summary.failed == 2 and "--sources" in summary.last_error
    assert found(two, "dockers") == ["a.png"]  # a failure costs no page its text
    (tmp_path / "moved/a.xml").write_bytes(alto(HARBOUR).replace(b"dockers", b"porters"))
    assert broadsheet.read(two, threads, ocr="never", again=True, sources=tmp_path / "moved").done == 2
    assert (found(two, "dockers"), found(two, "porters")) == ([], ["a.png"])


def test_a_page_that_is_segmented_again_keeps_no_text(run, client, tmp_path):
    for name, page in (("a", HARBOUR), ("b", SNOW)):
        page.save(tmp_path / f"in/{name}.png")
        (tmp_path / f"in/{name}.xml").write_bytes(alto(page))
    out = tmp_path / "out"
    run()
    assert broadsheet.read(out, client, ocr="never").done == 2
    (hit,) = broadsheet.open(out).search("dockers")
    assert (hit.page_id, hit.story_id) == ("a.png", None) and hit.region_id  # this method has no stories
    SNOW.save(tmp_path / "in/a.png")
    assert run().done == 1
    assert column(out, "text_source") == {"a.png": None, "b.png": "alto"}
    assert found(out, "dockers") == []
    for glob in ("words", "catalog/texts"):
        assert duckdb.sql(f"select distinct page_id from '{out}/{glob}/*.parquet'").fetchall() == [("b.png",)]


def test_text_is_found_in_bundles_pdfs_and_files_of_several_pages(run, client, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    with zipfile.ZipFile(folder / "reel.zip", "w") as bundle:
        bundle.write(HARBOUR.save(tmp_path / "a.png"), "1914/a.png")
        bundle.writestr("1914/a.alto.xml", alto(HARBOUR))
    (folder / "b.pdf").write_bytes(pdf(HARBOUR))
    Image.fromarray(SNOW.grey).save(
        folder / "c.tif", save_all=True, append_images=[Image.fromarray(HARBOUR.grey)]
    )
    (folder / "c.xml").write_bytes(alto(SNOW, HARBOUR))
    run()
    assert broadsheet.read(tmp_path / "out", client, ocr="never").sources == {"alto": 3, "pdf": 1}
    assert sorted(found(tmp_path / "out", "dockers")) == ["b.pdf", "c.tif#2", "reel.zip/1914/a.png"]


@pytest.mark.parametrize("writes", range(5))
def test_a_read_that_dies_at_any_write_ends_as_a_calm_one(two, threads, monkeypatch, writes):
    write, left = Location.write, iter(range(writes))

    def dying(*arguments, **options):
        if next(left, None) is None:
            raise BroadsheetError("killed")
        write(*arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(BroadsheetError, match="killed"):
        patch.setattr(Location, "write", dying)
        broadsheet.read(two, threads, ocr="never")
    assert all(page.text for page in broadsheet.open(two).query(text_source=["alto", "hocr"]))
    assert broadsheet.read(two, threads, ocr="never").ok
    assert broadsheet.open(two).stories.text[0] == STORY
    assert duckdb.sql(f"select count(*) from '{two}/catalog/texts/*.parquet'").fetchall() == [(3,)]


def test_a_page_that_crashed_waits_for_retry_failed(two, threads, monkeypatch):
    crashing = replace(read_tasks.READ, do=lambda work, job: read_tasks.crashed(work, "the page crashed"))
    with monkeypatch.context() as patch:
        patch.setattr("broadsheet.execution.read.READ", crashing)
        assert broadsheet.read(two, threads, ocr="never").failed == 2
    assert broadsheet.read(two, threads, ocr="never").failed_before == 2
    assert broadsheet.read(two, threads, ocr="never", retry_failed=True).done == 2


def test_shards_are_read_apart_or_together(store, threads, tmp_path):
    out = tmp_path / "out"
    store({"a.png": HARBOUR}, {"a.xml": alto(HARBOUR)}, out / "shard-0001-of-0002")
    store({"b.png": SNOW}, {"b.xml": alto(SNOW)}, out / "shard-0002-of-0002")
    assert broadsheet.read(out, threads, ocr="never", shard="2/2").done == 1
    assert broadsheet.read(out, threads, ocr="never").skipped == 1
    assert sorted(found(out, "snow OR dockers")) == ["a.png", "b.png"]
    assert broadsheet.open(out).page("a.png").text.startswith("The Evening Post")


def test_from_s3_to_s3(two, threads, s3, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    s3.upload(tmp_path / "in", "in")
    s3.upload(two, "out")
    options = {"out_options": s3.options, "input_options": s3.options, "sources": s3 / "in"}
    assert broadsheet.read(s3 / "out", threads, ocr="never", where={"date": 1914}, **options).done == 1
    assert found(s3 / "out", "snow OR dockers", **options) == ["a.png"]
    assert broadsheet.read(s3 / "out", threads, ocr="never", **options).sources == {"hocr": 1}
    assert sorted(found(s3 / "out", "snow OR dockers", **options)) == ["a.png", "b.png"]


def test_a_format_1_store_is_migrated_and_read(threads, tmp_path):
    out = shutil.copytree(Path(__file__).parents[1] / "store/format-1", tmp_path / "out")
    (page,) = broadsheet.open(out).query(status="done")
    region = next(region for region in page.regions if region.kind == "text")
    layout = replace(HARBOUR.layout, width=page.info["width"], height=page.info["height"])
    words = [("Hello", (region.x0, region.y0, region.x1, region.y1), 1)]
    file = (tmp_path / "in" / page.page_id).with_suffix(".xml")
    file.parent.mkdir(parents=True)
    file.write_bytes(alto(replace(HARBOUR, layout=layout, words=words)))
    assert broadsheet.read(out, threads, ocr="never", sources=tmp_path / "in").done == 1
    assert [hit.region_id for hit in broadsheet.open(out).search("hello")] == [region.region_id]


def test_wrong_calls_are_refused(two):
    for settings in ({"ocr": "sometimes"}, {"where": {"dat": 1}}, {"where": "date=1"}, {"lang": "a b"}):
        with pytest.raises(UsageError):
            broadsheet.read(two, **settings)
    with locked(Location.of(two)), pytest.raises(BroadsheetError, match="Another run"):
        broadsheet.read(two, ocr="never")


def test_the_commands(two, threads, monkeypatch):
    def command(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0
        return result.stdout

    read = broadsheet.read
    monkeypatch.setattr(broadsheet, "read", lambda out, **more: read(out, threads, **more), raising=False)
    assert "1 page from ALTO, 1 page from hOCR" in command("read", two, "--ocr", "NEVER")
    assert command("search", two, "senator").startswith(f"1. {HEADLINE}\n   1914-08-05, a.png, story 1\n")
    (hit,) = json.loads(command("search", two, "harbour", "--json", "--kind", "advert", "--rebuild"))
    assert (hit["page_id"], hit["story_id"], hit["metadata"]) == ("a.png", 2, {"date": "1914-08-05"})
    assert hit["snippet"][slice(*hit["marks"][0])] == "harbour"
    assert json.loads(command("search", two, "harbour", "--json", "--where", "date=1915")) == []
    for name in ("", *(info.callback.__name__ for info in app.registered_commands)):
        assert "Usage" in command(*name.split(), "-h")


@pytest.mark.skipif(not NDNP.is_dir(), reason="needs ../shared")
def test_an_ndnp_batch_keeps_its_words(client, tmp_path):
    broadsheet.run(NDNP, tmp_path, client)
    summary = broadsheet.read(tmp_path, client, ocr="never")
    assert summary.sources == {"alto": 2}
    assert summary.words + summary.words_lost == 10_124 and summary.words >= 0.995 * 10_124
    best = broadsheet.open(tmp_path).search("senator amendments")[0]
    assert "ROOSEVELT TAX PLAN" in best.headline
    tops = [r.y0 for r in best.page.regions if r.story_id == best.story_id and r.role == "body"]
    assert (np.diff(tops) < -best.page.height / 2).sum() == 2  # from the foot of a leg to the next of three
