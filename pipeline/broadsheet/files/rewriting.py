"""Files that a run writes again and again: on a condition, and without filling a versioned bucket."""

import threading
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from broadsheet.files.faults import Outage, StorageError, s3_status
from broadsheet.files.location import Location

_REMEMBERED = 4096  # files; a run rewrites only a few at a time
_CONDITION_FAILED, _CONDITION_UNKNOWN = (404, 412), (400, 501)  # HTTP statuses
_written: dict[Location, "_Written"] = {}  # the newest that this process wrote
_hoarding: set[str] = set()  # buckets that would not delete a version
_lock = threading.Lock()


class _Written(NamedTuple):
    etag: str | None
    version: str | None


class Seen(NamedTuple):
    data: bytes
    etag: str | None = None
    age: float | None = None  # seconds since it was written, both ends by the server's clock


def look_at(file: Location) -> Seen:
    """As `Location.read`, with what S3 says of the object."""
    if file.protocol != "s3":
        return Seen(file.read())
    reply, age = file.ask_s3("read", "get_object"), None
    with suppress(KeyError, ValueError):
        now = parsedate_to_datetime(reply["ResponseMetadata"]["HTTPHeaders"]["date"])
        age = (now - reply["LastModified"]).total_seconds()
    return Seen(reply["Body"].data, reply.get("ETag"), age)


def rewrite(file: Location, data: bytes) -> None:
    """As `Location.write`, and a request that was given up on cannot land later, over a newer write."""
    if file.protocol != "s3":
        file.write(data)
        return
    etag = last.etag if (last := _written.get(file)) else _etag_of(file)
    while not put_over(file, data, etag):
        tried, etag = etag, _etag_of(file)
        if etag == tried:  # the condition held, so this server cannot test one
            put(file, data)
            return


def put_over(file: Location, data: bytes, etag: str | None) -> bool:
    """`put`, if the object has this ETag, or with None if there is none. False if S3 refuses that."""
    try:
        put(file, data, **{"IfMatch": etag} if etag else {"IfNoneMatch": "*"})
    except StorageError as error:
        if isinstance(error, Outage) or s3_status(error) not in (*_CONDITION_FAILED, *_CONDITION_UNKNOWN):
            raise
        return False
    return True


def put(file: Location, data: bytes, **conditions: str) -> None:
    """As `Location.write`. A versioned bucket loses the copy that this process wrote before, no other."""
    if file.protocol != "s3":
        file.write(data)
        return
    reply = file.ask_s3("write", "put_object", Body=data, **conditions)
    _supersede(file, _Written(reply.get("ETag"), reply.get("VersionId")))


def remove(file: Location) -> None:
    """As `Location.delete`, for a file that `rewrite` wrote."""
    file.delete()
    _supersede(file, None)


def keeps_every_copy(place: Location) -> bool:
    """Whether the bucket has turned out to be versioned, and not to let `rewrite` delete a version."""
    return place.protocol == "s3" and place.path.partition("/")[0] in _hoarding


def _etag_of(file: Location) -> str | None:
    with suppress(FileNotFoundError):
        return file.ask_s3("read", "head_object").get("ETag")
    return None


def _supersede(file: Location, now: _Written | None) -> None:
    with _lock:
        earlier = _written.pop(file, _Written(None, None)).version
        if now:
            _written[file] = now
        if len(_written) > _REMEMBERED:
            del _written[next(iter(_written))]
    if earlier not in (None, "null", now and now.version) and not keeps_every_copy(file):
        try:
            file.ask_s3("delete", "delete_object", VersionId=earlier)
        except (Outage, FileNotFoundError):
            pass  # one copy more is not worth waiting for
        except StorageError:
            _hoarding.add(file.path.partition("/")[0])
