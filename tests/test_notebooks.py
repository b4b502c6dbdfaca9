import nbformat
import pytest
from nbclient import NotebookClient

from tests.pages import ROOT


@pytest.mark.parametrize("name", ["1-run-and-look", "2-query-and-plot", "3-how-it-sees-a-page"])
def test_a_notebook_runs_and_is_stored_without_output(name, demo, tmp_path):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    (tmp_path / "broadsheet-demo").symlink_to(demo)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [str(output.get("data")) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/" in data for data in shown) >= 2
