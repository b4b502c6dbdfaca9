"""Words for the terminal. File names may hold anything, so control characters are spelt out."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def plain(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(text: str = "") -> None:
    print(plain(text), flush=True)


def complain(text: str) -> None:
    print(plain(text), file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def score_table(heading: str, rows: dict[str, dict[str, float]]) -> str:
    from broadsheet.evaluation.measures import MEASURES

    width = max(map(len, [heading, *rows]))
    lines = [heading.ljust(width) + "".join(name.rjust(9) for name in MEASURES)]
    for name, scores in rows.items():
        cells = (f"{scores[measure]:.3f}" if measure in scores else "-" for measure in MEASURES)
        lines.append(name.ljust(width) + "".join(cell.rjust(9) for cell in cells))
    return "\n".join(lines)
