"""From INPUT (a file, folder, bundle, glob or manifest) to a stream of the files that hold its pages."""

import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import chain, groupby

from fsspec.utils import glob_translate

from broadsheet.archive import manifest, ndnp
from broadsheet.archive.bundles import InBundle, enter, is_packed, outermost
from broadsheet.archive.candidates import is_litter, is_plain_page, may_be_page, renamed_if_taken, suffix_of
from broadsheet.archive.dates import check_order
from broadsheet.archive.listing import describe, is_folder, members_of, walk
from broadsheet.archive.named_dates import dated
from broadsheet.archive.own import OWN, OwnFiles
from broadsheet.archive.reach import resolve
from broadsheet.archive.source import Source, printable
from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order

_MAGIC = re.compile(r"[*?\[]")
_REQUESTS_AT_ONCE = 32
_BUNDLES_AT_ONCE = 4  # each has its whole list of members in memory


def discover(
    archive: Location,
    out: Location | None = None,
    wanted: Callable[[str], bool] = bool,
    date_order: str | None = None,
    passed_over: Counter[str] | None = None,
) -> Iterator[Source]:
    """The files of `archive`, whose names are `wanted`, passing over `out`. It must exist.

    Files that are not pages are counted in `passed_over`, by suffix, as the listing goes.
    """
    order = check_order(date_order)
    sieve = _Sieve(wanted, Counter() if passed_over is None else passed_over)
    file = describe(Source(printable(archive.name), archive))
    if file.size is not None and archive.name.lower().endswith(manifest.SUFFIXES):
        return sieve.listed(manifest.read_manifest(file.location, order))
    if file.size is not None and not ndnp.is_batch_file(archive.name):
        return dated(sieve.listed(iter([file])), archive.parent, order)
    root, pattern = _split_glob(archive if file.size is None else archive.parent, file.problem)
    return dated(sieve.found(_files(root, pattern, out, sieve.own)), root, order)


class _Sieve:
    """Opens bundles, ties issues together, and keeps what may be pages."""

    def __init__(self, wanted: Callable[[str], bool], passed_over: Counter[str]) -> None:
        self.own = OwnFiles()
        self._wanted, self._passed_over = wanted, passed_over

    def listed(self, named: Iterator[Source]) -> Iterator[Source]:
        """Files that the user has named, each of which is a page or a bundle."""
        rows = (row for row in named if is_packed(row.name) or self._wanted(row.name))
        for first in rows:
            described = in_order(_described, chain([first], rows), _threads(first))
            for packed, files in groupby(described, _is_bundle):
                yield from (self._unpacked if packed else iter)(files)

    def found(self, files: Iterable[Source]) -> Iterator[Source]:
        for packed, groups in groupby(ndnp.folders(files), lambda group: _is_bundle(group[0])):
            if packed:
                yield from self._unpacked(chain.from_iterable(groups))
            else:
                yield from self._sifted(groups)

    def _unpacked(self, bundles: Iterable[Source]) -> Iterator[Source]:
        for bundle, members in in_order(lambda one: (one, members_of(one)), bundles, _BUNDLES_AT_ONCE):
            if not members and self._wanted(bundle.name):
                self._passed_over[suffix_of(bundle.name)] += 1
            kept = (member for member in members if not is_litter(member.name))
            for page in self._sifted(ndnp.folders(self.own.outside_stores(kept))):
                yield replace(page, metadata={**page.metadata, **_given(bundle, page)})

    def _sifted(self, groups: Iterator[list[Source]]) -> Iterator[Source]:
        for first in groups:
            for pages, others in in_order(self._sift, chain([first], groups), _threads(first[0])):
                self._passed_over.update(others)
                yield from pages

    def _sift(self, files: list[Source]) -> tuple[list[Source], list[str]]:
        """The pages among one file or one issue's, and what each of the others is counted as."""
        if len(files) == 1 and is_plain_page(files[0]) and not self.own.is_image(files[0]):  # as most are
            return (files if self._wanted(files[0].name) else []), []
        ours = [file for file in files if self.own.is_image(file)]
        files = [file for file in files if file not in ours]
        chosen = ndnp.pages_of(files) if files else []
        pages = [source for source in chosen if self._wanted(source.name) and may_be_page(source)]
        names = {page.name for page in pages}
        others = [
            suffix_of(file.name) for file in files if file.name not in names and self._wanted(file.name)
        ]
        return list(map(renamed_if_taken, pages)), others + [OWN for file in ours if self._wanted(file.name)]


def _given(bundle: Source, page: Source) -> dict[str, str | int | None]:
    """What a manifest says of a bundle holds for its pages. An empty cell takes nothing from them."""
    return {key: value for key, value in bundle.metadata.items() if value or key not in page.metadata}


def _is_bundle(source: Source) -> bool:
    return is_packed(source.name) and not source.problem


def _threads(source: Source) -> int:
    return 1 if outermost(source.location).local else _REQUESTS_AT_ONCE


def _described(source: Source) -> Source:
    return renamed_if_taken(describe(source) if source.size is None else source)


def _files(root: Location, pattern: str, out: Location | None, own: OwnFiles) -> Iterator[Source]:
    """The files below `root` that match, less litter and stores."""
    excluded = str(out / "") if out else "\0"
    matches = re.compile(f"{glob_translate(pattern)}|{glob_translate(pattern + '/**')}" if pattern else "")

    def descend(name: str) -> bool:
        folder = root / name
        unwanted = is_litter(name) or str(folder / "") == excluded or not _may_hold(name, pattern)
        return not unwanted and not own.is_store(folder)

    return own.outside_stores(
        source
        for source in walk(root, descend)
        if not is_litter(source.name)
        and not str(source.location).startswith(excluded)
        and matches.match(source.name)
    )


def _split_glob(archive: Location, problem: str | None) -> tuple[Location, str]:
    """The folder to walk and the pattern below it. A name that exists is never taken as a pattern."""
    root, parts = archive, list[str]()
    try:
        while (folder := _as_folder(root)) is None and _MAGIC.search(root.path):
            root, parts = root.parent, [root.name, *parts]
    except PageError as error:
        raise UsageError(f"No pages found in {archive}: {error}.") from None
    if folder is None:
        unreachable = problem and not re.search("not exist|not a file", problem)
        raise UsageError(f"No pages found: {archive}{f': {problem}' if unreachable else ' does not exist'}.")
    return folder, posixpath.join(*parts) if parts else ""


def _as_folder(location: Location) -> Location | None:
    if not location.path:
        return None
    location = resolve(location)
    if is_folder(location):
        return location
    if is_packed(location.name) and not isinstance(location, InBundle):
        bundle = describe(Source("", location))
        return None if bundle.size is None else enter(location, bundle.size, bundle.version)
    return None


def _may_hold(folder: str, pattern: str) -> bool:
    fixed = pattern.partition("**")[0].rstrip("/").split("/") if pattern else []
    return all(not part or fnmatchcase(name, part) for name, part in zip(folder.split("/"), fixed))
