import time
import uuid
from http.client import HTTPConnection

import pytest

from broadsheet.files import outage
from broadsheet.files.location import Location, Outage, Refused, StorageError
from broadsheet.files.outage import riding_out
from broadsheet.files.rewriting import keeps_every_copy, rewrite
from jobs.bench.s3_proxy import CUT_SHORT, HANG_UP
from tests.processes import free_port
from tests.s3 import refusing


@pytest.fixture
def file(s3, monkeypatch):
    monkeypatch.setattr(outage, "_PAUSE_SECONDS", (0.01, 0.02))
    s3.put("a", b"some bytes")
    return Location.of(s3 / "a", s3.one_try)


@pytest.mark.parametrize("fault", [(429, "TooManyRequests"), (409, "OperationAborted"), CUT_SHORT])
def test_what_botocore_does_not_retry_is_retried(fault, s3, file):
    s3.refuse = refusing(2, fault)
    assert Location.of(s3 / "a", s3.options).read() == b"some bytes" and len(s3.requests) == 3


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ((503, "SlowDown"), Outage),
        ((500, "InternalError"), Outage),
        ((400, "KMS.ThrottlingException"), Outage),
        (HANG_UP, Outage),
        ((403, "AccessDenied"), Refused),
        ((403, "InvalidObjectState"), Refused),
        ((400, "KMS.DisabledException"), Refused),
        ((400, "ExpiredToken"), StorageError),
        ((403, "InvalidAccessKeyId"), StorageError),
    ],
)
def test_a_fault_is_told_by_its_kind_even_from_a_head_request(fault, kind, s3, file):
    s3.refuse = lambda method, path: fault
    for request in (file.read, lambda: file.fs.info(file.path)):
        with (
            pytest.raises(StorageError, match=f"Cannot read s3://{s3.name}/a") as raised,
            file.explained("read"),
        ):
            request()
        assert raised.type is kind


def test_a_run_waits_out_an_outage_in_one_line_but_not_for_ever(s3, file, caplog):
    file.read()
    s3.refuse = refusing(8, HANG_UP)
    with riding_out(600):
        assert file.parent.names() == ["a"]
    assert len(caplog.messages) == 1 and "up to 10 minutes" in caplog.text
    s3.refuse = lambda method, path: (503, "ServiceUnavailable")
    with riding_out(0.2), pytest.raises(StorageError, match=r"has lasted 0\.2 seconds"):
        file.read()


def test_a_server_that_has_never_answered_is_not_waited_for(s3, caplog):
    nowhere = Location.of(s3 / "a", s3.one_try | {"endpoint_url": f"http://127.0.0.1:{free_port()}"})
    with riding_out(600), pytest.raises(Outage, match="Could not connect"):
        nowhere.read()
    assert not caplog.messages


def test_the_aws_retry_variables_are_honoured(s3, monkeypatch):
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "2")
    monkeypatch.setenv("AWS_RETRY_MODE", "legacy")
    s3.refuse = lambda method, path: (503, "SlowDown")
    file = Location.of(s3 / "a", s3.options | {"secret": uuid.uuid4().hex})  # or fsspec reuses a client
    with pytest.raises(Outage):
        file.read()
    assert len(s3.requests) == 2 and file.fs.s3.meta.config.retries["mode"] == "legacy"


def test_a_server_other_than_amazons_is_sent_no_checksums(s3, file):
    s3.screen = lambda headers: (400, "InvalidRequest") if "checksum" in " ".join(headers) else None
    file.write(b"new")
    assert file.read() == b"new"
    file.parent.delete_all(["a", "b"])
    assert file.parent.names() == []


def test_a_standing_client_picks_up_renewed_credentials(s3, tmp_path, monkeypatch):
    def issue(key):
        (tmp_path / "keys").write_text(f"[default]\naws_access_key_id = {key}\naws_secret_access_key = s\n")

    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(tmp_path / "keys"))
    issue("FIRST")
    file = Location.of(s3 / "a", {"endpoint_url": s3.url})
    file.write(b"one")
    s3.screen = lambda headers: (400, "ExpiredToken") if "FIRST" in headers["authorization"] else None
    with pytest.raises(StorageError, match="ExpiredToken"):
        file.read()
    issue("RENEWED")
    assert file.read() == b"one"


def test_rewriting_keeps_one_copy_of_its_own_and_all_of_others(s3, file):
    s3.keep_versions()
    for number in range(4):
        rewrite(file, b"%d" % number)
    assert len(s3.versions("a")) == 2 and file.read() == b"3" and not keeps_every_copy(file)
    s3.refuse = lambda method, path: (403, "AccessDenied") if "versionId" in path else None
    rewrite(file, b"4")
    assert file.read() == b"4" and keeps_every_copy(file)


@pytest.mark.parametrize("name", ["a", "new"])
def test_a_write_that_was_given_up_on_cannot_land_over_a_later_one(name, s3, file):
    file, sent = file.parent / name, []
    s3.screen = lambda headers: sent.append(dict(headers)) if s3.requests[-1][0] == "PUT" else None
    rewrite(file, b"early")
    rewrite(file, b"later")
    late = HTTPConnection("127.0.0.1", s3.upstream_port)
    late.request("PUT", f"/{s3.name}/{name}", b"early", sent[0])
    assert late.getresponse().status == 412 and file.read() == b"later"
    late.close()


def test_a_rewrite_goes_over_a_strangers_write_and_without_conditions_where_there_are_none(s3, file):
    rewrite(file, b"one")
    s3.put("a", b"a stranger's")
    rewrite(file, b"two")
    assert file.read() == b"two"
    s3.screen = lambda headers: (501, "NotImplemented") if "if-match" in headers else None
    rewrite(file, b"three")
    assert file.read() == b"three"


def test_a_pages_clock_stands_still_during_a_request(s3, file, monkeypatch):
    from types import SimpleNamespace

    from broadsheet.execution import watchdog

    timers = []
    monkeypatch.setattr(
        watchdog.faulthandler, "dump_traceback_later", lambda seconds, **_: timers.append(seconds)
    )
    monkeypatch.setattr(watchdog.faulthandler, "cancel_dump_traceback_later", lambda: timers.append(None))
    s3.delay, started = 0.5, time.monotonic()
    with watchdog.deadline(SimpleNamespace(driver=None, page_seconds=100)):
        file.read()
    assert timers[1::2] == [None, None] and timers[2] >= 100 - (time.monotonic() - started) + 0.5
