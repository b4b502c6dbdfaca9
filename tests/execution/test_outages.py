"""Storage that fails, and workers that go, in the middle of a run."""

import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import broadsheet
from broadsheet.archive.source import Source
from broadsheet.execution import driver
from broadsheet.execution.outcomes import PageAttempt
from broadsheet.execution.plan import Work
from broadsheet.execution.task import Task
from broadsheet.files import outage
from broadsheet.files.location import Location, Outage
from broadsheet.store import writer
from broadsheet.store.eviction import Eviction, Replaces
from broadsheet.store.parts import list_parts
from broadsheet.store.records import failed_record
from jobs.bench.s3_proxy import CUT_SHORT, HANG_UP
from tests.pages import assert_same_results, catalog, save, save_archive
from tests.processes import wait_for
from tests.s3 import refusing
from tests.store.layouts import story_layout, write_store
from tests.store.test_store import assert_consistent, save_volume
from tests.store.test_upgrade import as_if_from

FAULTS = [
    (403, "AccessDenied"),
    (403, "InvalidObjectState"),
    (400, "KMS.DisabledException"),
    (404, "NoSuchKey"),
    (400, "ExpiredToken"),
    (503, "SlowDown"),
    HANG_UP,
    CUT_SHORT,
]


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(outage, "_PAUSE_SECONDS", (0.01, 0.05))


def test_no_failure_to_reach_a_source_costs_a_finished_page_its_row(run, s3, tmp_path):
    def go(input, out, **choices):
        return run(s3 / input, out, method="xy-cut", input_options=s3.one_try, outage_seconds=0, **choices)

    save_volume(save(tmp_path / "in/a.png").with_name("v.tif"), 2)
    (tmp_path / "in/pages.csv").write_text("image\na.png\nv.tif\n")
    s3.upload(tmp_path / "in", "in")
    go("in", tmp_path / "calm")
    as_if_from("0.1.9", tmp_path / "calm")
    stores = count()

    @settings(max_examples=16, suppress_health_check=list(HealthCheck))
    @given(
        input=st.sampled_from(["in", "in/pages.csv"]),
        fault=st.sampled_from(FAULTS),
        methods=st.sampled_from([("GET",), ("HEAD", "GET"), ("HEAD",)]),
        first=st.integers(0, 4),
        length=st.sampled_from([1, 2, 1000]),
        changed=st.booleans(),
    )
    def holds(input, fault, methods, first, length, changed):
        out, numbers = shutil.copytree(tmp_path / "calm", tmp_path / f"{next(stores)}"), count()
        for name in ("a.png", "v.tif"):
            s3.put(f"in/{name}", (tmp_path / "in" / name).read_bytes() + b"\0" * changed)

        def refuse(method, path):
            wanted = method in methods and path.endswith((".png", ".tif"))
            return fault if wanted and first <= next(numbers) < first + length else None

        s3.refuse = refuse
        with suppress(broadsheet.BroadsheetError):
            go(input, out, upgrade=not changed)
        pages = catalog(out)
        assert pages.page_id.tolist() == ["a.png", "v.tif#1", "v.tif#2"] and set(pages.status) == {"done"}
        assert_consistent(out)

    holds()


def test_a_changed_files_page_keeps_its_row_when_only_its_neighbour_could_be_read(run, s3, tmp_path):
    save_volume(tmp_path / "in/v.tif", 2)
    s3.upload(tmp_path / "in", "in")
    run(s3 / "in", input_options=s3.one_try)
    s3.put("in/v.tif", (tmp_path / "in/v.tif").read_bytes() + b"\0")
    store, rows = Location.of(tmp_path / "out"), catalog(tmp_path / "out")
    newer = {"page_id": "v.tif#2", "source_pages": 2, "source_stamp": "new", "zarr_path": rows.zarr_path[1]}
    Eviction.plan(list_parts(store)[0], [(newer, Replaces(finished=True))]).apply()
    assert catalog(tmp_path / "out").page_id.tolist() == ["v.tif#1"]
    assert run(s3 / "in", input_options=s3.one_try).done == 2
    assert assert_consistent(tmp_path / "out").source_stamp.isin(rows.source_stamp).sum() == 0


def test_a_run_rides_out_outages_of_its_input_and_its_store(run, s3, tmp_path, caplog):
    s3.upload(save_archive(tmp_path / "in", 3), "in")
    s3.keep_versions()
    options = {"input_options": s3.one_try, "out_options": s3.one_try}
    spells = [
        refusing(3, (503, "ServiceUnavailable"), lambda method, path: "list-type" in path),
        refusing(5, HANG_UP, lambda method, path: method == "GET" and path.endswith(".png")),
        refusing(3, (500, "InternalError"), lambda method, path: "/lines/" in path),
        refusing(3, (429, "TooManyRequests"), lambda method, path: "/catalog/pages/part" in path),
    ]
    s3.refuse = lambda method, path: next(filter(None, (spell(method, path) for spell in spells)), None)
    summary = run(s3 / "in", s3 / "out", **options)
    assert (summary.done, summary.ok) == (3, True)
    assert sum("Waiting for the storage" in line for line in caplog.messages) == 1
    assert len(s3.versions("out/catalog")) == 4
    run(s3 / "in", tmp_path / "calm", input_options=s3.options)
    assert_same_results(s3.download("out", tmp_path / "out"), tmp_path / "calm")


def test_an_object_that_stays_out_of_reach_holds_up_no_other_and_is_not_failed(run, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 3), "in")
    run(s3 / "in/p002.png", input_options=s3.one_try)
    s3.refuse = lambda method, path: (500, "InternalError") if path.endswith("p000.png") else None

    def stop_when_alone(summary):
        if summary.done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(s3 / "in", input_options=s3.one_try, progress=stop_when_alone)
    with pytest.raises(broadsheet.BroadsheetError, match=r"p000\.png.*has lasted 0\.2 seconds"):
        run(s3 / "in", input_options=s3.one_try, outage_seconds=0.2)
    assert catalog(tmp_path / "out").page_id.tolist() == ["p001.png", "p002.png"]


@pytest.mark.parametrize("request_number", range(0, 26, 5))
def test_a_flush_that_an_outage_cuts_short_can_be_repeated(request_number, s3, tmp_path):
    store = write_store(s3 / "out", dict.fromkeys(["a.png", "b.png"], story_layout()), options=s3.one_try)
    catalog_writer, numbers = writer.CatalogWriter(store), count()
    failure = failed_record({"page_id": "a.png", "source_pages": None, "title": "new column"}, "it is empty")
    catalog_writer.add(failure, Replaces(("part-000001",)))
    s3.refuse = lambda method, path: (503, "SlowDown") if next(numbers) == request_number else None
    with suppress(Outage):
        catalog_writer.flush()
    s3.refuse = lambda method, path: None
    catalog_writer.flush()
    pages = assert_consistent(s3.download("out", tmp_path / "out"))
    assert pages[["status", "title"]].fillna("").values.tolist() == [["failed", "new column"], ["done", ""]]


def test_a_part_that_is_replaced_under_a_reader_is_still_read(s3):
    store = write_store(s3 / "out", {"a.png": story_layout()}, options=s3.options)
    (part,) = list_parts(store)
    key, rows = part.file("pages").path.partition("/")[2], part.read("pages")
    versions = [part.file("pages").read()]
    part.write("pages", rows.take([0] * 500))
    versions.append(part.file("pages").read())
    turns = count()
    s3.refuse = lambda method, path: s3.put(key, versions[next(turns) % 2]) if path.endswith(key) else None
    for _ in range(2):
        assert broadsheet.open(s3 / "out", out_options=s3.options).count("pages") in (1, 500)


def test_a_bucket_that_keeps_every_copy_gets_few_of_each_part(s3, monkeypatch):
    monkeypatch.setattr(writer, "MOST_COPIES", 2)
    s3.keep_versions()
    s3.refuse = lambda method, path: (403, "AccessDenied") if "versionId" in path else None
    catalog_writer = writer.CatalogWriter(write_store(s3 / "out", {}, options=s3.options))
    for number in range(6):
        catalog_writer.add(failed_record({"page_id": f"{number}.png"}, "it is empty"), Replaces())
        catalog_writer.flush()
    assert len(s3.versions("out/catalog/pages/part-000001")) == 3
    assert sum(len(part.read("pages")) for part in list_parts(Location.of(s3 / "out", s3.options))) == 6


@dataclass(frozen=True)
class Errand:
    name: str
    deaths: int = 0


def errand(work, job):
    return work.name.upper()


def test_the_driver_outlives_its_last_worker_with_a_result_on_it(monkeypatch, caplog):
    monkeypatch.setattr(driver, "_UNMANNED_SECONDS", 0)
    monkeypatch.setattr(driver, "_CENSUS_SECONDS", 0)
    works, landed = [Errand("a")], []
    backlog = SimpleNamespace(empty=True, take=lambda count: [works.pop()] if count and works else [])
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, scheduler_kwargs={"dashboard": False}, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        one = driver.Driver(
            client, Task(errand, str), SimpleNamespace(run="r"), backlog, lambda *it: landed.append(it)
        )
        one._fill()
        wait_for(one._finished.qsize)
        cluster.scale(0)
        wait_for(lambda: not client.nthreads())
        stepping = threading.Thread(target=lambda: [one.step() for _ in range(2)], daemon=True)
        stepping.start()
        stepping.join(60)
        assert not stepping.is_alive() and not landed and caplog.text.count("waiting for one") == 1
        cluster.scale(1)
        wait_for(lambda: one.step() or landed)
    assert landed == [(Errand("a"), "A")] and not one.busy


def test_a_decoders_complaint_is_not_believed_of_a_file_that_cannot_be_read_through(tmp_path):
    image = save(tmp_path / "a.png")
    work = Work(Source("a.png", Location.of(image)), replaces=Replaces(finished=True))
    attempt = PageAttempt(error="the file is truncated or damaged", work=work)
    assert not attempt.failed().unreachable
    image.unlink()
    assert attempt.failed().unreachable
