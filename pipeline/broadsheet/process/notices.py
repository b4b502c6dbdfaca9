"""Lines for whoever watches a run. Unless a program sets up logging, Python prints them on stderr."""

import logging


def say(line: str) -> None:
    """`line` may quote a file's name or a server, so nothing in it may move a terminal's cursor."""
    logging.getLogger("broadsheet").warning("".join(c if c.isprintable() else repr(c)[1:-1] for c in line))
