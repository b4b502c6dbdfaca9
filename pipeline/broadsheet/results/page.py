"""One page of a store."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from broadsheet.archive.formats.base import Scan
from broadsheet.archive.reopen import Sources
from broadsheet.errors import BroadsheetError, PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.layout import Line, Points, Region, Story
from broadsheet.results import display
from broadsheet.results.cutting import cut, thumbnail
from broadsheet.results.overlay import ColourBy, draw_overlay, fitted
from broadsheet.results.stored import StoredRegion, StoredStory
from broadsheet.results.upright import Boxed, turned
from broadsheet.store.arrays import read_array
from broadsheet.store.lines import read_lines
from broadsheet.store.records import DONE, PAGES, region_fields, stories_of
from broadsheet.store.words import read_text
from broadsheet.text.page import PageText, Word

if TYPE_CHECKING:
    from broadsheet.results.stages import TextureStages

_SHOWN = (
    "page_id",
    "status",
    "error",
    "width",
    "height",
    "stories",
    "text_regions",
    "picture_regions",
    "rule_regions",
    "confidence",
    "warnings",
    "text_source",
)
_OWN_COLUMNS = frozenset(PAGES.names)


class Page:
    """A page's catalog row (`info`), and what is on it in reading order. Pixels are read when asked for.

    From a selection of some regions, it has just those, their lines, and the whole stories that they are in.
    """

    def __init__(
        self,
        info: dict[str, Any],
        regions: Iterable[dict[str, Any]],
        store: Location,
        sources: Sources,
        stories: Iterable[dict[str, Any]] = (),
        matching: Collection[int] | None = None,
    ) -> None:
        self.info, self.page_id = info, info["page_id"]
        self.width: int = info["width"]
        self.height: int = info["height"]
        self.orientation: int = info["orientation"] or 0
        self.sheet: Points = tuple(map(tuple, info["sheet_polygon"] or ()))
        self._region_rows = sorted(regions, key=lambda row: row["order"])
        self._story_rows, self._matching = list(stories), matching
        self._store, self._sources = store, sources

    @property
    def metadata(self) -> dict[str, Any]:
        """The columns of `info` that came with the page, such as its title and date."""
        return {name: value for name, value in self.info.items() if name not in _OWN_COLUMNS}

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        wanted = self._matching
        return self._regions_in(wanted) if wanted is not None else self._all_regions

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """The lines of type. There are none if the method that made the page gives none."""
        lines, wanted = read_lines(self._store, self.info), self._matching
        return lines if wanted is None else tuple(line for line in lines if line.region_id in wanted)

    @cached_property
    def stories(self) -> tuple[StoredStory, ...]:
        """Each is a `Story` that also has `headline` and `text`."""
        told, twin = {region.story_id for region in self.regions}, self._twin()
        stories = stories_of(self._story_rows, self._all_regions)
        return tuple(StoredStory(**vars(story), _page=twin) for story in stories if story.story_id in told)

    @property
    def text(self) -> str | None:
        """The whole page's, with a blank line between paragraphs. None until `read` has given it some."""
        return None if self._text is None else self._text.text

    @property
    def words(self) -> tuple[Word, ...]:
        """The whole page's words as printed, each with its box, `line_id`, `region_id` and `story_id`."""
        return () if self._text is None else self._text.words

    @cached_property
    def mask(self) -> np.ndarray:
        """The class of each cell: 0 background, 1 text, 2 picture, 3 rule."""
        return self._array("mask")

    @cached_property
    def labels(self) -> np.ndarray:
        """The `region_id` of each cell, 0 for none."""
        return self._array("labels")

    def image(self) -> Image.Image:
        """The source page as displayed, at full size, in 8-bit grey or RGB."""
        return Image.fromarray(self._pixels)

    def overlay(self, long_side: int = 1400, by: ColourBy = "kind") -> Image.Image:
        """The page with its regions coloured by "kind", "role" or "story".

        By kind, text is blue, pictures are orange and rules purple.
        """
        with self._scan() as scan:
            grey = fitted(scan.grey(long_side), long_side)
            return draw_overlay(grey, scan.width, scan.height, self.regions, by)

    def crop(self, region: Region | Story | int, masked: bool | None = None) -> Image.Image:
        """The box of a region, of the one with that `region_id`, or of a story: upright, at full resolution.

        If `masked`, all that lies outside the outlines is paper. A story is so unless told otherwise.
        """
        item: Any = region  # a row of `regions.itertuples()` or of `stories.itertuples()` will do too
        if not hasattr(item, "x0"):
            if not (found := self._regions_in([item])):
                raise UsageError(f"{self.page_id} has no region {region}.")
            item = found[0]
        if masked is None:
            masked = not hasattr(item, "region_id")
        piece = cut(self._pixels, (self.width, self.height), item, self._parts(item) if masked else ())
        return turned(Image.fromarray(piece), self.orientation)

    def texture(self) -> "TextureStages":
        """Compute again the texture stages that the default method starts from."""
        from broadsheet.results.stages import texture_stages

        with self._scan() as scan:
            return texture_stages(scan)

    def __repr__(self) -> str:
        state = (
            f"{len(self.regions)} regions" if self.info["status"] == DONE else f"failed: {self.info['error']}"
        )
        return f"<Page {self.page_id!r}, {state}>"

    def _repr_html_(self) -> str:
        table = display.facts({name: self.info[name] for name in _SHOWN} | self.metadata)
        try:
            overlay = turned(self.overlay(800, "story" if self.stories else "kind"), self.orientation)
            return display.side_by_side([display.figure(overlay, self.page_id), table])
        except BroadsheetError as error:
            return table + display.note(str(error))

    @cached_property
    def _all_regions(self) -> tuple[Region, ...]:
        return self._regions_in({row["region_id"] for row in self._region_rows})

    def _regions_in(self, wanted: Collection[int]) -> tuple[Region, ...]:
        twin = self._twin()
        rows = (row for row in self._region_rows if row["region_id"] in wanted)
        return tuple(StoredRegion(**region_fields(row), _page=twin) for row in rows)

    def _twin(self) -> "Page":
        """For regions and stories to refer to. Were it this page, the cycle would hold on to its pixels."""
        return Page(self.info, self._region_rows, self._store, self._sources, self._story_rows)

    def _parts(self, item: Any) -> Sequence[Region]:
        """The regions of a story, or a region itself."""
        key = "region_id" if hasattr(item, "region_id") else "story_id"
        return self._regions_in(
            {row["region_id"] for row in self._region_rows if row[key] == getattr(item, key)}
        )

    def _thumbnail(
        self, scan: Scan, item: Boxed, long_side: int, masked: bool = False, marked: Iterable[Boxed] = ()
    ) -> Image.Image:
        only = self._parts(item) if masked else ()
        return turned(thumbnail(scan, item, long_side, only, marked), self.orientation)

    @cached_property
    def _text(self) -> PageText | None:
        return read_text(self._store, self.info)

    @cached_property
    def _pixels(self) -> np.ndarray:
        with self._scan() as scan:
            return np.asarray(scan.image())

    def _array(self, name: str) -> np.ndarray:
        if self.info["status"] != DONE:
            raise PageError(f"{self.page_id} has no {name} because it failed: {self.info['error']}")
        return read_array(self._store, self.info["zarr_path"], name)

    def _scan(self) -> AbstractContextManager[Scan]:
        return self._sources.scan(self.info)
