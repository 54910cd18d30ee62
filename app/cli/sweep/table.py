"""A sweep as rows, for the terminal and for a spreadsheet."""

from collections.abc import Sequence

from app.cli.report import gap_text, seconds_text
from app.formats.csv_file import encode_csv
from app.service.sweep import Trial

_FIGURES = ("objective", "lower_bound", "gap", "runtime")


class Table:
    """Its widths are fixed beforehand, so that a row is shown as soon as it is solved."""

    def __init__(self, sizes: Sequence[str], solvers: Sequence[str]) -> None:
        """`sizes` names the fields of a trial that vary."""
        self._sizes, self._solver_width = sizes, max(map(len, ["solver", *solvers]))

    def heading(self) -> str:
        return self._lead(self._sizes, "solver") + _figures("objective", "lower bound", "gap", "time")

    def line(self, trial: Trial) -> str:
        lead, solution = (
            self._lead([getattr(trial, size) for size in self._sizes], trial.solver),
            trial.solution,
        )
        if solution is None:
            return f"{lead}  invalid: {trial.error}"
        gap = "optimal" if solution.status == "optimal" else gap_text(solution)
        objective, bound = seconds_text(solution.objective), seconds_text(solution.lower_bound)
        return lead + _figures(objective, bound, gap, f"{solution.runtime:.2f} s")

    def _lead(self, sizes: Sequence[object], solver: str) -> str:
        return "".join(
            f"{size:>{len(name)}}  " for size, name in zip(sizes, self._sizes, strict=True)
        ) + solver.ljust(self._solver_width)


def _figures(objective: str, bound: str, gap: str, time: str) -> str:
    return f"  {objective:>13}  {bound:>13}  {gap:>11}  {time:>8}"


def encode_trials(trials: Sequence[Trial]) -> bytes:
    with_cranes = trials[0].cranes is not None
    rows: list[Sequence[object]] = [
        ("fleet", "solver", "status", *_FIGURES, "error", *["cranes"] * with_cranes)
    ]
    for fleet, cranes, solver, solution, error in trials:
        figures = (getattr(solution, name) if solution else None for name in _FIGURES)
        rows.append(
            (
                fleet,
                solver,
                solution.status if solution else "invalid",
                *figures,
                error,
                *[cranes] * with_cranes,
            )
        )
    return encode_csv(rows)
