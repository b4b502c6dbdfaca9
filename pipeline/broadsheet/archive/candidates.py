"""Which files may be pages. A name decides only that; a file's content decides how it is read."""

import posixpath
import re
from dataclasses import replace

from broadsheet.archive.bundles import is_packed
from broadsheet.archive.formats import HEAD_BYTES, looks_bundled, reader_for
from broadsheet.archive.reach import MISSING, NOT_A_FILE, Unreachable, read_file
from broadsheet.archive.source import Source, open_source
from broadsheet.errors import PageError

NO_SUFFIX = "no suffix"
# Files that are named as neither of these are sniffed.
_PAGE_SUFFIXES = frozenset(
    ".jpg .jpeg .jpe .jfif .png .tif .tiff .jp2 .j2k .j2c .jpx .jpf .pdf "  # noqa: SIM905
    ".webp .avif .bmp .gif .pbm .pgm .ppm .pnm".split()
)
_SIDECAR_SUFFIXES = frozenset(
    ".xml .xsd .xmp .txt .csv .tsv .json .jsonl .html .htm .hocr .css .js .md .md5 .sha1 .sha256 .log "  # noqa: SIM905
    ".toml .parquet .xlsx .docx".split()
)
_LITTER = re.compile(
    r"(^|/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini|__MACOSX|@eaDir|\.AppleDouble|\.git"
    r"|\.ipynb_checkpoints|\.snapshot|\.Trash[^/]*|\$RECYCLE\.BIN|lost\+found|\.broadsheet-export)(/|$)",
    re.IGNORECASE,
)
_AS_A_PAGE = re.compile(r"(.+)#([1-9]\d{0,4})", re.DOTALL)
_SUFFIX = re.compile(r"(?<=[^/])\.(?!\d+$)[a-z0-9]{1,10}$")


def is_litter(path: str) -> bool:
    return bool(_LITTER.search(path))


def suffix_of(name: str) -> str:
    """What a file is counted under. `scan.0001` has none, or a summary might have millions of them."""
    return match[0] if (match := _SUFFIX.search(name.lower())) else NO_SUFFIX


def is_plain_page(source: Source) -> bool:
    """Whether its suffix says that it is a page."""
    return suffix_of(source.name) in _PAGE_SUFFIXES


def may_be_page(source: Source) -> bool:
    suffix = suffix_of(source.name)
    if suffix in _PAGE_SUFFIXES or (source.problem or "").startswith(("the folder", "the issue")):
        return True
    if is_packed(source.name):  # one that could be opened has given way to its members
        return True
    if suffix in _SIDECAR_SUFFIXES or not source.size:
        return False
    try:
        head = read_file(source.location, HEAD_BYTES)
    except PageError:
        return True  # it may be a page, so let it fail in the open
    return reader_for(head) is not None or (suffix == NO_SUFFIX and looks_bundled(head))


def renamed_if_taken(source: Source) -> Source:
    """A file `a.tif#2` is called `./a.tif#2` if that is also the id of a page of `a.tif`.

    No other file can have that name, and it is still the file's path.
    """
    if "#" not in source.name or not (match := _AS_A_PAGE.fullmatch(source.location.name)):
        return source
    try:
        with open_source(source.location.parent / match[1]) as document:
            taken = document.page_count >= max(int(match[2]), 2)
    except Unreachable as error:
        taken = str(error) not in (MISSING, NOT_A_FILE) and "directory" not in str(error)
    except PageError:
        taken = False
    if not taken:
        return source
    folder, name = posixpath.split(source.name)
    return replace(source, name=posixpath.join(folder, ".", name), aliases=(*source.aliases, source.name))
