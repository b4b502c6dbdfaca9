"""Writing and removing all of a page's own objects: its arrays, its lines and its words."""

import shutil

from broadsheet.files.location import Location
from broadsheet.layout import Layout
from broadsheet.store.arrays import GROUP_FILES, encode_arrays
from broadsheet.store.lines import encode_lines
from broadsheet.store.paths import lines_path, words_path, zarr_path


def write_page(store: Location, page_id: str, layout: Layout) -> str:
    """Write the page's six objects, and return its group's path. Writing twice is harmless."""
    group, arrays, lines = zarr_path(page_id), encode_arrays(page_id, layout), encode_lines(page_id, layout)
    if store.local:  # a glob over all pages' lines must never meet half a file
        (store / group).write_all(arrays)
        (store / lines_path(group)).write(lines, via=store / "catalog")
    else:
        store.write_all(
            {f"{group}/{name}": data for name, data in arrays.items()} | {lines_path(group): lines}
        )
    return group


def delete_page(store: Location, group: str) -> None:
    store.delete_all([words_path(group), lines_path(group), *(f"{group}/{name}" for name in GROUP_FILES)])
    if store.local:
        shutil.rmtree((store / group).path, ignore_errors=True)
