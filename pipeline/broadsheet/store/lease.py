"""A lock for object storage, which has none of its own: a file that its holder keeps changing.

No clocks are compared. A newcomer watches the file; if it stays the same, the holder is dead. Each write is
conditional on what was last read, so of two writers only one succeeds.
"""

import json
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from broadsheet.errors import BroadsheetError
from broadsheet.files.faults import StorageError
from broadsheet.files.location import Location
from broadsheet.files.outage import at_once, storage_is_down
from broadsheet.files.rewriting import look_at, put, put_over, remove

BEAT_SECONDS = 3.0
_MISSED_BEATS = 4
_SETTLE_SECONDS = 0.3  # a server may ignore conditions; after this, two newcomers read the same winner


class _Claim(NamedTuple):
    holder: dict[str, Any]  # empty if nobody has one
    etag: str | None = None  # None if there is no file
    age: float | None = None


class Lease:
    def __init__(self, file: Location) -> None:
        self._file = file
        self._holder = {"run": uuid.uuid4().hex, "machine": _machine(), "pid": os.getpid()}
        self._conditional = file.protocol == "s3"
        self._stop = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def acquire(self) -> bool:
        claim = self._read()
        if claim.holder and self._lives(claim):
            return False
        self._write(0, self._read_again(claim))
        time.sleep(_SETTLE_SECONDS)
        if not self._is_ours(self._read()):
            return False
        self._heart.start()
        return True

    def check(self) -> None:
        if not self._is_ours(self._read()):
            raise BroadsheetError(f"Another run has taken over {self._file.parent}, so this one stops.")

    def release(self, in_a_hurry: bool = False) -> None:
        """Left behind, the file only delays the next run by some seconds."""
        self._stop.set()
        if not (in_a_hurry and storage_is_down()):
            self._heart.join()
            with suppress(StorageError), at_once():
                if self._is_ours(self._read()):
                    remove(self._file)

    def is_held(self) -> bool:
        """By anyone who lives. Nothing is written."""
        claim = self._read()
        if not claim.holder or self._is_known_dead(claim):
            return False
        return self._lives(claim) if claim.age is None else claim.age <= BEAT_SECONDS * _MISSED_BEATS

    def _lives(self, claim: _Claim) -> bool:
        if self._is_known_dead(claim):
            return False
        for _ in range(2 * _MISSED_BEATS):
            time.sleep(BEAT_SECONDS / 2)
            if (now := self._read().holder) != claim.holder:
                return bool(now)
        return False

    def _read_again(self, claim: _Claim) -> _Claim:
        """What to write over: `claim`, unless its holder has left while it was watched."""
        return now if claim.holder and not (now := self._read()).holder else claim

    def _is_known_dead(self, claim: _Claim) -> bool:
        here = claim.holder.get("machine") == self._holder["machine"]
        return here and not psutil.pid_exists(claim.holder["pid"])

    def _is_ours(self, claim: _Claim) -> bool:
        return claim.holder.get("run") == self._holder["run"]

    def _beat(self) -> None:
        beat = 0
        while not self._stop.wait(BEAT_SECONDS):
            with suppress(StorageError):  # the run itself reports storage that stays down
                if not self._is_ours(claim := self._read()) or self._stop.is_set():
                    return
                self._write(beat := beat + 1, claim)

    def _read(self) -> _Claim:
        try:
            seen = look_at(self._file)
        except FileNotFoundError:
            return _Claim({})
        with suppress(ValueError, TypeError):
            return _Claim(dict(json.loads(seen.data)), seen.etag, seen.age)
        return _Claim({}, seen.etag)  # an empty one comes with a store copied from disk

    def _write(self, beat: int, over: _Claim) -> None:
        """Writes nothing if the file is no longer `over`."""
        data = json.dumps(self._holder | {"beat": beat}).encode()
        if self._conditional:
            if put_over(self._file, data, over.etag) or self._read().etag != over.etag:
                return
            self._conditional = False  # the condition held, so this server cannot test one
        put(self._file, data)


def _machine() -> str:
    """Names the place where a process id means something. Host names repeat, so one boot of one host,
    and on Linux one container."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.readlink('/proc/self/ns/pid')}"
    return f"{socket.gethostname()} {psutil.boot_time()}"
