"""What the benchmark scripts share."""

import sys
from collections.abc import Iterable, Sequence

from app.engine.problem import AnyProblem
from app.toolkit.warm import warm_up


def warmed(*problems: AnyProblem) -> None:
    warm_up(problems, lambda message: print(message, file=sys.stderr))


def print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for row in rows:
        cells = (f"{cell:,.0f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
