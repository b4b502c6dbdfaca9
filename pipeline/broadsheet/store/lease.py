"""A lock for object storage, which has none of its own: a file that its holder keeps changing.

No clocks are compared. A newcomer watches the file; if it stays the same, the holder is dead.
"""

import json
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

import psutil

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location, StorageError

BEAT_SECONDS = 3.0
_MISSED_BEATS = 4
_SETTLE_SECONDS = 0.3  # two newcomers may both write; after this, both read the same winner


class Lease:
    def __init__(self, file: Location) -> None:
        self._file = file
        self._holder = {"run": uuid.uuid4().hex, "machine": _machine(), "pid": os.getpid()}
        self._stop = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def acquire(self) -> bool:
        if (seen := self._read()) is not None and self._lives(seen):
            return False
        self._write(0)
        time.sleep(_SETTLE_SECONDS)
        if not self._held():
            return False
        self._heart.start()
        return True

    def check(self) -> None:
        if not self._held():
            raise BroadsheetError(f"Another run has taken over {self._file.parent}, so this one stops.")

    def release(self) -> None:
        self._stop.set()
        self._heart.join()
        with suppress(StorageError):  # left behind, it only delays the next run by some seconds
            if self._held():
                self._file.delete()

    def _lives(self, seen: dict[str, Any]) -> bool:
        if seen.get("machine") == self._holder["machine"] and not psutil.pid_exists(seen["pid"]):
            return False
        for _ in range(2 * _MISSED_BEATS):
            time.sleep(BEAT_SECONDS / 2)
            if (now := self._read()) != seen:
                return now is not None
        return False

    def _beat(self) -> None:
        beat = 0
        while not self._stop.wait(BEAT_SECONDS):
            with suppress(StorageError):  # the run itself reports storage that stays down
                if not self._held():
                    return
                self._write(beat := beat + 1)

    def _held(self) -> bool:
        return (self._read() or {}).get("run") == self._holder["run"]

    def _read(self) -> dict[str, Any] | None:
        try:
            return dict(json.loads(self._file.read()))
        except (FileNotFoundError, ValueError, TypeError):  # an empty one comes with a store copied from disk
            return None

    def _write(self, beat: int) -> None:
        self._file.write(json.dumps(self._holder | {"beat": beat}).encode())


def _machine() -> str:
    """Names the place where a process id means something: a host, and on Linux a container."""
    with suppress(OSError):
        return f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"
    return socket.gethostname()
