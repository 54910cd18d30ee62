"""Whether `auto` is ever behind another solver at a short time limit. It prints a Markdown table.

Each solve has one thread, and two run side by side. The exact models are left out.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from app.documents.options import SolveOptions
from app.documents.results import Solution
from app.engine.solve import solve
from app.problems import PROBLEMS, read_instance
from benchmarks.families import FIRST_REPORT_SEED
from benchmarks.tables import print_table, warmed
from benchmarks.uneven.instances import uneven

EXACT_MODELS = ("milp", "rolling_horizon")
BEHIND = 0.02


class Outcome(NamedTuple):
    lag: float
    """By what share `auto` is worse than the best of the others."""
    proved: bool
    slowest_rule: float
    """In seconds."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.uneven", description=__doc__)
    parser.add_argument("--kind", choices=PROBLEMS, help="only this problem")
    parser.add_argument("--instances", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=FIRST_REPORT_SEED)
    parser.add_argument("--time-limit", type=float, default=0.3)
    args = parser.parse_args()
    heads = ["Kind", "Instances", "Proved", "Ahead", "Over 2% behind", "Most behind", "Slowest rule (s)"]
    print_table(
        "Uneven instances", heads, (_row(kind, args) for kind in ([args.kind] if args.kind else PROBLEMS))
    )


def _row(kind: str, args: argparse.Namespace) -> list[object]:
    seeds = range(args.first_seed, args.first_seed + args.instances)
    with ProcessPoolExecutor(2, initializer=_warm, initargs=(kind,)) as pool:
        outcomes = list(pool.map(partial(_outcome, kind, args.time_limit), seeds))
    lags, proved, rules = zip(*outcomes, strict=True)
    counts = len(lags), sum(proved), sum(lag < -1e-9 for lag in lags), sum(lag > BEHIND for lag in lags)
    return [f"`{kind}`", *counts, f"{max(0, *lags):.2%}", f"{max(rules):.2f}"]


def _warm(kind: str) -> None:
    warmed(PROBLEMS[kind])


def _outcome(kind: str, time_limit: float, seed: int) -> Outcome:
    problem, instance = read_instance(uneven(kind, seed))

    def solved_by(solver: str) -> Solution:
        return solve(problem, instance, SolveOptions(solver=solver, time_limit=time_limit, threads=1))

    ours = solved_by("auto")
    others = [solved_by(solver) for solver in problem.solvers if solver not in ("auto", *EXACT_MODELS)]
    best = min(others, key=lambda solution: solution.objective)
    lag = (ours.objective - best.objective) / max(abs(best.objective), 0.001)
    if lag > BEHIND:
        print(f"{kind}, seed {seed}: auto {ours.objective}, {best.solver} {best.objective}", file=sys.stderr)
    rules = (other.runtime for other in others if problem.solvers[other.solver].improve is None)
    return Outcome(lag, ours.status == "optimal", max(rules))


if __name__ == "__main__":
    main()
