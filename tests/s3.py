"""A bucket on moto's server, reached through a proxy that counts and can refuse requests."""

import boto3

from jobs.bench.s3_proxy import S3Proxy

SECRET = "not-a-real-secret-9f3b"


def refusing(times, refusal, when=lambda method, path: True):
    """For `Bucket.refuse`: the first so many requests that `when` picks."""
    left = iter(range(times))
    return lambda method, path: refusal if when(method, path) and next(left, None) is not None else None


class Bucket(S3Proxy):
    def __init__(self, moto_port, name):
        super().__init__(moto_port)
        self.name = name
        self.options = {"endpoint_url": self.url, "key": "tester", "secret": SECRET}
        self.one_try = self.options | {"config_kwargs": {"retries": {"total_max_attempts": 1}}}
        self.env = {
            "AWS_ENDPOINT_URL": self.url,
            "AWS_ACCESS_KEY_ID": "tester",
            "AWS_SECRET_ACCESS_KEY": SECRET,
        }
        self.boto = boto3.client(
            "s3",
            endpoint_url=f"http://127.0.0.1:{moto_port}",
            aws_access_key_id="a",
            aws_secret_access_key="b",
        )
        self.boto.create_bucket(Bucket=name)

    def __truediv__(self, key):
        return f"s3://{self.name}/{key}"

    def put(self, key, data, **options):
        self.boto.put_object(Bucket=self.name, Key=key, Body=data, **options)

    def versions(self, prefix):
        return self.boto.list_object_versions(Bucket=self.name, Prefix=prefix).get("Versions", [])

    def keep_versions(self):
        self.boto.put_bucket_versioning(Bucket=self.name, VersioningConfiguration={"Status": "Enabled"})

    def upload(self, folder, prefix, **options):
        for file in folder.rglob("*"):
            if file.is_file():
                self.put(f"{prefix}/{file.relative_to(folder)}", file.read_bytes(), **options)

    def download(self, prefix, folder):
        for item in self.boto.list_objects_v2(Bucket=self.name, Prefix=prefix + "/")["Contents"]:
            file = folder / item["Key"].removeprefix(prefix + "/")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(self.boto.get_object(Bucket=self.name, Key=item["Key"])["Body"].read())
        return folder
