"""A run on a standing cluster, straight to each S3 server, outlives its only worker and the server."""

import time
from contextlib import ExitStack

import psutil
import pytest

from jobs.bench.loopback import HOST, dask_scheduler, dask_worker, started, wait_for
from tests.processes import COMMAND, cli
from tests.systems.archive import INPUT, Contents, upload_archive
from tests.systems.servers import BUCKET, Moto, Seaweed

PAGES, DOWN_SECONDS = 60, 20

pytestmark = pytest.mark.timeout(900)


@pytest.fixture(params=[Seaweed, Moto])
def server(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("server")) as server:
        server.open()
        yield server


def test_the_server_listens_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {HOST}


def test_a_run_outlives_its_worker_and_its_server(server, tmp_path):
    def wait_for_pages(count):
        def stored():
            assert driver.poll() is None, log.read_text()
            time.sleep(0.2)
            return sum(name.endswith("mask/0.0") for name in server.etags("out"))

        wait_for(lambda: stored() >= count, 300)

    upload_archive(server, PAGES)
    log, env = tmp_path / "log", server.env()
    with ExitStack() as stack:
        address, _ = stack.enter_context(dask_scheduler())
        options = ("--method", "lin", "--scheduler", address)
        with dask_worker(address, env=env):
            command = (*COMMAND, "run", INPUT, f"s3://{BUCKET}/out", *options)
            driver = stack.enter_context(
                started(*command, env=env, stderr=stack.enter_context(log.open("w")))
            )
            wait_for_pages(PAGES // 10)
            said = len(log.read_text())
        wait_for(lambda: "waiting for workers" in log.read_text()[said:].lower())
        stack.enter_context(dask_worker(address, env=env))
        wait_for_pages(PAGES // 2)
        with server.down():
            assert driver.poll() is None, "the run ended before the server did"
            time.sleep(DOWN_SECONDS)
        assert driver.wait(600) == 0, log.read_text()
        assert cli("run", INPUT, f"s3://{BUCKET}/calm", *options, env=env).returncode == 0
    contents = Contents.of(server, "out")
    assert contents.tables["pages"].status.tolist() == ["done"] * PAGES
    contents.assert_equal(Contents.of(server, "calm"))
