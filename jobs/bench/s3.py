"""S3 to S3 against moto's server on loopback, with 50 ms added to each request."""

import os
from collections import Counter
from itertools import cycle
from pathlib import Path

import psutil

from broadsheet.api import REMOTE_THREADS
from broadsheet.files.location import Location
from jobs.bench.loopback import moto_server
from jobs.bench.meter import files_of, measure, warm_cluster
from jobs.bench.s3_proxy import S3Proxy
from jobs.figures.tables import print_table

DELAY = 0.05
_PAGES = 400  # the first two seconds go on the lock and the listing, whatever the size of the run


def latency(pages: str, scratch: Path) -> None:
    import moto  # noqa: F401 (the part is left out without it)

    files, cores = files_of(pages), os.cpu_count() or 1
    with moto_server() as port, S3Proxy(port) as proxy:
        options = {
            "endpoint_url": proxy.url,
            "key": "bench",
            "secret": "bench",
            "client_kwargs": {"region_name": "us-east-1"},
        }
        bucket = Location.of("s3://bench", options)
        bucket.fs.call_s3("create_bucket", Bucket="bench")
        for number, file in zip(range(_PAGES), cycle(files)):
            (bucket / f"in/{number}{file.suffix}").write(file.read_bytes())
        with warm_cluster(files, scratch, cores, REMOTE_THREADS) as client:
            measure(client, f"{bucket}/in/?.*", f"{bucket}/warm", input_options=options, out_options=options)
            proxy.delay, proxy.requests = DELAY, []
            psutil.cpu_percent()
            job = measure(client, f"{bucket}/in", f"{bucket}/out", input_options=options, out_options=options)
            busy = psutil.cpu_percent() / 100
    counts = Counter(method for method, _, _ in proxy.requests)
    rows = [
        ["cores busy, the S3 server included", f"{busy:.0%}"],
        ["cores busy with Broadsheet and the proxy", f"{job.cpu / job.wall / cores:.0%}"],
        [
            "requests a page",
            ", ".join(f"{count / job.pages:.2f} {method}" for method, count in counts.most_common()),
        ],
    ]
    print_table(f"S3 with {DELAY * 1000:.0f} ms a request, {job.pages} pages", ["", ""], rows)
