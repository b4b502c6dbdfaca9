"""What a `Layout` and a store's `Page` have in common, so that either can be drawn or exported."""

from collections import defaultdict
from typing import Protocol

from broadsheet.layout import Line, Points, Region, Story


class Content(Protocol):
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...
    @property
    def regions(self) -> tuple[Region, ...]: ...
    @property
    def lines(self) -> tuple[Line, ...]: ...
    @property
    def stories(self) -> tuple[Story, ...]: ...
    @property
    def orientation(self) -> int: ...
    @property
    def sheet(self) -> Points: ...


def by_story(content: Content) -> list[tuple[Story | None, list[Region]]]:
    """All but the rules, in reading order: each story with its regions, and any other region alone."""
    stories = {story.story_id: story for story in content.stories}
    runs: dict[tuple[bool, int], tuple[Story | None, list[Region]]] = {}
    for region in content.regions:
        if region.kind != "rule":
            story = stories.get(region.story_id or 0)
            key = (True, story.story_id) if story else (False, region.region_id)
            runs.setdefault(key, (story, []))[1].append(region)
    return list(runs.values())


def lines_by_region(content: Content) -> defaultdict[int, list[Line]]:
    """The lines of each text region, by `region_id`."""
    text = {region.region_id for region in content.regions if region.kind == "text"}
    lines = defaultdict(list)
    for line in content.lines:
        if line.region_id in text:
            lines[line.region_id].append(line)
    return lines
