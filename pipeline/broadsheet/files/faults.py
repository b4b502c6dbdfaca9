"""What a failure of storage means: it is out of reach for now, it refuses one object, or all must stop."""

import errno
from collections.abc import Iterator
from typing import Any

from broadsheet.errors import BroadsheetError

_PASSING_STATUSES = (408, 409, 429, 500, 502, 503, 504)
_PASSING_CODES = ("RequestTimeout", "SlowDown", "Throttling", "KMSInternal", "DependencyTimeout")
# By name, so that a run on disk imports neither botocore nor aiohttp.
_NO_ANSWER = {
    "ConnectionError",
    "TimeoutError",
    "HTTPClientError",
    "IncompleteRead",
    "IncompleteReadError",
    "ResponseParserError",
    "ClientConnectionError",
    "ClientPayloadError",
}
_REFUSALS = {
    "AccessDenied": "access to the file was refused",
    "403": "access to the file was refused",
    "InvalidObjectState": "the file is in archival storage and must be restored first",
    "KMS": "the file's KMS key cannot be used",
}


class StorageError(BroadsheetError):
    """Storage cannot be reached or written. No page is to blame, so a run stops."""


class Outage(StorageError):
    """Storage does not answer, or asks for patience. The same request may well succeed later."""


class Refused(StorageError):
    """Storage answers, and refuses this one object. Where that is a page's file, the page fails alone."""

    reason = ""  # worded for the page's row


def storage_error(action: str, error: Exception, remote: bool) -> StorageError:
    """`action` is a verb and a place."""
    message = f"Cannot {action}: {cause_of(error)}."
    if remote and is_passing(error):
        return Outage(message)
    if reason := _REFUSALS.get((s3_code(error) or "").partition(".")[0]):
        refusal = Refused(message)
        refusal.reason = reason
        return refusal
    return StorageError(message)


def is_passing(error: BaseException) -> bool:
    if (status := s3_status(error)) is not None:
        return status in _PASSING_STATUSES or any(code in (s3_code(error) or "") for code in _PASSING_CODES)
    kinds = {kind.__name__ for cause in _causes(error) for kind in type(cause).__mro__}
    return bool(kinds & _NO_ANSWER) and not kinds & {"SSLError", "ClientSSLError"}


def s3_code(error: BaseException | None) -> str | None:
    """S3's own name for the error that s3fs has wrapped."""
    return _response(error).get("Error", {}).get("Code")


def s3_status(error: BaseException | None) -> int | None:
    """The HTTP status of that error, or None if the server gave none."""
    return _response(error).get("ResponseMetadata", {}).get("HTTPStatusCode")


def cause_of(error: BaseException) -> str:
    code = s3_code(error)
    if type(error).__name__ == "NoCredentialsError":
        return "no AWS credentials were found; set them, or ask for anonymous access"
    if isinstance(error, PermissionError) and code:
        return f"access was refused ({code}); check the AWS credentials and what they allow"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return "no space is left on the disk"
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    text = " ".join(text.split()).rstrip(".")
    return f"{text} ({code})" if code and code not in text else text


def _response(error: BaseException | None) -> dict[str, Any]:
    replies = (getattr(cause, "response", None) for cause in _causes(error))
    return next((reply for reply in replies if isinstance(reply, dict)), {})


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__
