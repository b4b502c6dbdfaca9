"""The methods, by name. Each is a function of arrays behind `base.Method`."""

from importlib import import_module
from typing import TYPE_CHECKING

from broadsheet.errors import UsageError, unknown
from broadsheet.settings import Settings

if TYPE_CHECKING:
    from broadsheet.methods.base import Method

METHODS = {
    "lin": "lin.Lin",
    "oudjemia": "oudjemia.Oudjemia",
}


def load_method(settings: Settings) -> "Method":
    if settings.method not in METHODS:
        raise unknown("method", settings.method, METHODS)
    module, _, name = METHODS[settings.method].rpartition(".")
    method = getattr(import_module(f"{__name__}.{module}"), name)
    if settings.block_size and not method.takes_block_size:
        raise UsageError(f"The method '{settings.method}' has no block size to set; 'lin' and 'oudjemia' do.")
    return method(settings)
