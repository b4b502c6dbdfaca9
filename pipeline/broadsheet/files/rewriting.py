"""Files that a run writes again and again: on a condition, and without filling a versioned bucket."""

import threading
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from broadsheet.files.faults import Outage, StorageError
from broadsheet.files.location import Location

_REMEMBERED = 4096  # files; a run rewrites only a few at a time
_versions: dict[Location, str] = {}  # the newest that this process wrote
_hoarding: set[str] = set()  # buckets that would not delete a version
_lock = threading.Lock()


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


def rewrite(file: Location, data: bytes, **conditions: str) -> None:
    """As `Location.write`. A versioned bucket then loses the copy that this process wrote before, no other.

    `conditions` are S3's IfMatch or IfNoneMatch.
    """
    if file.protocol != "s3":
        file.write(data)
        return
    reply = file.ask_s3("write", "put_object", Body=data, **conditions)
    _supersede(file, reply.get("VersionId"))


def remove(file: Location) -> None:
    """As `Location.delete`, for a file that `rewrite` wrote."""
    file.delete()
    _supersede(file, None)


def keeps_every_copy(place: Location) -> bool:
    """Whether the bucket has turned out to be versioned, and not to let `rewrite` delete a version."""
    return place.protocol == "s3" and place.path.partition("/")[0] in _hoarding


def _supersede(file: Location, version: str | None) -> None:
    with _lock:
        earlier = _versions.pop(file, None)
        if version not in (None, "null"):
            _versions[file] = str(version)
        if len(_versions) > _REMEMBERED:
            del _versions[next(iter(_versions))]
    if earlier not in (None, version) and not keeps_every_copy(file):
        try:
            file.ask_s3("delete", "delete_object", VersionId=earlier)
        except (Outage, FileNotFoundError):
            pass  # one copy more is not worth waiting for
        except StorageError:
            _hoarding.add(file.path.partition("/")[0])
