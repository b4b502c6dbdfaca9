"""Job files: a run's settings in TOML."""

import re
import tomllib
from typing import Any

from broadsheet.errors import UsageError, unknown
from broadsheet.files.location import Location
from broadsheet.files.text import decode_text

_TEXT, _WHOLE, _SWITCH, _TABLE = "text in quotes", "a whole number", "true or false", "a table"
_TYPES = {
    _TEXT: (str,),
    _WHOLE: (int,),
    _SWITCH: (bool,),
    _TABLE: (dict,),
    "a number": (int, float),
    "a size": (int, str, list),
}
_SETTINGS = {
    "method": _TEXT,
    "model": _TEXT,
    "block_size": "a size",
    "workers": _WHOLE,
    "scheduler": _TEXT,
    "tile_size": _WHOLE,
    "page_seconds": "a number",
    "shard": _TEXT,
    "retry_failed": _SWITCH,
    "input_options": _TABLE,
    "out_options": _TABLE,
}
_STORAGE_OPTIONS = {
    **dict.fromkeys(("endpoint_url", "profile", "key", "secret", "token", "project", "account_name"), _TEXT),
    **dict.fromkeys(("anon", "requester_pays", "use_ssl"), _SWITCH),
    **dict.fromkeys(("client_kwargs", "config_kwargs", "s3_additional_kwargs"), _TABLE),
}
_MODEL_LINE = re.compile(r"^\s*model\s*=.*", re.IGNORECASE | re.MULTILINE)


def read_job(path: str) -> dict[str, Any]:
    """Keyword arguments for `broadsheet.run`. A model's path is relative to the job file."""
    file = Location.of(path)
    try:
        text = decode_text(file.read(), str(file))
        # In a Windows path, "\n" and "\t" are not meant as TOML's escapes.
        settings = _checked(
            tomllib.loads(_MODEL_LINE.sub(lambda line: re.sub(r"\\+", "/", line[0]), text)), _SETTINGS
        )
        for name in ("input_options", "out_options"):
            if name in settings:
                settings[name] = _checked(settings[name], _STORAGE_OPTIONS)
    except FileNotFoundError:
        raise UsageError(f"The job file {file} does not exist.") from None
    except (tomllib.TOMLDecodeError, UsageError) as error:
        raise UsageError(f"In the job file {file}: {error}") from None
    if "method" in settings:
        settings["method"] = settings["method"].lower()
    if "model" in settings and not re.match(r"[/~]|\w+:/", settings["model"]):
        settings["model"] = str(file.parent / settings["model"])
    return settings


def _checked(table: dict[str, Any], known: dict[str, str]) -> dict[str, Any]:
    """Messages never show a value, which may be a secret."""
    checked = {}
    for written, value in table.items():
        name = re.sub(r"[- ]", "_", written.strip().lower())
        if name not in known:
            if name in _SETTINGS:
                raise UsageError(f"'{written}' belongs above the first [table].")
            raise unknown("setting", written, known)
        if name in checked:
            raise UsageError(f"'{name}' is set twice.")
        if type(value) not in _TYPES[known[name]]:
            raise UsageError(f"'{written}' must be {known[name]}.")
        checked[name] = value.strip() if isinstance(value, str) else value
    return checked
