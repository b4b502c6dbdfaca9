"""The errors that users see. Each carries the command's exit status."""

from collections.abc import Iterable
from difflib import get_close_matches

SOME_PAGES_FAILED = 3


class BroadsheetError(Exception):
    """The work cannot go on, for a reason that the message gives."""

    exit_status = 1


class UsageError(BroadsheetError, ValueError):
    """The call itself is wrong: an argument, a setting, a manifest or a job file."""

    exit_status = 2


class PageError(BroadsheetError):
    """One page cannot be done. In a run it gets a `failed` row and the others go on."""


def unknown(what: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    choices = list(known)
    near = get_close_matches(name.lower(), choices, n=1)
    advice = f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(choices)}."
    return UsageError(f"Unknown {what} '{name}'. {advice}")
