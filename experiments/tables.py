"""The tables of the results pages."""

from collections.abc import Sequence


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """The first row has the headings."""
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
