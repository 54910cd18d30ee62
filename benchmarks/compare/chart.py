"""The comparison as a picture. It shows only the alternatives that found plans of their own."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.compare.tables import AUTO, ROLES, Results, found_its_own, mean_objective


def draw_chart(results: Results, path: Path) -> None:
    figure = Figure(figsize=(8, 1.4 + 0.3 * len(results)), layout="constrained")
    axes = figure.subplots()
    for offset, (role, marker) in enumerate(zip(ROLES, "osD^", strict=True)):
        points = [
            (100 * (theirs / ours - 1), row + 0.12 * (offset - 1.5))
            for row, by_role in enumerate(results.values())
            if found_its_own(runs := by_role.get(role, ()))
            and (theirs := mean_objective(runs)) is not None
            and (ours := mean_objective(by_role[AUTO]))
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
