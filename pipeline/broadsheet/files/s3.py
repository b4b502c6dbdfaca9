"""s3fs, fit for a long run: every request passes one place, which retries, waits and renews credentials."""

import asyncio
import io
import os
import random
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import botocore.config
import botocore.exceptions
import botocore.session
import s3fs
from fsspec.asyn import sync_wrapper

from broadsheet.files.faults import Outage, cause_of, is_passing, s3_code, s3_status
from broadsheet.files.outage import OFF_THE_CLOCK, Wait

_ATTEMPTS = 5  # of one request, unless AWS_MAX_ATTEMPTS or the profile says otherwise
_CONNECT_SECONDS = 10
_NOT_RETRIED_BY_BOTOCORE = (408, 409, 429)
_RENEWAL_SECONDS = 30  # between two askings of a source of credentials that shows no change
_CREDENTIAL_FILES = {"AWS_SHARED_CREDENTIALS_FILE": "~/.aws/credentials", "AWS_CONFIG_FILE": "~/.aws/config"}
_CREDENTIAL_VARIABLES = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_PROFILE")

_answered: set[str | None] = set()  # endpoints. One that never has is more likely mistyped than down.


class S3(s3fs.S3FileSystem):
    retries = 1  # s3fs's own would multiply botocore's
    config_kwargs: dict[str, Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"use_listings_cache": False})  # s3fs would believe a listing for ever
        self.config_kwargs = _defaults(options) | self.config_kwargs
        retries = self.config_kwargs["retries"]
        self._attempts = retries.get("total_max_attempts") or retries.get("max_attempts", _ATTEMPTS - 1) + 1
        self._may_renew = not any(options.get(name) for name in ("anon", "key", "session"))
        self._credentials_seen, self._renewed_at, self._renewals = _credential_sources(), time.monotonic(), 0
        self._renewing = asyncio.Lock()

    async def _call_s3(self, method: str, *defaults: Any, **request: Any) -> Any:
        wait, tries, renewed = Wait(), 0, False
        with OFF_THE_CLOCK.get()():
            while True:
                renewals, reply, tries = self._renewals, None, tries + 1
                try:
                    reply = await self._ask(method, *defaults, **request)
                    _answered.add(self._endpoint)
                    return await _with_body_read(reply) if method == "get_object" else reply
                except Exception as error:
                    if s3_status(error):
                        _answered.add(self._endpoint)
                    if not is_passing(error):
                        if renewed or not (renewed := await self._renew(error, renewals)):
                            raise
                    elif tries < self._attempts and (reply or s3_status(error) in _NOT_RETRIED_BY_BOTOCORE):
                        await asyncio.sleep(random.uniform(0, min(0.1 * 2**tries, 20)))
                    elif wait.allowed and self._endpoint in _answered:
                        await asyncio.sleep(wait.pause(_outage(request, error)))
                        if not wait.allowed:
                            raise
                    else:
                        raise

    call_s3 = sync_wrapper(_call_s3)

    async def _delete_each(self, paths: Iterable[str]) -> None:
        """DeleteObjects needs a checksum, and S3-compatible servers disagree about which."""
        await asyncio.gather(*map(self._rm_file, paths))

    delete_each = sync_wrapper(_delete_each)

    @property
    def _endpoint(self) -> str | None:
        return self._s3.meta.endpoint_url if self._s3 else None

    async def _ask(self, method: str, *defaults: Any, **request: Any) -> Any:
        try:
            return await super()._call_s3(method, *defaults, **request)
        except OSError as error:
            if method == "head_object" and s3_code(error) in ("400", "403"):  # it gives no reason; GET does
                place = {name: request[name] for name in ("Bucket", "Key")}
                (await super()._call_s3("get_object", Range="bytes=0-0", **place))["Body"].close()
            raise

    async def _renew(self, error: Exception, renewals: int) -> bool:
        """Look for credentials afresh, since botocore reads a file's only once. Returns whether to retry."""
        missing = isinstance(error, botocore.exceptions.NoCredentialsError)
        if not self._may_renew or not (missing or s3_status(error) in (400, 401, 403)):
            return False
        async with self._renewing:
            sources = _credential_sources()
            expired = (
                s3_code(error) == "ExpiredToken" and time.monotonic() > self._renewed_at + _RENEWAL_SECONDS
            )
            if renewals == self._renewals and (expired or sources != self._credentials_seen):
                self.session = None
                await self.set_session(refresh=True)
                self._credentials_seen, self._renewed_at = sources, time.monotonic()
                self._renewals += 1
        return renewals != self._renewals


class _Body:
    """A reply's body that has all arrived, in the place of botocore's stream."""

    def __init__(self, data: bytes) -> None:
        self.data, self._stream = data, io.BytesIO(data)

    async def read(self, size: int | None = None) -> bytes:
        return self._stream.read(size)

    def close(self) -> None:
        """It holds no connection."""


async def _with_body_read(reply: dict[str, Any]) -> dict[str, Any]:
    """A connection that breaks in the body is then retried as any other."""
    try:
        return reply | {"Body": _Body(await reply["Body"].read())}
    finally:
        reply["Body"].close()


def _outage(request: dict[str, Any], error: Exception) -> Outage:
    place = f"s3://{request.get('Bucket', '')}/{request.get('Key') or request.get('Prefix', '')}"
    return Outage(f"Cannot reach {place}: {cause_of(error)}.")


def _defaults(options: dict[str, Any]) -> dict[str, Any]:
    """Our settings for botocore, but for those that the user has made in the environment or a profile."""
    profile: dict[str, Any] = {}
    with suppress(botocore.exceptions.BotoCoreError):  # the first request says what is wrong
        profile = botocore.session.Session(profile=options.get("profile")).get_scoped_config()

    def setting(name: str) -> str | None:
        return os.environ.get(f"AWS_{name.upper()}") or profile.get(name)

    retries = {
        "mode": setting("retry_mode") or "standard",
        "total_max_attempts": int(setting("max_attempts") or _ATTEMPTS),
    }
    config: dict[str, Any] = {"retries": retries, "connect_timeout": _CONNECT_SECONDS}
    endpoint = options.get("endpoint_url") or (options.get("client_kwargs") or {}).get("endpoint_url")
    endpoint = endpoint or setting("endpoint_url_s3") or setting("endpoint_url") or profile.get("services")
    if endpoint and ".amazonaws.com" not in endpoint:  # many other servers refuse botocore's own checksums
        for name in ("request_checksum_calculation", "response_checksum_validation"):
            if name in botocore.config.Config.OPTION_DEFAULTS and not setting(name):
                config[name] = "when_required"
    return config


def _credential_sources() -> list[object]:
    """Changes when the credentials may have."""
    sources: list[object] = [os.environ.get(name) for name in _CREDENTIAL_VARIABLES]
    for variable, usual in _CREDENTIAL_FILES.items():
        with suppress(OSError):
            status = os.stat(os.path.expanduser(os.environ.get(variable, usual)))
            sources.append((status.st_ino, status.st_mtime_ns, status.st_size))
    return sources
