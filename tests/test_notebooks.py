import re
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from tests.pages import ROOT

each_notebook = pytest.mark.parametrize(
    "file", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda file: file.stem
)


def pictures_in(notebook):
    shown = [str(output.get("data")) for cell in notebook.cells for output in cell.get("outputs", ())]
    return sum("image/" in data for data in shown)


@pytest.fixture(scope="module")
def folder(demo, tmp_path_factory):
    """The notebooks read the store, so they get a copy of it."""
    folder = tmp_path_factory.mktemp("notebooks")
    shutil.copytree(demo / "store", folder / "broadsheet-demo/store")
    (folder / "broadsheet-demo/archive").symlink_to(demo / "archive")
    return folder


@each_notebook
def test_a_notebook_runs(file, folder):
    notebook = nbformat.read(file, 4)
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    assert pictures_in(notebook) >= 2


@each_notebook
def test_a_notebook_is_stored_with_small_outputs_that_name_no_machine(file):
    """`python -m jobs.figures.notebooks FILE` stores one so."""
    notebook = nbformat.read(file, 4)
    assert pictures_in(notebook) >= 2
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert file.stat().st_size < 500_000
    assert not re.search(
        r"(?<![\w+/])/(tmp|home|root|usr|var|Users|private)/", file.read_text(encoding="utf-8")
    )
