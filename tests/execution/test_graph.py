import re
import subprocess
import sys
import time
from collections import Counter
from urllib.request import urlopen

import psutil
import pytest
from distributed import get_task_stream

import broadsheet
from broadsheet.execution import driver, fanout, tasks, way
from broadsheet.execution.cluster import local_client
from broadsheet.execution.driver import Driver
from tests.pages import assert_same_results, save, save_archive
from tests.processes import cli
from tests.store.test_store import save_volume


def stages(stream):
    return Counter(task["key"].partition("-")[0] for task in stream.data)


def test_a_small_page_is_one_task_and_a_large_one_fans_out(client, run, tmp_path):
    save(tmp_path / "in/a.png")
    with get_task_stream(client) as stream:
        run(block_size=10)
    assert stages(stream) == {"page": 1}
    with get_task_stream(client) as stream:
        run(out=tmp_path / "tiled", block_size=10, tile_size=100)
    assert (stages(stream)["glcm"], stages(stream)["join"]) == (12, 1)


def test_the_window_is_bounded_and_no_pixels_reach_the_driver(run, tmp_path, monkeypatch):
    save_archive(tmp_path / "in", 20)
    resolve, flying, kinds = Driver._resolve, [], set()

    def watched(self, future, work, outcome):
        flying.append(len(self._flying) + 1)
        kinds.add(type(outcome))
        resolve(self, future, work, outcome)

    monkeypatch.setattr(Driver, "_resolve", watched)
    assert run(tile_size=300).done == 20
    assert max(flying) <= 8 and kinds == {tuple, tasks.Record}


def test_a_large_cluster_gets_pages_in_batches_with_the_same_result(client, run, tmp_path, monkeypatch):
    save_archive(tmp_path / "in", 12)
    save(tmp_path / "in/p001-large.png", size=(600, 800))
    save_volume(tmp_path / "in/p002-volume.tif", 2)
    (tmp_path / "in/p003-empty.png").touch()
    run(out=tmp_path / "singly", block_size=10, tile_size=700)
    monkeypatch.setattr(fanout, "_BATCH_FROM_THREADS", 1)
    monkeypatch.setattr(driver, "_TASKS_PER_THREAD", 1)
    with get_task_stream(client) as stream:
        summary = run(block_size=10, tile_size=700)
    assert (
        (summary.done, summary.failed) == (15, 1) and stages(stream)["pages"] and stages(stream)["join"] == 1
    )
    assert_same_results(tmp_path / "out", tmp_path / "singly")


def test_one_worker_with_small_tiles_gives_the_same_masks(run, tmp_path):
    save_archive(tmp_path / "in", 3)
    run(method="refined")
    assert cli("run", tmp_path / "in", tmp_path / "one", "--workers", 1, "--tile-size", 256).returncode == 0
    assert_same_results(tmp_path / "out", tmp_path / "one")


def test_workers_use_one_thread_and_everything_listens_on_loopback(client, run, tmp_path):
    def threads():
        import cv2
        from threadpoolctl import threadpool_info

        return {cv2.getNumThreads(), *(pool["num_threads"] for pool in threadpool_info())}

    save_archive(tmp_path / "in", 6)
    run()
    assert list(client.run(threads).values()) == [{1}, {1}]
    ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
    assert {c.laddr.ip for process in ours for c in process.net_connections() if c.status == "LISTEN"} == {
        "127.0.0.1"
    }


def test_a_script_needs_no_main_guard(tmp_path):
    save_archive(tmp_path / "in", 1)
    (tmp_path / "script.py").write_text(
        "import broadsheet\nprint(broadsheet.run('in', 'out', method='lin', workers=1).done)"
    )
    assert (
        subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True).stdout
        == "1\n"
    )


def test_the_default_method_starts_without_the_slow_imports(tmp_path):
    save_archive(tmp_path / "in", 1)
    (tmp_path / "script.py").write_text(
        """
import broadsheet
from broadsheet.execution.cluster import local_client

def slow():
    import sys
    return sorted({"numba", "onnx", "sklearn", "torch", "zarr"} & set(sys.modules))

with local_client(1) as client:
    print(broadsheet.run("in", "out", client).done, slow(), *client.run(slow).values())
"""
    )
    result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "1 [] ['numba']\n", result.stderr


def test_threads_beyond_the_cores_do_not_compute(tmp_path):
    def count_pages_in_hand():
        opened, in_hand, tasks.counts = way.open_document, [], []

        def watched(stream, page_count):
            in_hand.append(stream)
            time.sleep(0.1)  # room for another thread to come in
            tasks.counts.append(len(in_hand))
            in_hand.remove(stream)
            return opened(stream, page_count)

        way.open_document = watched

    with local_client(1, threads=3) as client:
        client.run(count_pages_in_hand)
        broadsheet.run(save_archive(tmp_path / "in", 4), tmp_path / "out", client, method="erkilinc")
        assert list(client.run(lambda: tasks.counts).values()) == [[1, 1, 1, 1]]


def test_dask_keeps_few_messages_of_finished_pages(run, client, tmp_path):
    save_archive(tmp_path / "in", 12)
    run()
    scheduler = client.cluster.scheduler
    streams = [client.scheduler_comm, *scheduler.client_comms.values(), *scheduler.stream_comms.values()]
    logs = [scheduler.transition_log, *(stream.recent_message_log for stream in streams)]
    assert max(map(len, logs)) == 10


def test_the_dashboard_is_served_on_loopback(tmp_path, caplog):
    pytest.importorskip("bokeh")
    with local_client(1, dashboard=True):
        (url,) = re.findall(r"Dashboard: (http://127.0.0.1:\d+/status)", caplog.text)
        with urlopen(url) as reply:
            assert b"bokeh" in reply.read().lower()
        assert {c.laddr.ip for c in psutil.Process().net_connections() if c.status == "LISTEN"} == {
            "127.0.0.1"
        }
    with pytest.raises(broadsheet.UsageError, match="for a local run"):
        broadsheet.run(tmp_path, tmp_path / "out", scheduler="tcp://127.0.0.1:1", dashboard=True)
