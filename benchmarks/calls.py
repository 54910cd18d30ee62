"""`auto` against `even_split` on vessel calls. It prints Markdown tables.

With no folder, it generates the calls. A folder's `references.csv`, if it has one, gives each `instance` a
`reference` to compare with.
"""

import argparse
import csv
import json
import resource
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from app.documents.options import SolveOptions
from app.documents.results import Solution
from app.engine.problem import as_document
from app.engine.solve import solve
from app.problems import PROBLEMS
from benchmarks.tables import print_table, warmed

CALL = PROBLEMS["vessel_call"]
# No tuning value was chosen on this seed.
SEED = 900
RECIPES: dict[str, dict[str, Any]] = {
    "300x2": {"lifts": 300, "cranes": 2},
    "2000x4": {"lifts": 2000, "cranes": 4},
    "6000x7": {"lifts": 6000, "cranes": 7},
    "shifts-3000x5": {"lifts": 3000, "cranes": 5, "family": "shifts"},
    "fleet-300x2x4": {"lifts": 300, "cranes": 2, "vehicles": 4},
    "fleet-2000x4x8": {"lifts": 2000, "cranes": 4, "vehicles": 8},
    "fleet-2000x4x12": {"lifts": 2000, "cranes": 4, "vehicles": 12},
    "fleet-6000x7x18": {"lifts": 6000, "cranes": 7, "vehicles": 18},
}
LARGE: list[dict[str, Any]] = [
    {"lifts": 20_000, "cranes": 12, "hatches": 60},
    {"lifts": 17_600, "cranes": 16, "hatches": 60, "vehicles": 100},
]
VARIATION = dict.fromkeys(("lifts", "driving", "yard_service"), 0.25)

Calls = dict[str, dict[str, Any]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calls", description=__doc__)
    add_call_arguments(parser)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--tables", default="plans,variation,large", help="which to print")
    args = parser.parse_args()
    warmed(CALL)
    calls, options = calls_in(args), SolveOptions(time_limit=args.time_limit, threads=args.threads)
    if "plans" in args.tables:
        heads = [
            "Call",
            "`even_split`",
            "`auto`",
            "Gap",
            "Strongest bound",
            "After 1 s",
            "Ends (s)",
            "Reference",
        ]
        print_table("Finishing times", heads, _plans(calls, _references(args.folder), options))
    if "variation" in args.tables:
        heads = ["Call", "`even_split`: planned", "median", "90%", "`auto`: planned", "median", "90%"]
        print_table("Under 25% variation", heads, _under_variation(calls, options))
    if "large" in args.tables:
        heads = ["Lifts", "Containers", "Cranes", "Vehicles", "First plan (s)", "Gap", "Peak memory (MB)"]
        print_table("Large calls", heads, _large(options))


def add_call_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the calls' names")
    parser.add_argument("--threads", type=int, default=2)


def calls_in(args: argparse.Namespace) -> Calls:
    if args.folder:
        return {
            path.stem: json.loads(path.read_bytes()) for path in sorted(args.folder.glob(f"{args.only}.json"))
        }
    return {name: _generated(recipe) for name, recipe in RECIPES.items() if Path(name).match(args.only)}


def _generated(recipe: dict[str, Any]) -> dict[str, Any]:
    return as_document(CALL.generate(CALL.recipe_type.model_validate(recipe | {"seed": SEED})))


def _references(folder: Path | None) -> dict[str, float]:
    if folder is None or not (folder / "references.csv").exists():
        return {}
    with open(folder / "references.csv", newline="") as file:
        return {row["instance"]: float(row["reference"]) for row in csv.DictReader(file)}


def _both(call: dict[str, Any], options: SolveOptions) -> list[Solution]:
    instance = CALL.read_instance(call)
    return [
        solve(CALL, instance, options.model_copy(update={"solver": name})) for name in ("even_split", "auto")
    ]


def _plans(calls: Calls, references: dict[str, float], options: SolveOptions) -> Iterator[list[object]]:
    for name, call in calls.items():
        practice, best = _both(call, options)
        early = min((point.objective for point in best.convergence if point.elapsed <= 1), default=None)
        yield [
            name,
            practice.objective,
            best.objective,
            "proved" if best.status == "optimal" else f"{best.gap:.2%}",
            f"`{best.bounds[0].name}`",
            "no plan" if early is None else f"{early / best.objective - 1:+.2%}",
            f"{best.runtime:.1f}",
            f"{best.objective / references[name] - 1:+.2%}" if name in references else "",
        ]


def _under_variation(calls: Calls, options: SolveOptions) -> Iterator[list[object]]:
    for name, call in calls.items():
        row: list[object] = [name]
        for solution in _both(call | {"variation": VARIATION}, options):
            replays = solution.metrics.model_dump()["replays"]
            row += [solution.objective, replays["median_finish"], replays["p90_finish"]]
        yield row


def _large(options: SolveOptions) -> Iterator[list[object]]:
    for recipe in LARGE:
        call, first = _generated(recipe), list[float]()
        lifts, started = [lift for queue in call["queues"] for lift in queue["lifts"]], time.monotonic()
        best = solve(CALL, CALL.read_instance(call), options, started=started, on_progress=_noting(first))
        sizes = (
            len(lifts),
            sum(len(lift.get("containers", ())) for lift in lifts),
            recipe["cranes"],
            recipe.get("vehicles", 0),
        )
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        yield [*(f"{size:,}" for size in sizes), f"{first[0]:.1f}", f"{best.gap:.2%}", peak]


def _noting(runtimes: list[float]) -> Any:
    return lambda solution: runtimes.append(solution.runtime)


if __name__ == "__main__":
    main()
