"""From S3 to S3 under kills, outages and refusals, a run ends with the store of a calm one. So does a read.

STORM_PAGES and STORM_SEED in the environment give another size or another storm.
"""

import os

import pytest

from broadsheet.errors import SOME_PAGES_FAILED
from tests.processes import cli
from tests.systems.archive import INPUT, Contents, hits, page_id, upload_archive
from tests.systems.servers import BUCKET, Seaweed
from tests.systems.storm import BLOWS, Storm

PAGES, SEED = int(os.environ.get("STORM_PAGES", 2000)), int(os.environ.get("STORM_SEED", 0))
IMAGES = [page_id(number) for number in range(PAGES)]
CALM, STORMY = f"s3://{BUCKET}/calm", f"s3://{BUCKET}/stormy"
WORKERS = ("--workers", 2)

pytestmark = pytest.mark.timeout(3600)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Seaweed(tmp_path_factory.mktemp("seaweed")) as server:
        server.open()
        upload_archive(server, PAGES)
        yield server


def calmly(server, *arguments, statuses=(0,)):
    result = cli(*arguments, *WORKERS, env=server.env())
    assert result.returncode in statuses, result.stderr


def stormily(server, sources, seed, log, *arguments):
    """Returns the sources that were forbidden."""
    with Storm(server, sources, seed, log) as storm:
        status = storm.weather(*arguments, *WORKERS)
    print(log.read_text(), dict(storm.dealt))
    assert status == SOME_PAGES_FAILED
    assert set(storm.dealt) == {*BLOWS, "passing refusal"}
    assert "Traceback" not in log.read_text()
    return storm.forbidden


def test_a_stormy_run_ends_as_a_calm_one(server, tmp_path):
    calmly(server, "run", INPUT, CALM)
    forbidden = stormily(server, IMAGES, SEED, tmp_path / "log", "run", INPUT, STORMY)
    pages = Contents.of(server, "stormy").tables["pages"]
    assert pages.page_id.tolist() == IMAGES
    assert set(pages.page_id[pages.status != "done"]) == forbidden
    calmly(server, "run", INPUT, STORMY, "--retry-failed")
    Contents.of(server, "stormy").assert_equal(Contents.of(server, "calm"))


def test_a_stormy_read_ends_as_a_calm_one(server, tmp_path):
    for store in (CALM, STORMY):  # nothing is left to do, unless this test is run alone
        calmly(server, "run", INPUT, store)
    some_may_fail = (0, SOME_PAGES_FAILED)  # on so small a page, a few words may be too few to place
    calmly(server, "read", CALM, "--ocr", "never", statuses=some_may_fail)
    calm = Contents.of(server, "calm")
    print(f"{len(unread(calm))} pages were not read in the calm")
    assert len(unread(calm)) < 0.05 * PAGES
    altos = {image.removesuffix("png") + "xml": image for image in IMAGES}
    forbidden = stormily(server, list(altos), SEED + 1, tmp_path / "log", "read", STORMY, "--ocr", "never")
    assert unread(Contents.of(server, "stormy")) == unread(calm) | {altos[name] for name in forbidden}
    calmly(server, "read", STORMY, "--ocr", "never", statuses=some_may_fail)
    Contents.of(server, "stormy").assert_equal(calm)
    found = hits(server, "stormy", tmp_path)
    assert found == hits(server, "calm", tmp_path) and len(found) > PAGES / 2


def unread(contents):
    pages = contents.tables["pages"]
    return set(pages.page_id[pages.text_source != "alto"])
