from contextlib import ExitStack

import duckdb
import pyarrow.parquet as pq
import pytest

from broadsheet.files.location import Location
from broadsheet.store import alignment, writer
from broadsheet.store.lock import StoreBusy, is_locked, locked
from tests.pages import assert_same_results, catalog, save, save_archive
from tests.store.test_store import assert_consistent, save_volume


def test_a_changed_manifest_updates_the_catalog_and_segments_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "PART_PAGES", 2)
    save_volume(save_archive(tmp_path / "in", 2) / "v.tif", 2)
    manifest = tmp_path / "in/pages.csv"
    manifest.write_text("image,titel\np000.png,Post\np001.png,Post\nv.tif,Post\n")
    run(manifest)
    written = {file: file.stat().st_mtime_ns for file in (tmp_path / "out").glob("pages/*/*/*")}
    manifest.write_text("image,title,town\np000.png,Post,Ely\np001.png,Herald,\nv.tif,Post,Rye\n")
    summary = run(manifest)
    assert (summary.done, summary.skipped, summary.updated, run(manifest).updated) == (0, 4, 4, 0)
    assert written == {file: file.stat().st_mtime_ns for file in written}
    run(manifest, tmp_path / "fresh")
    assert_same_results(tmp_path / "out", tmp_path / "fresh")


def test_a_page_that_is_redone_leaves_its_relabelled_siblings(run, tmp_path):
    save_volume(tmp_path / "in/v.tif", 3)
    manifest = tmp_path / "in/pages.csv"
    manifest.write_text("image,title\nv.tif,Post\n")
    run(manifest)
    (part,) = (tmp_path / "out/catalog/pages").iterdir()
    pq.write_table(pq.read_table(part).sort_by("page_id")[:2], part)  # as after a kill
    manifest.write_text("image,title\nv.tif,Herald\n")
    summary = run(manifest)
    assert (summary.done, summary.updated) == (1, 2)
    assert assert_consistent(tmp_path / "out").title.tolist() == ["Herald"] * 3


def test_a_column_stays_while_any_page_has_a_value_in_it(run, tmp_path):
    save_archive(tmp_path / "in", 2)
    manifest = tmp_path / "in/pages.csv"
    manifest.write_text("image,title\np000.png,Post\np001.png,Post\n")
    run(manifest)
    manifest.write_text("image,town\np001.png,Ely\n")
    run(manifest)
    assert catalog(tmp_path / "out")[["title", "town"]].fillna("").values.tolist() == [
        ["Post", ""],
        ["", "Ely"],
    ]


def test_shards_end_with_the_same_columns(run, tmp_path):
    save_archive(tmp_path / "in", 6)
    save(tmp_path / "in/1914-08-05.png")  # only its shard meets a date
    for number in (1, 2, 3):
        run(shard=f"{number}/3")
    files = sorted((tmp_path / "out").glob("shard-*/catalog/pages/*.parquet"))
    assert len(files) == 3 and all(pq.read_schema(file) == pq.read_schema(files[0]) for file in files)
    dated = duckdb.sql(f"select count(*), count(date) from '{tmp_path}/out/shard-*/catalog/pages/*.parquet'")
    assert dated.fetchall() == [(7, 1)]


def test_a_shards_run_waits_while_another_gives_it_new_columns(tmp_path, monkeypatch):
    out = Location.of(tmp_path)
    shard = out / "shard-0001-of-0002"
    with ExitStack() as aligner:
        aligner.enter_context(locked(shard))
        with pytest.raises(StoreBusy), alignment.locked_shard(shard):
            pass
        aligner.enter_context(locked(out))
        monkeypatch.setattr(alignment, "sleep", lambda seconds: aligner.close())
        with alignment.locked_shard(shard):
            assert is_locked(shard) and not is_locked(out)
