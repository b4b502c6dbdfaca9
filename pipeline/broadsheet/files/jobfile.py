"""Job files: a run's settings in TOML."""

import json
import re
import tomllib
import unicodedata
from contextlib import suppress
from typing import Any

from broadsheet.errors import UsageError, unknown
from broadsheet.files.location import Location
from broadsheet.files.text import decode_text, plain_spaces

_TEXT, _WHOLE, _SWITCH, _TABLE = "text in quotes", "a whole number", "true or false", "a table"
_NUMBER, _SIZE = "a number", "a size"
_TYPES = {
    _TEXT: (str,),
    _WHOLE: (int,),
    _SWITCH: (bool,),
    _TABLE: (dict,),
    _NUMBER: (int, float),
    _SIZE: (int, str, list),
}
_SETTINGS = {
    "method": _TEXT,
    "model": _TEXT,
    "block_size": _SIZE,
    "direction": _TEXT,
    "orient": _SWITCH,
    "date_order": _TEXT,
    "workers": _WHOLE,
    "scheduler": _TEXT,
    "tile_size": _WHOLE,
    "page_seconds": _NUMBER,
    "outage_seconds": _NUMBER,
    "shard": _TEXT,
    "retry_failed": _SWITCH,
    "upgrade": _SWITCH,
    "dashboard": _SWITCH,
    "input_options": _TABLE,
    "out_options": _TABLE,
}
_STORAGE_OPTIONS = {
    **dict.fromkeys(("endpoint_url", "profile", "key", "secret", "token", "project", "account_name"), _TEXT),
    **dict.fromkeys(("anon", "requester_pays", "use_ssl"), _SWITCH),
    **dict.fromkeys(("client_kwargs", "config_kwargs", "s3_additional_kwargs"), _TABLE),
}
_MODEL_LINE = re.compile(r"^\s*model\s*=.*", re.IGNORECASE | re.MULTILINE)
_LOOSE_LINE = re.compile(r"\s*(?P<key>\w[\w -]*?)\s*[=:]\s*(?P<value>[^\s#].*?)(\s+#.*|\s*)")
_CURLY_QUOTED = re.compile("[\"'“”„‘’]([^\"'“”„‘’]*)[\"'“”‘’]")
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KEYWORDS = ("method", "direction")


def read_job(path: str) -> dict[str, Any]:
    """Keyword arguments for `broadsheet.run`. A model's path is relative to the job file."""
    file = Location.of(path)
    try:
        text = plain_spaces(decode_text(file.read(), str(file)))
        # In a Windows path, "\n" and "\t" are not meant as TOML's escapes.
        settings = _checked(
            _parsed(_MODEL_LINE.sub(lambda line: re.sub(r"\\+", "/", line[0]), text)), _SETTINGS
        )
        for name in ("input_options", "out_options"):
            if name in settings:
                settings[name] = _checked(settings[name], _STORAGE_OPTIONS)
    except FileNotFoundError:
        raise UsageError(f"The job file {file} does not exist.") from None
    except UsageError as error:
        raise UsageError(
            str(error) if str(file) in str(error) else f"In the job file {file}: {error}"
        ) from None
    settings |= {
        name: unicodedata.normalize("NFKC", settings[name]).lower().rstrip(".")
        for name in _KEYWORDS
        if name in settings
    }
    if "model" in settings and not re.match(r"[/~]|\w+:/", settings["model"]):
        settings["model"] = str(file.parent / settings["model"])
    return settings


def _parsed(text: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    try:
        return tomllib.loads("\n".join(map(_mended, text.split("\n"))))
    except tomllib.TOMLDecodeError as error:
        advice = ' Write a setting as name = "text", or name = 2.' if "Invalid value" in str(error) else ""
        raise UsageError(f"{error}.{advice}") from None


def _mended(line: str) -> str:
    """A setting whose meaning is plain, as TOML: `workers: 2`, `anon = True`, or one with curly quotes."""
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(line)
        return line
    if not (loose := _LOOSE_LINE.fullmatch(line)):
        return "" if line.startswith("```") else line
    key, value = loose["key"], loose["value"]
    if quoted := _CURLY_QUOTED.fullmatch(value):
        value = json.dumps(quoted[1], ensure_ascii=False)
    elif value.lower() in _SWITCHES:
        value = f'"{value}"'
    return f'"{key}" = {value}'


def _converted(value: Any, kind: str) -> Any:
    """`"2"` and `2.0` are 2 where a number is wanted, and `"yes"` is true where a switch is."""
    if isinstance(value, str):
        value = value.strip()
        if kind == _SWITCH:
            return _SWITCHES.get(value.lower(), value)
        if kind in (_WHOLE, _NUMBER) and re.fullmatch(r"[-+]?\d{1,15}(\.\d+)?([eE][-+]?\d\d?)?", value):
            value = float(value)
    if kind == _SWITCH and type(value) is int and value in (0, 1):
        return bool(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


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
        checked[name] = _converted(value, known[name])
        if type(checked[name]) not in _TYPES[known[name]]:
            raise UsageError(f"'{written}' must be {known[name]}.")
    return checked
