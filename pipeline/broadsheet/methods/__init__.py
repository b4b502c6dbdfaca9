"""The methods, by name. Each is a function of arrays behind `base.Method`."""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from broadsheet.errors import UsageError, unknown
from broadsheet.settings import Settings

if TYPE_CHECKING:
    from broadsheet.files.location import PathLike
    from broadsheet.methods.base import Method
    from broadsheet.methods.models import ModelFile


class Entry(NamedTuple):
    home: str  # module and class, imported only when the method is used
    model: str | None = None  # the shipped model of a learned method
    trainer: str | None = None  # its module in `training`
    takes_block_size: bool = False


METHODS = {
    "refined": Entry("refined.method.Refined", model="refined.onnx", trainer="refined"),
    "lin": Entry("lin.Lin", takes_block_size=True),
    "lin-learnt": Entry("lin_learnt.method.LinLearnt", "lin-learnt.json", "lin_learnt"),
    "oudjemia": Entry("oudjemia.Oudjemia", takes_block_size=True),
    "erkilinc": Entry("erkilinc.method.Erkilinc"),
    **{
        name: Entry("zones.method.Zones", f"{name}.json", "zones")
        for name in ("passing-window", "xy-cut", "rlsa")
    },
    **{name: Entry("dct.method.Dct", f"{name}.json", "dct") for name in ("dct-tree", "dct-bayes")},
}


def choose_model(settings: Settings, path: "PathLike | None" = None) -> "ModelFile | None":
    """Check the settings, and read the model at `path`, or else the method's own if it has one."""
    from broadsheet.methods.models import read_model, shipped_model

    if settings.method not in METHODS:
        raise unknown("method", settings.method, METHODS)
    entry = METHODS[settings.method]
    if settings.block_size and not entry.takes_block_size:
        raise UsageError(f"The method '{settings.method}' has no block size to set; 'lin' and 'oudjemia' do.")
    if entry.model is None:
        if path is not None:
            raise UsageError(f"The method '{settings.method}' learns nothing, so it takes no model.")
        return None
    return shipped_model(entry.model) if path is None else read_model(path)


@lru_cache(maxsize=4)
def load_method(settings: Settings, model: "ModelFile | None") -> "Method":
    module, _, name = METHODS[settings.method].home.rpartition(".")
    method = getattr(import_module(f"{__name__}.{module}"), name)
    return method(settings) if model is None else method(settings, model)
