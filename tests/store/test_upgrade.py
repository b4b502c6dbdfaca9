import json
import shutil
from pathlib import Path

import pytest

import broadsheet
from broadsheet.files.location import Location
from broadsheet.methods.models import shipped_model
from broadsheet.store.parts import list_parts
from broadsheet.store.root import find_root, write_root
from tests.pages import assert_same_results, catalog, save, save_archive

SHIPPED = shipped_model("xy-cut.json")


@pytest.fixture
def run(run):
    return lambda **settings: run(method="xy-cut", **settings)


def as_if_from(version, out):
    """Give a store the marks of another release's model."""
    store = Location.of(out)
    write_root(store, find_root(store) | {"model_hash": "other", "version": version})
    for part in list_parts(store):
        pages = part.read("pages")
        column = pages.schema.get_field_index("model_hash")
        part.write("pages", pages.set_column(column, "model_hash", [["other"] * len(pages)]))


def test_a_store_goes_on_with_the_next_shipped_model(run, tmp_path, caplog):
    save_archive(tmp_path / "in", 2)
    run()
    as_if_from("0.1.9", tmp_path / "out")
    save(tmp_path / "in/q.png")
    assert (run().done, run().done) == (1, 0)
    assert catalog(tmp_path / "out").model_hash.tolist() == ["other", "other", SHIPPED.hash]
    assert sum("0.1.9" in line and "--upgrade" in line for line in caplog.messages) == 1
    assert run(upgrade=True).done == 2
    run(out=tmp_path / "fresh")
    assert_same_results(tmp_path / "out", tmp_path / "fresh")
    as_if_from("99.0.0", tmp_path / "out")
    with pytest.raises(broadsheet.UsageError, match="Upgrade Broadsheet"):
        run()


def test_an_upgrade_that_is_stopped_is_finished_by_the_next_run(run, tmp_path):
    def interrupt(summary):
        if summary.threads:
            raise KeyboardInterrupt

    save_archive(tmp_path / "in", 10)
    run()
    as_if_from("0.1.9", tmp_path / "out")
    with pytest.raises(KeyboardInterrupt):
        run(upgrade=True, progress=interrupt)
    assert run().done and set(catalog(tmp_path / "out").model_hash) == {SHIPPED.hash}
    as_if_from("0.1.9", tmp_path / "out")
    assert not run().done


def test_a_users_own_model_is_never_swapped(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    own = tmp_path / "own.json"
    own.write_bytes(SHIPPED.data + b"\n")
    run(model=own)
    run(out=tmp_path / "shipped")
    old = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")
    root = json.loads((old / "zarr.json").read_text())
    root["attributes"]["model_hash"] = "a user's"
    (old / "zarr.json").write_text(json.dumps(root))
    for settings in ({}, {"upgrade": True}, {"out": old}, {"out": tmp_path / "shipped", "model": own}):
        with pytest.raises(broadsheet.UsageError, match="was made with model"):
            run(**settings)
    assert run(model=own, upgrade=True).skipped == 1
