"""Run `make bench`, or `python -m benchmarks.compare --help`. It prints Markdown tables."""

import argparse
import contextlib
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from app.documents.faults import InputError
from app.engine.problem import as_document
from app.formats.json_file import decode_json
from app.problems import PROBLEMS, read_instance
from benchmarks.compare.runs import Bench, Request, Run
from benchmarks.compare.tables import ONE_THREAD, PEERS, ROLES, draw_chart, print_comparison
from benchmarks.tables import print_table

# Ten times the size of the largest usual instance, on more machines where that keeps the load alike.
LARGE: dict[str, dict[str, Any]] = {
    "discharge": {"containers": 3000, "trucks": 5},
    "bay_allocation": {"containers": 4000, "bays": 100, "stacks": 10, "tiers": 6, "arrival_gap": 100},
    "tandem_dispatch": {"containers": 20_000, "agvs": 200, "cranes": 40, "blocks": 60},
    "agv_routing": {"containers": 20_000, "agvs": 200, "cranes": 100},
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "instances")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--chart", type=Path, help="draw the chart into this PNG file")
    parser.add_argument("--no-large", action="store_true", help="leave out the generated large instances")
    args = parser.parse_args()
    with contextlib.closing(Bench()) as bench:
        results = {path.stem: _compare(bench, path, kind, args) for kind, _, path in _instances(args.folder)}
        print_comparison(results)
        if args.chart:
            draw_chart(results, args.chart)
        if not args.no_large:
            _large(bench, args)


def _instances(folder: Path) -> list[tuple[str, int, Path]]:
    found = []
    for path in folder.glob("*.json"):
        try:
            found.append((read_instance(decode_json(path.read_bytes()))[0].kind, path.stat().st_size, path))
        except InputError as error:
            print(f"skipped {path}: {error}", file=sys.stderr)
    if not found:
        sys.exit(f"no instances in {folder}")
    return sorted(found, key=lambda item: (list(PROBLEMS).index(item[0]), item[1]))


def _compare(bench: Bench, path: Path, kind: str, args: argparse.Namespace) -> dict[str, list[Run]]:
    def over_seeds(solver: str, threads: int) -> list[Run]:
        runs = [
            bench.run(Request(str(path), solver, seed, threads, args.time_limit))
            for seed in range(args.seeds)
        ]
        print(path.stem, solver, threads, [(r.objective, round(r.seconds, 1)) for r in runs], file=sys.stderr)
        return runs

    results = {
        role: over_seeds(solver, args.threads)
        for role, solver in zip(("auto", *ROLES), ("auto", *PEERS[kind]), strict=True)
    }
    if args.threads > 1 and all(run.objective != run.lower_bound for run in results["auto"]):
        results[ONE_THREAD] = over_seeds("auto", 1)
    return results


def _large(bench: Bench, args: argparse.Namespace) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, recipe in LARGE.items():
            problem, path = PROBLEMS[kind], Path(folder, f"{kind}.json")
            path.write_text(json.dumps(as_document(problem.generate(problem.recipe_type(**recipe)))))
            run = bench.run(Request(str(path), "auto", 0, args.threads, args.time_limit), fresh=True)
            gap = f"{(run.objective or 0) / run.lower_bound - 1:.2%}" if run.lower_bound else "none"
            size = ", ".join(f"{name} {value:,}" for name, value in recipe.items())
            rows.append(
                [f"`{kind}`", size, f"{run.first_plan:.2f}", f"{run.seconds:.1f}", gap, run.megabytes]
            )
    print_table(
        "Ten times the size", ["Kind", "Size", "First plan (s)", "Ends (s)", "Gap", "Peak memory (MB)"], rows
    )


if __name__ == "__main__":
    main()
