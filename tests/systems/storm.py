"""Seeded faults between a command and its S3 server.

A blow falls when the command first asks for its Nth source, whatever the machine's speed. The seed fixes the
blows, their places and the forbidden files. What is in flight when a blow falls is left to chance.
"""

import random
import threading
import time
from collections import Counter
from contextlib import suppress

import psutil

from jobs.bench.loopback import started, wait_for
from jobs.bench.s3_proxy import S3Proxy
from tests.processes import COMMAND
from tests.systems.servers import BUCKET

BLOWS = ("worker killed", "driver killed", "server killed", "outage")
PAGES_A_ROUND = 1000  # each of the blows falls once in so many pages
OUTAGE_SECONDS = (8, 25)  # botocore's own retries last about 7
PASSING = [(500, "InternalError"), (503, "SlowDown"), (429, "TooManyRequests"), (409, "OperationAborted")]
PASSING_SHARE, FORBIDDEN_SHARE = 0.01, 0.01  # of requests, and of sources


class Storm(S3Proxy):
    def __init__(self, server, sources, seed, log):
        super().__init__(server.port)
        self._server, self._log, self._random = server, log, random.Random(seed)
        self._sources = {f"/{BUCKET}/in/{name}": name for name in sources}
        count = len(sources)
        blows = list(BLOWS) * max(round(count / PAGES_A_ROUND), 1)
        self._random.shuffle(blows)
        stretch = count // (len(blows) + 1)
        self._plan = {
            stretch * place + self._random.randrange(stretch // 2, stretch): (
                blow,
                self._random.uniform(*OUTAGE_SECONDS),
            )
            for place, blow in enumerate(blows)
        }
        self.forbidden = set(self._random.sample(sources, max(round(count * FORBIDDEN_SHARE), 1)))
        self.dealt = Counter()
        self._asked, self._due, self._cut_off = set(), [], False
        self._lock = threading.Lock()
        self.refuse = self._refuse

    def weather(self, *arguments):
        """Run the command to its end and return its status. It is started again only if it was killed."""
        while True:
            with (
                self._log.open("a") as log,
                started(
                    *COMMAND, *arguments, env=self._server.env(self.url), stdout=log, stderr=log
                ) as driver,
            ):
                if self._harry(driver):
                    return driver.returncode

    def _harry(self, driver):
        """False if the driver was killed."""
        while True:
            wait_for(lambda: self._due or driver.poll() is not None, seconds=3600)
            if driver.poll() is not None:
                return True
            blow, seconds = self._due.pop(0)
            with self._log.open("a") as log:
                print(f"== {blow}, at {len(self._asked)} sources", file=log)
            self.dealt[blow] += 1
            if blow == "driver killed":
                driver.kill()
                return False
            if blow == "worker killed":
                wait_for(lambda: workers_of(driver))[0].kill()
            elif blow == "server killed":
                with self._server.down():
                    time.sleep(seconds)
            else:
                self._cut_off = True
                time.sleep(seconds)
                self._cut_off = False

    def _refuse(self, method, path):
        if self._cut_off:
            raise ConnectionResetError  # the proxy hangs up
        source = self._sources.get(path.partition("?")[0])
        with self._lock:
            if source and source not in self._asked:
                self._asked.add(source)
                if blow := self._plan.get(len(self._asked)):
                    self._due.append(blow)
            if source in self.forbidden:
                return 403, "AccessDenied"
            if self._random.random() < PASSING_SHARE:
                self.dealt["passing refusal"] += 1
                return self._random.choice(PASSING)
        return None


def workers_of(parent):
    """The processes that the nannies in `parent` have started."""
    workers = []
    for child in psutil.Process(parent.pid).children():
        with suppress(psutil.Error):
            if "spawn_main" in " ".join(child.cmdline()):
                workers.append(child)
    return workers
