import os
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import broadsheet
from broadsheet.archive import source
from broadsheet.archive.discover import discover
from broadsheet.files.location import Location
from tests.pages import catalog, save, save_archive
from tests.processes import cli
from tests.s3 import SECRET


@pytest.fixture
def run_s3(run, s3):
    def run_s3(input="in", out="out", **settings):
        return run(
            s3 / input, s3 / out, **{"input_options": s3.options, "out_options": s3.options} | settings
        )

    return run_s3


def test_s3_to_s3_in_seven_requests_a_page_and_with_no_secret_stored(run_s3, s3, tmp_path):
    save_archive(tmp_path / "in", 5)
    save(tmp_path / "in/é [1] #2 100% a+b?.png")
    s3.upload(tmp_path / "in", "in")
    assert run_s3(out="in/out").done == 6
    by_page = Counter(
        method
        for method, path, _ in s3.requests
        if path.endswith((".png", "0.0")) or (path.count("/") > 4 and "catalog" not in path)
    )
    assert by_page == {"GET": 6, "PUT": 6 * 6 + 1}  # and the group above the pages
    assert sum(not path.endswith(".lock") for _, path, _ in s3.requests) < 42 + 60  # the rest is by run
    assert run_s3(out="in/out").skipped == 6
    out = s3.download("in/out", tmp_path / "out")
    assert not any(SECRET.encode() in file.read_bytes() for file in out.rglob("*") if file.is_file())
    assert SECRET not in catalog(out).to_csv()
    assert broadsheet.open(s3 / "in/out", out_options=s3.options).page("p001.png").mask.any()

    s3.put("in/p001.png", save(tmp_path / "new.png", seed=7).read_bytes())
    assert run_s3(out="in/out").done == 1


def test_a_large_file_waits_on_disk_if_it_can_and_still_fails_alone(s3, monkeypatch):
    monkeypatch.setattr(source, "LARGE_BYTES", 200)
    s3.put("big.tif", data := bytes(range(256)))
    file = Location.of(s3 / "big.tif", s3.options)
    with source.fetch(file, large=True) as stream:
        assert os.pread(stream.fileno(), 1000, 0) == data
    s3.refuse = lambda method, path: (403, "AccessDenied")
    with pytest.raises(broadsheet.PageError, match="access to the file was refused"):
        source.fetch(file, large=True)
    s3.refuse = lambda method, path: None
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    assert source.fetch(file, large=True).read() == data


def test_listing_is_paged_and_streamed(s3):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: s3.put(f"in/{number:04d}.png", b"x"), range(1300)))
    sources = discover(Location.of(s3 / "in", s3.options))
    assert next(sources).name == "0000.png"
    assert not any("continuation-token" in path for _, path, _ in s3.requests)
    assert len(list(sources)) == 1299 and len(s3.requests) < 8


def test_a_manifest_and_a_glob_on_s3(run_s3, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 2), "in")
    s3.put("lists/pages.csv", b"image,title\n../in/p000.png,Post\n../in/gone.png,Post\n")
    summary = run_s3("lists/pages.csv")
    assert (summary.done, summary.last_error) == (1, "../in/gone.png: the file does not exist")
    assert run_s3("in/*1.png", "globbed").done == 1


def test_a_manifest_on_disk_may_name_pages_on_s3(run, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 1), "in")
    (tmp_path / "pages.csv").write_text(f"image\n{s3 / 'in/p000.png'}")
    assert run(tmp_path / "pages.csv", input_options=s3.options).done == 1


def test_anonymous_input_with_a_signed_out(run_s3, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 1), "in", ACL="public-read")
    assert run_s3(input_options={"anon": True, "endpoint_url": s3.url}).done == 1
    assert {bool(signature) for _, path, signature in s3.requests if "/in" in path} == {False}
    assert {bool(signature) for _, path, signature in s3.requests if "/out" in path} == {True}


def test_transient_errors_are_retried(run_s3, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 2), "in")
    numbers = count(1)
    s3.refuse = lambda method, path: (503, "SlowDown") if next(numbers) % 9 == 0 else None
    assert run_s3().done == 2


def test_one_forbidden_object_fails_alone_but_expired_credentials_stop_the_run(run_s3, s3, tmp_path):
    s3.upload(save_archive(tmp_path / "in", 2), "in")
    s3.refuse = lambda method, path: (400, "ExpiredToken") if path.endswith(".png") else None
    with pytest.raises(broadsheet.BroadsheetError, match="ExpiredToken"):
        run_s3()
    s3.refuse = lambda method, path: (403, "AccessDenied") if path.endswith("1.png") else None
    summary = run_s3()
    assert (summary.done, summary.last_error) == (1, "p001.png: access to the file was refused")


def test_wrong_credentials_and_missing_buckets_stop_the_run_in_one_line(s3, tmp_path):
    save_archive(tmp_path / "in", 1)
    results = [
        cli("run", *places, env=s3.env)
        for places in (("s3://absent/in", tmp_path / "out"), (tmp_path / "in", "s3://absent/out"))
    ]
    s3.refuse = lambda method, path: (403, "InvalidAccessKeyId")
    results.append(cli("run", s3 / "in", tmp_path / "out", env=s3.env))
    for result, cause in zip(results, ("'absent' does not exist", "'absent' does not exist", "credentials")):
        assert result.returncode == 1 and result.stderr.count("\n") == 1
        assert cause in result.stderr and SECRET not in result.stderr
