"""The store's root group, which says how the pages in it are made."""

import json
import re
from typing import Any

from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.files.disk import TEMPORARY
from broadsheet.files.location import Location
from broadsheet.layout import CLASSES
from broadsheet.process.notices import say
from broadsheet.store.migration import current_attributes
from broadsheet.version import __version__

FORMAT_VERSION = 2
RECIPE = ("method", "settings", "model_hash")  # the attributes that decide the result
LOCK = ".lock"
_HARMLESS = (LOCK, ".DS_Store", "Thumbs.db", "lost+found")

Attributes = dict[str, Any]


def is_litter(name: str) -> bool:
    """Whether a folder that holds this still counts as empty."""
    return name in _HARMLESS or name.endswith(TEMPORARY)


def group_metadata(attributes: Attributes) -> bytes:
    return json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attributes}, indent=1).encode()


def find_root(store: Location) -> Attributes | None:
    """The store's attributes, with those that format 1 lacks filled in, or None if `store` is not one."""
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
    return current_attributes(attributes)


def write_root(store: Location, attributes: Attributes) -> None:
    (store / "zarr.json").write(group_metadata(attributes))


def differences(made: Attributes, asked: Attributes) -> list[str]:
    """Between two recipes, in words. One release's shipped model is as good as another's."""
    first, second = _flat(made), _flat(json.loads(json.dumps(asked)))
    if made["shipped_model"] and asked["shipped_model"]:
        second["model"] = first["model"]
    return [
        f"{name} {_shown(first.get(name))}, not {_shown(second.get(name))}"
        for name in first | second
        if first.get(name) != second.get(name)
    ]


def check_usable(store: Location, recipe: Attributes) -> bool:
    """Whether the store exists. Raises if it was made another way, or if the folder holds something else.

    `recipe` has the keys in RECIPE, and `shipped_model`.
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
    if found := differences(attributes, recipe):
        raise UsageError(
            f"{store} was made with {'; '.join(found)}. A store never mixes them: "
            "repeat its settings, or give a new OUT."
        )
    if attributes["model_hash"] != recipe["model_hash"] and _release(attributes["version"]) > _release():
        raise UsageError(
            f"{store} was made with the model of Broadsheet {attributes['version']}, which is later than "
            f"this {__version__}. Upgrade Broadsheet."
        )
    return True


def create_or_check(store: Location, recipe: Attributes) -> None:
    if not check_usable(store, recipe):
        write_root(
            store, {"format_version": FORMAT_VERSION, "classes": CLASSES, **recipe, "version": __version__}
        )
    (store / "pages/zarr.json").write(group_metadata({}))


def adopt_model(store: Location, model_hash: str | None, upgrade: bool) -> None:
    """Go on with this release's shipped model. Each page's row must already name its own."""
    attributes = find_root(store)
    if attributes and attributes["model_hash"] != model_hash:
        write_root(store, attributes | {"model_hash": model_hash, "version": __version__})
        pages = "are done again" if upgrade else "stay as they are until --upgrade"
        say(
            f"The store was made with the model of Broadsheet {attributes['version']}, and goes on with that "
            f"of {__version__}. Finished pages {pages}."
        )


def _release(version: str = __version__) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _flat(attributes: Attributes) -> dict[str, Any]:
    settings = {name.replace("_", " "): value for name, value in attributes["settings"].items()}
    return {"method": attributes["method"], **settings, "model": attributes["model_hash"]}


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "x".join(map(str, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return "unset" if value is None else f"'{str(value)[:16]}'"
