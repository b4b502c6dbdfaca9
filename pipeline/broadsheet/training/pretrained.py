"""Published weights, by name from Hugging Face or from a folder."""

from pathlib import Path

from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch import Tensor

from broadsheet.errors import BroadsheetError, UsageError

RESNET = "timm/resnet18.a1_in1k"
DINO = "facebook/dinov2-small"
_FILE = "model.safetensors"


def load_pretrained(name: str, folder: Path | None = None) -> dict[str, Tensor]:
    """With `folder`, nothing is downloaded: it holds `<name>/model.safetensors`, or just that file."""
    if folder is not None:
        places = [folder / name / _FILE, folder / name.partition("/")[2] / _FILE, folder / _FILE]
        file = next(filter(Path.is_file, places), None)
        if file is None:
            raise UsageError(f"The weights of {name} are not at {places[0]} or {places[-1]}.")
    else:
        try:
            file = Path(hf_hub_download(name, _FILE))
        except Exception as error:
            raise BroadsheetError(
                f"Cannot download {name} ({error}). Give a folder with --pretrained."
            ) from error
    try:
        return load_file(file)
    except Exception as error:
        raise UsageError(f"{file} is not a safetensors file ({error}).") from error
