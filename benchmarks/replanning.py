"""When a call is really finished, with delays and a two-hour crane breakdown, under three policies.

The quay is that of `examples/play_terminal.py`. Calls are played side by side, each solve on one thread.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

from app.documents.options import SolveOptions
from app.documents.situation import Situation
from app.engine.solve import solve
from benchmarks.calls import CALL, add_call_arguments, calls_in
from benchmarks.tables import print_table, warmed
from examples.play_terminal import Json, play


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.replanning", description=__doc__)
    add_call_arguments(parser)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-limit", type=float, default=5, help="seconds for the first plan")
    parser.add_argument("--time-limit", type=float, default=1, help="seconds for each replan")
    args = parser.parse_args()
    calls = {name: call for name, call in calls_in(args).items() if "transport" in call}
    heads = [
        "Call",
        "`even_split`",
        "`auto`, kept",
        "`auto`, replanned",
        "Against `even_split`",
        "Against kept",
        "Seeds won",
    ]
    with ProcessPoolExecutor(args.threads, initializer=_warm) as pool:
        runs = {
            name: [pool.submit(_policies, call, seed, args) for seed in range(args.seeds)]
            for name, call in calls.items()
        }
        print_table(
            "Mean finishing times",
            heads,
            (_row(name, [run.result() for run in own]) for name, own in runs.items()),
        )


def _warm() -> None:
    warmed(CALL)


def _policies(call: Json, seed: int, args: argparse.Namespace) -> list[float]:
    instance, options = (
        CALL.read_instance(call),
        SolveOptions(time_limit=args.time_limit, threads=1, seed=seed),
    )
    practice = solve(CALL, instance, options.model_copy(update={"solver": "even_split"})).plan
    first = plan = solve(CALL, instance, options.model_copy(update={"time_limit": args.first_limit})).plan

    def replan(situation: Json) -> Json:
        nonlocal instance, plan
        instance, old = CALL.work_left(instance, CALL.read_plan(plan), Situation.model_validate(situation))
        plan = solve(CALL, instance, options, start_from=old).plan
        return plan

    return [play(call, practice, seed), play(call, first, seed), play(call, first, seed, replan)]


def _row(name: str, finishes: list[list[float]]) -> list[object]:
    practice, kept, replanned = map(fmean, zip(*finishes, strict=True))
    won = sum(each[2] < min(each[:2]) for each in finishes)
    margins = (f"{replanned / other - 1:+.1%}" for other in (practice, kept))
    return [name, practice, kept, replanned, *margins, f"{won} of {len(finishes)}"]


if __name__ == "__main__":
    main()
