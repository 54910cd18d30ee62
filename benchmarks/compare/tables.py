"""The comparison's tables and chart."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from app.documents.results import gap_between
from benchmarks.compare.runs import GENERAL, Run
from benchmarks.tables import print_table

ROLES = ("Rule", "Paper's search", "Paper's exact", "General solver")
PEERS = {
    "discharge": ("nearest_setup", "ga", "milp", GENERAL),
    "bay_allocation": ("nearest_bay", "ga", "milp", GENERAL),
    "tandem_dispatch": ("nearest_vehicle", "neighborhood_search", "milp", GENERAL),
    "agv_routing": ("greedy", "bilevel_ga", "rolling_horizon", GENERAL),
}
ONE_THREAD = "one thread"
# By instance; then by "auto", ONE_THREAD or a role; then by seed.
Results = Mapping[str, Mapping[str, Sequence[Run]]]


def mean_objective(runs: Sequence[Run]) -> float | None:
    found = [run.objective for run in runs if run.objective is not None]
    return fmean(found) if found else None


def print_comparison(results: Results) -> None:
    rows = []
    for name, by_role in results.items():
        ours = by_role["auto"]
        gaps = [gap_between(run.objective or 0, run.lower_bound or 0) for run in ours]
        gap = "none" if None in gaps else f"{fmean(g or 0 for g in gaps):.2%}" if any(gaps) else "proved"
        best_peer = min(run.objective for role in ROLES for run in by_role[role] if run.objective is not None)
        reached = max(_time_to(run, best_peer) for run in ours)
        cells = [f"**{_cell(ours)}**", gap, f"{max(run.seconds for run in ours):.1f}"]
        cells += [
            "never" if reached == float("inf") else f"{reached:.2f}",
            *(_cell(by_role[role]) for role in ROLES),
        ]
        rows.append([f"`{name}`", *cells])
    print_table(
        "Objective (s)", ["Instance", "`auto`", "Gap", "Ends (s)", "Matches best peer (s)", *ROLES], rows
    )

    rows = []
    for name, by_role in results.items():
        if ONE_THREAD in by_role:
            spans = ([run.objective or 0 for run in by_role[role]] for role in (ONE_THREAD, "auto"))
            rows.append([f"`{name}`", *(f"{fmean(s):,.0f} ({min(s):,.0f} to {max(s):,.0f})" for s in spans)])
    print_table("Instances not proved in time", ["Instance", "One thread", "All threads"], rows)


def _time_to(run: Run, objective: float) -> float:
    reached = (time for time, value in run.curve if value <= objective + 1e-9 * abs(objective))
    # The curve has the time at which a plan was found. Users see none before the first is checked.
    return max(next(reached, float("inf")), run.first_plan)


def _cell(runs: Sequence[Run]) -> str:
    mean, found = mean_objective(runs), [run for run in runs if run.objective is not None]
    if mean is None:
        return "no plan"
    free = [run.without_traffic for run in found if run.without_traffic]
    text = f"{mean:,.0f}" + (f" [{fmean(free):,.0f}]" if free else "")
    return text if len(found) == len(runs) else f"{text} ({len(found)} of {len(runs)})"


def draw_chart(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 1.4 + 0.3 * len(results)), layout="constrained")
    axes = figure.subplots()
    for offset, (role, marker) in enumerate(zip(ROLES, "osD^", strict=True)):
        points = [
            (100 * (theirs / ours - 1), row + 0.12 * (offset - 1.5))
            for row, by_role in enumerate(results.values())
            if (theirs := mean_objective(by_role[role])) is not None
            and (ours := mean_objective(by_role["auto"]))
        ]
        axes.scatter(
            [x for x, _ in points], [y for _, y in points], marker=marker, label=role, s=24, zorder=2
        )
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 1, 10, 100, 1000], ["0", "1%", "10%", "100%", "1000%"])
    axes.set_yticks(range(len(results)), [name.replace("$", r"\$") for name in results])
    axes.set(xlabel="How much worse than auto (mean over the seeds)", ylim=(len(results) - 0.5, -0.5))
    axes.axvline(0, color="black", linewidth=1)
    axes.grid(color="0.9", zorder=0)
    figure.legend(loc="outside upper center", ncols=len(ROLES), frameon=False)
    figure.savefig(path, dpi=100)
