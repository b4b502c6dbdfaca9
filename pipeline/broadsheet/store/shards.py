"""One archive split among independent runs. Each shard is a whole store, in a folder of its own below OUT."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any

from broadsheet.errors import UsageError
from broadsheet.files.location import Location
from broadsheet.store.root import check_usable, find_root, is_litter

_NAME = re.compile(r"shard-(\d+)-of-(\d+)")


@dataclass(frozen=True)
class Shard:
    number: int  # from 1
    count: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        match = re.fullmatch(r"\s*(\d+)\s*/\s*(\d+)\s*", text)
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise UsageError(f"The shard '{text}' is not valid. Give K/N with K from 1 to N, such as 3/16.")
        return cls(int(match[1]), int(match[2]))

    @property
    def name(self) -> str:
        return f"shard-{self.number:04d}-of-{self.count:04d}"

    def owns(self, file_name: str) -> bool:
        """By the name alone, so that runs agree without talking, and new files move no old ones."""
        digest = hashlib.blake2b(file_name.encode(), digest_size=8).digest()
        return int.from_bytes(digest) % self.count == self.number - 1


def shards_in(out: Location) -> list[Shard]:
    if out.local and not out.fs.isdir(out.path):
        return []
    return [Shard(int(match[1]), int(match[2])) for match in map(_NAME.fullmatch, out.names()) if match]


def check_siblings(out: Location, shard: Shard | None, recipe: dict[str, Any]) -> None:
    """Raise unless OUT holds nothing, or only shards of the same split that were made the same way."""
    others = shards_in(out)
    if counts := {other.count for other in others} - {shard and shard.count}:
        raise UsageError(
            f"{out} is split into {min(counts)} shards. Give --shard K/{min(counts)}, or a new OUT."
        )
    if shard is None:
        return
    if any(not _NAME.fullmatch(name) and name != "index" and not is_litter(name) for name in out.names()):
        raise UsageError(f"{out} holds something other than shards. Give a new or empty folder.")
    if started := next((out / other.name for other in others if find_root(out / other.name)), None):
        check_usable(started, recipe)
