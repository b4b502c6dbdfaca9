"""The store's root group, which says how every page in it was made."""

import json
from typing import Any

from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.files.location import TEMPORARY, Location
from broadsheet.layout import CLASSES
from broadsheet.version import __version__

FORMAT_VERSION = 2
RECIPE = ("method", "settings", "model_hash")  # the attributes that decide the result
LOCK = ".lock"
_HARMLESS = (LOCK, ".DS_Store", "Thumbs.db", "lost+found")


def is_litter(name: str) -> bool:
    """Whether a folder that holds this still counts as empty."""
    return name in _HARMLESS or name.endswith(TEMPORARY)


def group_metadata(attributes: dict[str, Any]) -> bytes:
    return json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attributes}, indent=1).encode()


def find_root(store: Location) -> dict[str, Any] | None:
    """The store's attributes, or None if `store` is not one."""
    if store.local and not store.fs.isdir(store.path):
        return None
    try:
        attributes = json.loads((store / "zarr.json").read())["attributes"]
        version, _, _ = (attributes[key] for key in ("format_version", "classes", "method"))
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    if version not in range(1, FORMAT_VERSION + 1):
        raise BroadsheetError(
            f"{store} has store format {version}, and Broadsheet {__version__} reads formats up to "
            f"{FORMAT_VERSION}. Upgrade Broadsheet."
        )
    return attributes


def check_usable(store: Location, recipe: dict[str, Any]) -> bool:
    """Whether the store exists. Raises if it was made another way, or if the folder holds something else.

    `recipe` has the keys in RECIPE.
    """
    attributes = find_root(store)
    if attributes is None:
        if store.local and store.fs.isfile(store.path):
            raise UsageError(f"{store} is a file. Give a new or empty folder as OUT.")
        if not all(map(is_litter, store.names())):
            raise UsageError(
                f"{store} is not empty and is not a Broadsheet store. Give a new or empty folder."
            )
        return False
    made, asked = _flat(attributes), _flat(json.loads(json.dumps(recipe)))
    differences = [
        f"{name} {_shown(made.get(name))}, not {_shown(asked.get(name))}"
        for name in made | asked
        if made.get(name) != asked.get(name)
    ]
    if differences:
        raise UsageError(
            f"{store} was made with {'; '.join(differences)}. A store never mixes them: "
            "repeat its settings, or give a new OUT."
        )
    return True


def create_or_check(store: Location, recipe: dict[str, Any]) -> None:
    if not check_usable(store, recipe):
        attributes = {"format_version": FORMAT_VERSION, "classes": CLASSES, **recipe, "version": __version__}
        (store / "zarr.json").write(group_metadata(attributes))
    (store / "pages/zarr.json").write(group_metadata({}))


def mark_migrated(store: Location) -> None:
    """Last of all, so that a store that says it has this format has it in every part."""
    attributes = find_root(store)
    if attributes and attributes["format_version"] != FORMAT_VERSION:
        (store / "zarr.json").write(group_metadata(attributes | {"format_version": FORMAT_VERSION}))


def _flat(attributes: dict[str, Any]) -> dict[str, Any]:
    settings = {name.replace("_", " "): value for name, value in attributes["settings"].items()}
    return {"method": attributes["method"], **settings, "model": attributes["model_hash"]}


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "x".join(map(str, value))
    return "unset" if value is None else f"'{str(value)[:16]}'"
