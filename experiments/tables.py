"""The tables of the results pages."""

from collections.abc import Sequence
from pathlib import Path

from hybrid_rcpsp.formats.output import write_atomically

RESULTS = Path(__file__).parents[1] / "docs" / "results.md"


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """The first row has the headings."""
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def fill_in(name: str, text: str) -> None:
    """Put the text between <!-- name --> and the next <!-- end --> of docs/results.md, and print it."""
    before, mark, rest = RESULTS.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    if not mark:
        raise SystemExit(f"{RESULTS} has no place for {name}")
    write_atomically(RESULTS, f"{before}{mark}\n{text}\n{rest[rest.index('<!-- end -->') :]}")
    print(text, end="\n\n")
