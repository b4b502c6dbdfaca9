"""The mark by which a run knows an export or a report below its INPUT, and leaves its images alone."""

from broadsheet.files.location import Location


def mark_as_ours(folder: Location) -> None:
    (folder / ".broadsheet-export").write(b"")
