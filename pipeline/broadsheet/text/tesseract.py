"""Finding Tesseract and its languages. tesserocr is imported only when it is needed."""

import os
import re
import sys
import threading
from glob import glob
from pathlib import Path
from typing import Any

from broadsheet.errors import BroadsheetError, UsageError

DEFAULT_LANGUAGE = "eng"
_NAME = re.compile(r"(script/)?\w[\w-]*", re.ASCII)
# tesserocr's wheels hold the engine but no language, and do not know where the system keeps those.
_DATA_FOLDERS = (
    f"{sys.prefix}/share/tessdata",
    "/usr/share/tesseract-ocr/*/tessdata",
    "/usr/share/tesseract/tessdata",
    "/usr/share/tessdata",
    "/usr/local/share/tessdata",
    "/opt/homebrew/share/tessdata",
)
_engines = threading.local()


class EngineMissing(BroadsheetError):
    """Tesseract, or a language for it, is not installed."""


def check_language(language: str) -> str:
    names = re.split(r"\s*[+,]\s*", language.strip())
    if not all(map(_NAME.fullmatch, names)):
        raise UsageError(
            f"The language '{language}' is not valid. Give Tesseract's name, such as eng or deu+fra."
        )
    return "+".join(names)


def data_folder(language: str) -> str:
    """The folder that holds the language. Raises EngineMissing with the command that installs what is not."""
    tesserocr_module()
    chosen = os.environ.get("TESSDATA_PREFIX")
    folders = [chosen, f"{chosen}/tessdata"] if chosen else []
    folders += [folder for pattern in _DATA_FOLDERS for folder in sorted(glob(pattern), reverse=True)]
    names = language.split("+")
    lacking = {
        folder: [name for name in names if not os.path.isfile(f"{folder}/{name}.traineddata")]
        for folder in folders
    }
    missing = min(lacking.values(), key=len, default=names)
    if not missing:
        return next(folder for folder in folders if not lacking[folder])
    have = sorted({file.stem for folder in folders for file in Path(folder).glob("*.traineddata")} - {"osd"})
    packages = " ".join("tesseract-ocr-" + re.sub("[_/]", "-", name.lower()) for name in missing)
    raise EngineMissing(
        f"Tesseract has no language '{'+'.join(missing)}' here (it has {', '.join(have) or 'none'}). "
        f"Install it with `apt install {packages}`, or set TESSDATA_PREFIX to a folder that has its "
        ".traineddata file."
    )


def version() -> str:
    return tesserocr_module().tesseract_version().splitlines()[0].strip()


def tesserocr_module() -> Any:
    os.environ.setdefault("OMP_THREAD_LIMIT", "1")  # each core has a page of its own
    try:
        import tesserocr
    except ImportError:
        raise EngineMissing(
            "Tesseract is not installed. Install it with `pip install 'broadsheet[ocr]'`, and a language "
            "with `apt install tesseract-ocr-eng`."
        ) from None
    return tesserocr


def engine(language: str) -> Any:
    """This thread's own, since one cannot be shared."""
    if getattr(_engines, "language", None) != language:
        folder = data_folder(language)
        try:
            _engines.api = tesserocr_module().PyTessBaseAPI(path=folder, lang=language)
        except RuntimeError:
            raise EngineMissing(f"Tesseract cannot load the language '{language}' from {folder}.") from None
        _engines.api.SetVariable("tessedit_do_invert", "0")  # or it reads each doubtful line twice
        _engines.api.SetVariable("debug_file", os.devnull)
        _engines.language = language
    return _engines.api
