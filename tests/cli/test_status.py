from dataclasses import replace

import pytest

from broadsheet.cli.run import run_and_report
from broadsheet.cli.status import status
from broadsheet.store.lastrun import LastRun, record_run
from broadsheet.store.lock import locked
from tests.pages import save_archive
from tests.store.layouts import story_layout, write_store


@pytest.fixture
def shown(capsys):
    def shown(out):
        status(str(out))
        return capsys.readouterr().out

    return shown


def test_status_tells_running_from_stopped_from_finished(run, shown, tmp_path):
    def interrupt(summary):
        if summary.threads:
            assert "State    running" in shown(tmp_path / "out")
            raise KeyboardInterrupt

    save_archive(tmp_path / "in", 10)
    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt)
    stopped = shown(tmp_path / "out")
    assert f"State    stopped, {run().done} pages left" in stopped
    assert "State    finished" in shown(tmp_path / "out")


def test_a_killed_run_shows_as_stopped(shown, tmp_path):
    store = write_store(tmp_path / "out", {})
    assert "State    not recorded" in shown(store)
    with locked(store):
        record_run(store, LastRun(left=1200))
        assert "running, at least 1,200 pages left" in shown(store)
    assert "stopped, at least 1,200 pages left" in shown(store)


def test_warnings_are_counted_by_cause(shown, tmp_path):
    warned = {"a.png": ("small type: 4 px", "unsure turn: 90"), "b.png": ("small type: 5 px",), "c.png": ()}
    layouts = {name: replace(story_layout(), warnings=warnings) for name, warnings in warned.items()}
    words = shown(write_store(tmp_path / "out", layouts))
    assert "2 pages with a warning: small type\n  a.png\n  b.png" in words
    assert "1 page with a warning: unsure turn" in words and "Stories  6" in words


def test_a_run_counts_the_files_that_it_passed_over(client, tmp_path, capsys):
    for name in ("a.txt", "b.txt", "c.docx"):
        (save_archive(tmp_path / "in", 1) / name).write_text("words")
    run_and_report(str(tmp_path / "in"), str(tmp_path / "out"), {"client": client, "method": "lin"})
    assert "Passed over 3 files: 2 .txt, 1 .docx." in capsys.readouterr().out
