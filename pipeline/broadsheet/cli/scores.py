"""Scores as tables for the terminal."""


def score_table(heading: str, rows: dict[str, dict[str, float]]) -> str:
    """One table of how pixels are classed and one of how pages read, each if there is anything to show."""
    from broadsheet.evaluation.names import MEASURES, READING_MEASURES

    width, tables = max(map(len, [heading, *rows])), []
    for measures in (MEASURES, READING_MEASURES):
        if shown := {name: scores for name, scores in rows.items() if scores.keys() & measures}:
            lines = [heading.ljust(width) + "".join(measure.rjust(9) for measure in measures)]
            for name, scores in shown.items():
                cells = (f"{scores[measure]:.3f}" if measure in scores else "-" for measure in measures)
                lines.append(name.ljust(width) + "".join(cell.rjust(9) for cell in cells))
            tables.append("\n".join(lines))
    return "\n\n".join(tables)
