import json
import os
from pathlib import Path

import duckdb
import pytest
import zarr
from PIL import Image

import broadsheet
from broadsheet.files.location import Location
from broadsheet.store import writer
from broadsheet.store.lock import locked
from tests.pages import assert_same_results, catalog, drawn, save, save_archive, write_issue


def save_volume(path, pages):
    first, *rest = (Image.fromarray(drawn(seed, 300, 400, 12, 2).grey) for seed in range(pages))
    path.parent.mkdir(exist_ok=True)
    first.save(path, save_all=True, append_images=rest)


def assert_consistent(store):
    pages, regions = catalog(store), catalog(store, "regions")
    assert pages.page_id.is_unique
    assert (
        regions.groupby("page_id").size().to_dict()
        == pages[pages.regions > 0].set_index("page_id").regions.to_dict()
    )
    assert {f"pages/{p.name}" for p in (store / "pages").iterdir() if p.is_dir()} == set(
        pages.zarr_path.dropna()
    )
    return pages


def test_plain_zarr_pandas_and_duckdb_read_it(run, tmp_path):
    save_archive(tmp_path / "in", 3)
    run()
    out = tmp_path / "out"
    root, pages = zarr.open_group(out, mode="r"), assert_consistent(out)
    assert (root.attrs["format_version"], root.attrs["method"]) == (2, "lin")
    assert root.attrs["classes"] == ["background", "text", "picture", "rule"]
    assert len(list(root["pages"].groups())) == 3
    page = pages.iloc[0]
    mask, layout = root[page.zarr_path]["mask"], broadsheet.segment(page.source, "lin")
    assert (mask[:] == layout.mask).all() and (root[page.zarr_path]["labels"][:] == layout.labels).all()
    assert mask.attrs["scale"] * mask.shape[0] == pytest.approx(400)
    assert page.share_text == (layout.mask == 1).mean()
    assert sum(file.is_file() for file in (out / page.zarr_path).rglob("*")) <= 6
    counted = duckdb.sql(f"select count(*) from '{out}/catalog/regions/*.parquet'").fetchall()
    assert counted == [(pages.regions.sum(),)]


def test_a_rerun_does_only_new_and_changed_files(run, tmp_path):
    save_archive(tmp_path / "in", 3)
    run()
    assert (run().done, run().skipped) == (0, 3)
    save(tmp_path / "in/p001.png", seed=7)
    save(tmp_path / "in/new.png")
    summary = run()
    assert (summary.done, summary.skipped) == (2, 2)
    run(out=tmp_path / "fresh")
    assert_same_results(tmp_path / "out", tmp_path / "fresh")


def test_a_bad_file_fails_alone_and_is_retried_on_request(run, tmp_path):
    save_archive(tmp_path / "in", 2)
    bad = save(tmp_path / "in/bad.png")
    good, stamp = bad.read_bytes(), bad.stat()

    def overwrite(data):  # unnoticed, as when a disk has a bad moment
        bad.write_bytes(data)
        os.utime(bad, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))

    overwrite(bytes(len(good)))
    assert (run().failed, run().failed_before, run().ok) == (1, 1, False)
    assert "not a JPEG" in catalog(tmp_path / "out").error[0]
    overwrite(good)
    summary = run(retry_failed=True)
    assert (summary.done, summary.skipped, summary.ok) == (1, 2, True)
    assert set(assert_consistent(tmp_path / "out").status) == {"done"}


def test_a_file_that_changes_its_page_count_leaves_no_old_page(run, tmp_path):
    for count, ids in (
        (3, ["v.tif#1", "v.tif#2", "v.tif#3"]),
        (2, ["v.tif#1", "v.tif#2"]),
        (1, ["v.tif"]),
        (2, ["v.tif#1", "v.tif#2"]),
    ):
        save_volume(tmp_path / "in/v.tif", count)
        assert run().done == count
        assert assert_consistent(tmp_path / "out").page_id.tolist() == ids


def test_parts_fill_up_and_share_one_schema(run, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "PART_PAGES", 2)
    save_archive(tmp_path / "in", 5)
    manifest = tmp_path / "in/pages.csv"
    manifest.write_text("image\np000.png\np001.png\np002.png\np000.png\n")
    assert run(manifest).done == 3
    manifest.write_text("image,title,width\np003.png,Post,wide\np004.png,,\ngone.png,Post,\n")
    run(manifest)
    rows = duckdb.sql(
        f"select page_id, title, input_width, error from '{tmp_path}/out/catalog/pages/*.parquet'"
    ).fetchall()
    assert {("p003.png", "Post", "wide", None), ("p000.png", None, None, None)} < set(rows)
    assert ("gone.png", "Post", None, "the file does not exist") in rows
    assert len(list((tmp_path / "out/catalog/pages").iterdir())) == 4


@pytest.mark.parametrize("writes", range(7))
def test_a_stop_between_any_two_catalog_writes_is_repaired(writes, run, tmp_path, monkeypatch):
    save_archive(tmp_path / "in", 3)
    run()
    save(tmp_path / "in/p001.png", seed=7)
    write, allowed = Location.write, iter(range(writes))

    def failing(self, data, **options):
        if self.path.endswith(".parquet") and next(allowed, None) is None:
            raise SystemExit
        write(self, data, **options)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Location, "write", failing)
        run()
        raise SystemExit
    run()
    run(out=tmp_path / "fresh")
    assert_same_results(tmp_path / "out", tmp_path / "fresh")


def test_an_archive_that_is_out_of_reach_costs_no_results(run, tmp_path):
    save(tmp_path / "in/a.png")
    (tmp_path / "pages.csv").write_text("image\nin/a.png")
    run(tmp_path / "pages.csv")
    (tmp_path / "in").rename(tmp_path / "unmounted")
    assert run(tmp_path / "pages.csv").skipped == 1
    assert assert_consistent(tmp_path / "out").status.tolist() == ["done"]


def test_an_ndnp_page_whose_best_image_arrives_late_is_never_doubled(run, tmp_path):
    write_issue(tmp_path / "in/1900010201", ["1"])
    assert run().failed == 1
    for name in ("1.jp2", "1.tif"):
        save(tmp_path / "in/1900010201" / name)
        assert run().done == 1
        assert assert_consistent(tmp_path / "out").page_id.tolist() == [f"1900010201/{name}"]


def test_a_folder_that_cannot_be_listed_fails_until_it_can(run, tmp_path, monkeypatch):
    def refusing(path, scandir=os.scandir):
        if str(path).endswith("in/locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    save(tmp_path / "in/locked/deep/a.png")
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refusing)
        assert run().last_error == "locked: the folder cannot be listed (Permission denied)"
    assert run().ok and catalog(tmp_path / "out").page_id.tolist() == ["locked/deep/a.png"]


def test_a_name_that_is_not_utf8_is_kept(run, tmp_path):
    save(tmp_path / "in" / os.fsdecode(b"caf\xe9.png"))
    assert (run().done, run().skipped) == (1, 1)
    assert broadsheet.open(tmp_path / "out").page(r"caf\xe9.png").overlay().size == (300, 400)


def test_other_settings_are_refused_by_name(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    run()
    with pytest.raises(broadsheet.UsageError, match="method 'lin', not 'oudjemia'"):
        run(method="oudjemia")
    with pytest.raises(broadsheet.UsageError, match="block size unset, not 16x32"):
        run(block_size="16x32")


def test_another_archives_page_never_replaces_one_of_the_same_name(run, tmp_path):
    save(tmp_path / "in/1.png", seed=1)
    save(tmp_path / "other/1.png", seed=2)
    run()
    with pytest.raises(broadsheet.UsageError, match="already holds"):
        run(tmp_path / "other")


def test_a_folder_that_is_not_a_store_is_left_alone(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    save(tmp_path / "out/holiday.png")
    with pytest.raises(broadsheet.UsageError, match="not a Broadsheet store"):
        run()
    assert os.listdir(tmp_path / "out") == ["holiday.png"]


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    attributes = {"format_version": 3, "classes": [], "method": "lin"}
    (tmp_path / "zarr.json").write_text(json.dumps({"attributes": attributes}))
    with pytest.raises(broadsheet.BroadsheetError, match="Upgrade"):
        broadsheet.open(tmp_path)


def test_a_second_run_is_refused(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    with (
        locked(Location.of(tmp_path / "out")),
        pytest.raises(broadsheet.BroadsheetError, match="Another run"),
    ):
        run()
    assert run().done == 1


def test_a_store_of_format_1_opens_whole():
    results = broadsheet.open(Path(__file__).with_name("format-1"))
    assert results.pages[["page_id", "status", "title"]].values.tolist() == [
        ["a.png", "done", "Post"],
        ["b.png", "failed", "Post"],
    ]
    page = results.page("a.png")
    assert (len(results.regions), page.regions[0].polygon) == (16, ((26, 24), (65, 24), (65, 33), (26, 33)))
    assert (page.mask.shape, page.mask.sum(), page.labels.sum()) == ((400, 300), 87286, 814123)
