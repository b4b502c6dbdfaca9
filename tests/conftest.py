import os
import uuid

import hypothesis
import pytest

import broadsheet
from jobs.bench.loopback import moto_server

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
hypothesis.settings.load_profile("seeded")

# No test may find real AWS settings, or ask an instance's metadata service for some.
for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_S3"))]:
    del os.environ[name]
os.environ.update(
    AWS_EC2_METADATA_DISABLED="true",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    AWS_DEFAULT_REGION="us-east-1",
    NO_PROXY="127.0.0.1",
    no_proxy="127.0.0.1",
)


@pytest.fixture(scope="session")
def client():
    from broadsheet.execution.cluster import local_client

    with local_client(2) as client:
        yield client


@pytest.fixture
def run(client, tmp_path):
    """Run the folder `in` into the store `out`, by the quickest method."""

    def run(input=tmp_path / "in", out=tmp_path / "out", **settings):
        return broadsheet.run(input, out, client, **{"method": "lin"} | settings)

    return run


@pytest.fixture(scope="session")
def demo(client, tmp_path_factory):
    """A folder with the demo's `archive` and its `store`."""
    from broadsheet.synthetic.demo import draw_archive

    folder = tmp_path_factory.mktemp("demo")
    assert broadsheet.run(draw_archive(folder / "archive"), folder / "store", client).done == 8
    return folder


@pytest.fixture(scope="session")
def moto_port():
    with moto_server() as port:
        yield port


@pytest.fixture
def s3(moto_port):
    from tests.s3 import Bucket

    with Bucket(moto_port, f"bucket-{uuid.uuid4().hex[:8]}") as bucket:
        yield bucket
