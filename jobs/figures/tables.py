"""What the jobs share: their command line, and tables in Markdown."""

import argparse
from collections.abc import Iterable, Sequence


def arguments(doc: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=doc, formatter_class=argparse.RawTextHelpFormatter)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def score(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}".removeprefix("0")
