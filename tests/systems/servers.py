"""S3 servers on loopback that can be taken down and brought back with their objects."""

import json
import shutil
import signal
import sys
from contextlib import ExitStack, contextmanager

import boto3
import pytest
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from jobs.bench.loopback import HOST, free_port, serving, wait_for

KEY, SECRET, BUCKET = "tester", "not-a-real-secret-41c7", "archive"


class Server(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.port = folder, free_port()
        self.url = f"http://{HOST}:{self.port}"
        self.boto = boto3.client(
            "s3",
            endpoint_url=self.url,
            aws_access_key_id=KEY,
            aws_secret_access_key=SECRET,
            config=Config(retries={"total_max_attempts": 1}),
        )

    def open(self):
        self.start()
        wait_for(self._takes_objects)

    def env(self, url=None):
        return {
            "AWS_ENDPOINT_URL": url or self.url,
            "AWS_ACCESS_KEY_ID": KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET,
        }

    def put(self, key, data):
        self.boto.put_object(Bucket=BUCKET, Key=key, Body=data)

    def get(self, key):
        return self.boto.get_object(Bucket=BUCKET, Key=key)["Body"].read()

    def etags(self, folder):
        """Of each object, by its name within the folder."""
        listing = self.boto.get_paginator("list_objects_v2").paginate(Bucket=BUCKET, Prefix=f"{folder}/")
        objects = (item for page in listing for item in page.get("Contents", ()))
        return {item["Key"].removeprefix(f"{folder}/"): item["ETag"] for item in objects}

    def _takes_objects(self):
        try:
            if not self.boto.list_buckets().get("Buckets"):
                self.boto.create_bucket(Bucket=BUCKET)
            self.put("ready", b"ready")
        except (BotoCoreError, ClientError):
            return False
        return True


class Moto(Server):
    def start(self):
        command = (sys.executable, "-m", "moto.server", "-H", HOST, "-p", self.port)
        self.process = self.enter_context(serving(self.port, *command))

    @contextmanager
    def down(self):
        """Its objects are in memory, so it is frozen and not killed. Requests then hang."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


class Seaweed(Server):
    """SeaweedFS, which checks signatures and keeps its objects on disk."""

    def __init__(self, folder):
        if not shutil.which("weed"):
            pytest.skip("weed is not on the PATH: install conda-forge's seaweedfs")
        super().__init__(folder)
        self._ports = {"s3.port": self.port}
        for part in ("master", "volume", "filer", "s3"):
            for name in (f"{part}.port", f"{part}.port.grpc"):
                self._ports.setdefault(name, wait_for(lambda: {free_port()} - {*self._ports.values()}).pop())
        user = {"name": KEY, "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
        (folder / "users.json").write_text(json.dumps({"identities": [user]}))

    def start(self):
        log = self.enter_context((self.folder / "weed.log").open("a"))
        self.process = self.enter_context(
            serving(
                self.port,
                *("weed", "-logtostderr", "server", "-dir=.", f"-ip={HOST}", f"-ip.bind={HOST}"),
                *("-master.telemetry=false", "-master.electionTimeout=1s", "-master.resumeState"),
                *("-master.volumeSizeLimitMB=256", "-volume.max=32", "-filer.localSocket=filer.socket"),
                *("-s3", "-s3.config=users.json", "-s3.port.iceberg=0", "-s3.localSocket=s3.socket"),
                *(f"-{name}={port}" for name, port in self._ports.items()),
                cwd=self.folder,
                stderr=log,
            )
        )

    @contextmanager
    def down(self):
        self.close()  # with SIGKILL
        try:
            yield
        finally:
            self.start()
