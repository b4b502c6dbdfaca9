import json
import shutil
import sys
from itertools import count
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import broadsheet
from broadsheet.archive.listing import describe
from broadsheet.archive.source import Source
from broadsheet.files.location import Location
from broadsheet.store.parts import list_parts
from broadsheet.store.records import PAGES, TABLES
from broadsheet.store.repair import make_current
from tests.pages import catalog, save
from tests.processes import started

FORMAT_1 = Path(__file__).with_name("format-1")
XY_CUT = json.loads((FORMAT_1 / "zarr.json").read_text())["attributes"]["model_hash"]
KILLED_AT_A_WRITE = """
import os, signal, sys
import broadsheet
sys.addaudithook(lambda event, arguments: event == "os.rename" and str(arguments[1]).endswith(sys.argv[3])
                 and os.kill(os.getpid(), signal.SIGKILL))
broadsheet.run(sys.argv[1], sys.argv[2], method="xy-cut", workers=1)
"""


@pytest.fixture
def old(tmp_path):
    """The kept store, with its rows stamped for `in/a.png`, a second part, and metadata named `lines`."""
    out, image = shutil.copytree(FORMAT_1, tmp_path / "out"), save(tmp_path / "in/a.png")
    (tmp_path / "in/pages.csv").write_text("image,title,lines\na.png,Post,many\n")
    source = describe(Source("a.png", Location.of(image), metadata={"title": "Post", "lines": "many"}))
    rows = pq.read_table(out / "catalog/pages/part-000001.parquet").sort_by("page_id")
    rows = rows.append_column("lines", [["many", None]])
    for name, value in (("source", str(image)), ("source_stamp", source.stamp)):
        rows = rows.set_column(rows.schema.get_field_index(name), name, [[value, "gone"]])
    pq.write_table(rows[:1], out / "catalog/pages/part-000001.parquet")
    pq.write_table(rows[1:], out / "catalog/pages/part-000002.parquet")
    regions = pq.read_table(out / "catalog/regions/part-000001.parquet")
    pq.write_table(regions[:0], out / "catalog/regions/part-000002.parquet")
    return out


def files_of(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def assert_migrated(out):
    assert json.loads((out / "zarr.json").read_text())["attributes"]["format_version"] == 2
    for table, schema in TABLES.items():
        found = [pq.read_schema(file) for file in (out / "catalog" / table).iterdir()]
        assert len(found) >= 2 and all(one == found[0] for one in found)
        assert pa.schema(list(found[0])[: len(schema)]) == schema
    row = "select model_hash, lines, input_lines, count(region_id), count(role) from '{0}/pages/*.parquet' "
    row += "join '{0}/regions/*.parquet' using (page_id) where page_id = 'a.png' group by all"
    assert duckdb.sql(row.format(out / "catalog")).fetchall() == [(XY_CUT, None, "many", 16, 0)]


def test_opening_changes_nothing_and_shows_the_new_columns_as_null(old):
    before, results = files_of(old), broadsheet.open(old)
    assert results.pages[["model_hash", "orientation", "lines", "stories"]].isna().all(axis=None)
    assert results.regions[["role", "story_id"]].isna().all(axis=None) and len(results.regions) == 16
    assert results.query(input_lines="many").count("pages") == 1
    assert files_of(old) == before


def test_a_stop_before_any_write_of_the_migration_loses_nothing(old, tmp_path, monkeypatch):
    write = Location.write
    for writes in count():
        store, allowed = Location.of(shutil.copytree(old, tmp_path / f"{writes}")), iter(range(writes))

        def stopping(self, data, allowed=allowed):
            next(allowed)
            write(self, data)

        with monkeypatch.context() as patch:
            patch.setattr(Location, "write", stopping)
            try:
                make_current(store)
                break
            except StopIteration:
                pass
        assert [len(part.read("regions")) for part in list_parts(store)] == [16, 0]
        assert make_current(store).names == [*PAGES.names, "title", "input_lines"]
        assert_migrated(Path(store.path))
    assert writes == 8


def test_a_run_that_is_killed_while_it_migrates_goes_on(old, run, tmp_path):
    manifest = tmp_path / "in/pages.csv"
    save(tmp_path / "in/c.png", seed=1)
    manifest.write_text(manifest.read_text() + "c.png,Post,\n")
    with started(
        sys.executable, "-c", KILLED_AT_A_WRITE, manifest, old, "pages/part-000002.parquet"
    ) as process:
        assert process.wait(120) < 0
    assert broadsheet.open(old).pages.page_id.tolist() == ["a.png", "b.png"]
    summary = run(manifest, method="xy-cut")
    assert (summary.done, summary.skipped) == (1, 1)
    assert_migrated(old)
    assert not list(old.rglob("*.partial"))


def test_its_pages_take_new_metadata_and_wait_for_an_upgrade(old, run, tmp_path):
    manifest = tmp_path / "in/pages.csv"
    manifest.write_text("image,title,lines\na.png,Herald,many\n")
    summary = run(manifest, method="xy-cut")
    assert (summary.done, summary.updated, catalog(old).title[0]) == (0, 1, "Herald")
    with pytest.raises(broadsheet.UsageError, match="direction 'ltr', not 'rtl'; orient on, not off"):
        run(manifest, method="xy-cut", direction="rtl", orient=False)
    assert [run(manifest, method="xy-cut", upgrade=True).done for _ in range(2)] == [1, 0]
    assert catalog(old).orientation[0] == 0
