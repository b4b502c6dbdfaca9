import json
import os
import socket

import pytest

import broadsheet
from broadsheet.files.location import Location
from broadsheet.store import lease
from broadsheet.store.lock import is_locked, locked
from tests.processes import wait_for


@pytest.fixture
def store(s3, monkeypatch):
    monkeypatch.setattr(lease, "BEAT_SECONDS", 0.5)
    return Location.of(s3 / "out", s3.options)


def claim(**fields):
    return json.dumps({"run": "other", "machine": "elsewhere", "pid": 1, "beat": 7} | fields).encode()


def test_a_live_lease_refuses_a_second_run_and_a_dead_one_does_not(s3, store):
    with (
        locked(store),
        pytest.raises(broadsheet.BroadsheetError, match="Another run is writing"),
        locked(store),
    ):
        pass
    assert not is_locked(store)
    s3.put("out/.lock", claim())
    with locked(store) as check:
        check()
        s3.put("out/.lock", b'{"run": "usurper"}')
        with pytest.raises(broadsheet.BroadsheetError, match="taken over"):
            check()


@pytest.mark.parametrize("left_behind", [None, b""])
def test_of_two_that_find_it_free_the_slower_writes_nothing(left_behind, s3, store):
    if left_behind is not None:
        s3.put("out/.lock", left_behind)
    s3.refuse = lambda method, path: s3.put("out/.lock", claim()) if method == "PUT" else None
    with pytest.raises(broadsheet.BroadsheetError, match="Another run is writing"), locked(store):
        pass
    assert (store / ".lock").read() == claim()


def test_a_late_beat_does_not_take_the_lease_back(s3, store):
    def take_over(method, path):
        if method == "PUT":
            s3.put("out/.lock", claim())
            s3.refuse = lambda method, path: None

    with locked(store):
        s3.refuse = take_over
        wait_for(lambda: s3.refuse is not take_over)
    assert (store / ".lock").read() == claim()


@pytest.mark.skipif(not os.path.exists("/proc/self/ns/pid"), reason="it needs Linux")
def test_a_machine_of_the_same_name_is_not_taken_for_this_one(s3, store, monkeypatch):
    monkeypatch.setattr(lease, "BEAT_SECONDS", 60)
    namesake = f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"
    s3.put("out/.lock", claim(machine=namesake, pid=2**30))
    assert is_locked(store)
    s3.put("out/.lock", claim(machine=lease._machine(), pid=2**30))
    assert not is_locked(store)


@pytest.mark.parametrize("answer", [(501, "NotImplemented"), (412, "PreconditionFailed")])
def test_a_server_without_conditional_writes_is_locked_without(answer, s3, store):
    s3.screen = lambda headers: answer if {"if-match", "if-none-match"} & set(headers) else None
    with locked(store) as check:
        wait_for(lambda: json.loads((store / ".lock").read())["beat"])
        check()


def test_a_versioned_bucket_keeps_no_beats(s3, store):
    s3.keep_versions()
    with locked(store):
        wait_for(lambda: json.loads((store / ".lock").read())["beat"] > 1)
    assert not s3.versions("out/.lock")
