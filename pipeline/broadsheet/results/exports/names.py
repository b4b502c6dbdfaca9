"""Where each page's exports go: mirroring the input's folders, never colliding, never outside DIR."""

import hashlib
import os
import posixpath
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from broadsheet.store.records import source_name

_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]' if os.name == "nt" else r"[\x00-\x1f\x7f/\\]")
_LONGEST = 200  # bytes in one name, leaving room for suffixes under the usual 255

PageKey = tuple[str, int, int | None]  # page_id, source_page, source_pages


class Names:
    """`a.jpg` gives `a`, and its third page `a-p0003`. Beside `a.tif` it gives `a.jpg`.

    Names that would still meet, even on a file system that ignores case, get a hash of the page id.
    All the store's pages are counted, so that a page's name does not depend on the selection.
    """

    def __init__(self, pages: Iterable[PageKey]) -> None:
        claims = (claim for page in pages for claim in set(map(_folded, _candidates(*page))))
        names, counts = np.unique(np.fromiter(claims, np.int64), return_counts=True)
        self._contested = set(names[counts > 1].tolist())

    def stem(self, page: PageKey) -> str:
        """A relative path without a suffix."""
        candidates = _candidates(*page)
        digest = hashlib.blake2b(page[0].encode(), digest_size=8).hexdigest()
        return next(
            (name for name in candidates if _folded(name) not in self._contested), f"{candidates[1]}-{digest}"
        )


def _candidates(page_id: str, number: int, count: int | None) -> tuple[str, str]:
    parts = (part for part in source_name(page_id, count).split("/") if part not in ("", "."))
    name = "/".join(map(safe, parts)) or "page"
    page = f"-p{number:04d}" if count and count > 1 else ""
    return posixpath.splitext(name)[0] + page, name + page


def safe(part: str) -> str:
    """As one name in a path."""
    part = _UNSAFE.sub("_", part).encode()[:_LONGEST].decode(errors="ignore")
    return part if part.strip(". ") else "_" * len(part)


def _folded(name: str) -> int:
    return hash(unicodedata.normalize("NFC", name).casefold())
