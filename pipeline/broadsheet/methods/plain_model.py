"""Model files of the papers' methods: JSON, so that opening one can run no code."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from broadsheet.errors import UsageError
from broadsheet.methods.models import ModelFile
from broadsheet.version import __version__

MODEL_FORMAT = 1


def dump_model(method: str, content: dict[str, Any]) -> bytes:
    return (
        json.dumps(
            {"method": method, "format_version": MODEL_FORMAT, **content}, default=np.ndarray.tolist
        ).encode()
        + b"\n"
    )


@contextmanager
def model_content(model: ModelFile, method: str) -> Iterator[dict[str, Any]]:
    """The file's content. Anything missing or misshapen that the block meets is reported as a bad file."""
    try:
        content = json.loads(model.data)
        if content["method"] != method:
            raise UsageError(f"{model.name} is a model for the method '{content['method']}', not '{method}'.")
        if content["format_version"] != MODEL_FORMAT:
            raise UsageError(
                f"{model.name} has model format {content['format_version']}, and Broadsheet {__version__} "
                f"reads format {MODEL_FORMAT}. Upgrade Broadsheet."
            )
        yield content
    except UsageError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, RecursionError) as error:
        raise UsageError(
            f"{model.name} is not a model file for the method '{method}', or is damaged."
        ) from error
