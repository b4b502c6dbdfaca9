"""A bundle's table of contents, and the limits on it."""

import posixpath
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from broadsheet.errors import PageError

MAX_MEMBERS = 100_000  # an NDNP batch of 10,000 pages has about 45,000 files
MAX_MEMBER_BYTES = 4 << 30  # the largest page, in 48-bit colour, has 3.6 GB
MAX_SWELLING = 100  # scans that are stored raw pack to a twentieth at best
ANY_SWELLING_BYTES = 1 << 30  # up to which a bundle may pack as well as it likes
CHANGED = "the bundle has changed since it was listed; run again"


class Member(NamedTuple):
    name: str
    size: int  # unpacked
    start: int  # of its header
    end: int
    check: int  # a ZIP's CRC of the content, or a TAR's checksum of the header
    method: int | None = None  # of compression in a ZIP; None in a TAR
    version: str = ""  # empty if the bundle does not tell one version of it from another
    problem: str | None = None


@dataclass
class Contents:
    members: dict[str, Member] = field(default_factory=dict)
    problem: str | None = None  # why there may be more

    def add(self, member: Member) -> None:
        """Under a name that stays inside the bundle, and that no other member has."""
        check_count(len(self.members) + 1)
        name = plain_name(member.name)
        if name in self.members:
            stem, suffix = posixpath.splitext(name)
            # Counting from the number of members, a name that is given a million times costs no more.
            names = (f"{stem}~{number}{suffix}" for number in count(len(self.members) + 1))
            name = next(name for name in names if name not in self.members)
        if member.size > MAX_MEMBER_BYTES:
            member = member._replace(
                problem=f"the file unpacks to {member.size:,} bytes; "
                f"the limit in a bundle is {MAX_MEMBER_BYTES >> 30} GiB"
            )
        self.members[name] = member._replace(name=name)


def plain_name(name: str) -> str:
    parts = (part for part in name.replace("\\", "/").split("/") if part not in ("", "."))
    return "/".join("__" if part == ".." else part for part in parts) or "_"


def check_count(members: int) -> None:
    if members > MAX_MEMBERS:
        raise too_many()


def too_many() -> PageError:
    return PageError(f"the bundle has more than the limit of {MAX_MEMBERS:,} members; split or unpack it")


def check_swelling(unpacked: int, packed: int) -> None:
    if unpacked > max(ANY_SWELLING_BYTES, MAX_SWELLING * packed):
        raise PageError(
            f"the bundle unpacks to {unpacked:,} bytes, past the limit of {MAX_SWELLING} times its own size"
        )
