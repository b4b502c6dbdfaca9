"""Run notebooks on a fresh demo archive, and store them with their outputs.

python -m jobs.figures.notebooks notebooks/*.ipynb
"""

import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def refresh(file: Path, folder: Path) -> None:
    """Nothing of this machine is kept: no path, timing of a cell, version or log."""
    notebook = nbformat.read(file, 4)
    NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": folder}}).execute()
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    file.write_text(nbformat.writes(notebook).replace(f"{folder.as_posix()}/", "") + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:]:
            refresh(Path(name), Path(scratch).resolve())
