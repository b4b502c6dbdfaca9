"""Where each page's exports go: mirroring the input's folders, never colliding, never outside DIR."""

import hashlib
import os
import posixpath
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from broadsheet.store.records import source_name

_UNSAFE = re.compile(r'[\x00-\x1f\x7f\\:*?"<>|]' if os.name == "nt" else r"[\x00-\x1f\x7f\\:]")
_LONGEST = 200  # bytes in one name, leaving room for suffixes under the usual 255


def export_stems(pages: Iterable[tuple[str, int, int | None]]) -> dict[str, str]:
    """A relative path without a suffix for each (page_id, source_page, source_pages).

    `a.jpg` gives `a` and its third page `a-p0003`. Beside `a.tif` it gives `a.jpg`. Names that would
    still meet, on a file system that ignores case too, get a hash of the page id.
    """
    options = {page_id: _candidates(page_id, number, count) for page_id, number, count in pages}
    while True:
        uses = Counter(_folded(names[0]) for names in options.values())
        clashing = [names for names in options.values() if uses[_folded(names[0])] > 1 and len(names) > 1]
        if not clashing:
            return {page_id: names[0] for page_id, names in options.items()}
        for names in clashing:
            del names[0]


def _candidates(page_id: str, number: int, count: int | None) -> list[str]:
    parts = (part for part in source_name(page_id, count).split("/") if part not in ("", "."))
    name = "/".join(map(_safe, parts)) or "page"
    page = f"-p{number:04d}" if count and count > 1 else ""
    digest = hashlib.blake2b(page_id.encode(), digest_size=8).hexdigest()
    return [posixpath.splitext(name)[0] + page, name + page, f"{name}{page}-{digest}"]


def _safe(part: str) -> str:
    part = _UNSAFE.sub("_", part).encode()[:_LONGEST].decode(errors="ignore")
    return part if part.strip(". ") else "_" * len(part)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
