"""`quayplan solve`: one solve in this process."""

import argparse
import os
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from app.cli.flags import add_output, naming_flags
from app.cli.inputs import STANDARD_STREAM, read_file
from app.cli.options import add_parameter_flag, add_search_flags, read_options
from app.cli.output import refuse_unwritable, write_bytes, write_json
from app.cli.progress import live_progress
from app.cli.report import gap_report
from app.cli.terminal import say
from app.documents.faults import Fault, InputError, quote
from app.documents.fields import PlanPart
from app.documents.options import SolveOptions
from app.engine.problem import AnyProblem, Instance
from app.engine.solve import search_left_running, solve
from app.formats.sequence_sheet import refuse_without_sheet, sequence_sheet_csv
from app.formats.vda5050 import orders_json, refuse_unrouted
from app.formats.work_list import work_list_csv
from app.problems import PROBLEMS, read_instance
from app.toolkit.warm import warm_up
from app.web.report import report_html


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the instance, as JSON; - for standard input")
    parser.add_argument("--start-from", metavar="FILE", help="an earlier plan or solution to improve on")
    add_solve_flags(parser)


def add_solve_flags(parser: argparse.ArgumentParser) -> None:
    solvers = "; ".join(f"for {kind}: {', '.join(problem.solvers)}" for kind, problem in PROBLEMS.items())
    parser.add_argument("--solver", metavar="NAME", help=f"{solvers} (default: {SolveOptions().solver})")
    add_search_flags(parser)
    add_parameter_flag(parser)
    add_output(parser, "the solution")
    parser.add_argument("--work-list", metavar="FILE", help="also write each machine's tasks, as CSV")
    parser.add_argument("--sequence-sheet", metavar="FILE", help="also write a call's lifts by crane, as CSV")
    parser.add_argument("--report", metavar="FILE", help="also write the plan's pictures, as one HTML file")
    parser.add_argument("--orders", metavar="FILE", help="also write the routes as VDA 5050 orders, in JSON")
    parser.epilog = "Ctrl-C stops the search and keeps the best plan."


def run(args: argparse.Namespace) -> int:
    options = read_options(args)
    check_outputs(args)
    problem, instance = read_file(args.file, read_instance)
    refuse_unsuitable_flags(args, problem, instance, options)
    earlier = None if args.start_from is None else read_file(args.start_from, problem.read_plan)
    return solve_and_write(args, problem, instance, options, earlier)


def refuse_unsuitable_flags(
    args: argparse.Namespace, problem: AnyProblem, instance: Instance, options: SolveOptions
) -> None:
    with naming_flags():
        problem.read_parameters(options.solver, options.parameters)
    if args.orders is not None:
        refuse_unrouted(problem, instance)
    if args.sequence_sheet is not None:
        refuse_without_sheet(problem)


def solve_and_write(
    args: argparse.Namespace,
    problem: AnyProblem,
    instance: Instance,
    options: SolveOptions,
    start_from: PlanPart | None,
    replaces: PlanPart | None = None,
) -> int:
    warm_up([problem], say)

    with _cancel_on_signal() as cancel:
        with live_progress(options.time_limit) as show:
            solution = solve(
                problem,
                instance,
                options,
                start_from=start_from,
                replaces=replaces,
                cancel=cancel,
                on_progress=show,
            )
        if cancel.is_set():
            solution.notes.append("The search was interrupted; this is the best plan it had found.")
        write_json(solution.model_dump(mode="json"), args.output)
        if args.work_list is not None:
            write_bytes(work_list_csv(problem, instance, problem.read_plan(solution.plan)), args.work_list)
        if args.sequence_sheet is not None:
            write_bytes(
                sequence_sheet_csv(problem, instance, problem.read_plan(solution.plan)), args.sequence_sheet
            )
        if args.report is not None:
            title = problem.kind if args.file == STANDARD_STREAM else os.path.basename(args.file)
            write_bytes(report_html(problem, instance, solution, title), args.report)
        if args.orders is not None:
            write_bytes(orders_json(problem, instance, problem.read_plan(solution.plan)), args.orders)
    for line in gap_report(solution):
        say(line)
    if search_left_running():
        # A normal exit can hang or abort under a native thread. Both streams are flushed as they are written.
        os._exit(0)
    return 0


def check_outputs(args: argparse.Namespace, more: Mapping[str, str | None] | None = None) -> None:
    outputs = {
        "--output": args.output,
        "--work-list": args.work_list,
        "--sequence-sheet": args.sequence_sheet,
        "--report": args.report,
        "--orders": args.orders,
        **(more or {}),
    }
    taken: dict[str, str] = {}
    for flag, name in outputs.items():
        if name is None:
            continue
        refuse_unwritable(name)
        _refuse_overwriting(args.file, name, flag)
        place = name if name == STANDARD_STREAM else os.path.realpath(name)
        if taken.setdefault(place, flag) != flag:
            raise InputError([Fault(flag, f"{quote(name)} is already taken by {taken[place]}")])


def _refuse_overwriting(instance: str, output: str, flag: str) -> None:
    with suppress(OSError):
        if os.path.isfile(output) and os.path.samefile(instance, output):
            raise InputError([Fault(output, f"is the instance itself; choose another {flag}")])


@contextmanager
def _cancel_on_signal() -> Iterator[threading.Event]:
    """The first signal ends the search, and a later one the command."""
    cancel, arrivals = threading.Event(), []

    def stop(*_: object) -> None:
        arrivals.append(time.monotonic())
        # Wrappers such as `timeout` deliver one signal twice.
        if arrivals[-1] > arrivals[0] + 1:
            raise KeyboardInterrupt
        cancel.set()

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield cancel
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
