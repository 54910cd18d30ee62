"""`quayplan solve`: one solve in this process."""

import argparse
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from app.cli.flags import add_output, given_fields, naming_flags, typed_value
from app.cli.inputs import STANDARD_STREAM, read_file
from app.cli.output import refuse_unwritable, write_bytes, write_json
from app.cli.progress import live_progress
from app.cli.report import gap_report
from app.cli.terminal import say
from app.engine.faults import Fault, InputError, quote
from app.engine.options import SolveOptions
from app.engine.parse import parse
from app.engine.solve import search_left_running, solve
from app.engine.warm import warm_up
from app.formats.work_list import work_list_csv
from app.problems import PROBLEMS, read_instance
from app.web.report import report_html

_NUMBERS = {
    "--time-limit": ("SECONDS", f"wall time for the solve (default: {SolveOptions().time_limit})"),
    "--seed": ("N", f"seed of the search (default: {SolveOptions().seed})"),
    "--threads": ("N", "default: the machine's cores, 8 at most"),
    "--max-iterations": ("N", "stop each thread after this many, which makes a solve repeatable"),
    "--target-gap": ("FRACTION", "stop at this gap: 0.02 is 2%%"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    solvers = "; ".join(f"for {kind}: {', '.join(problem.solvers)}" for kind, problem in PROBLEMS.items())
    parser.add_argument("file", metavar="FILE", help="the instance, as JSON; - for standard input")
    parser.add_argument("--solver", metavar="NAME", help=f"{solvers} (default: {SolveOptions().solver})")
    for flag, (metavar, purpose) in _NUMBERS.items():
        parser.add_argument(flag, metavar=metavar, type=typed_value, help=purpose)
    parser.add_argument(
        "--parameter",
        metavar="NAME=VALUE",
        type=_parameter,
        action="append",
        default=[],
        help="one of the solver's own parameters; repeat it for more",
    )
    parser.add_argument("--start-from", metavar="FILE", help="an earlier plan or solution to improve on")
    add_output(parser, "the solution")
    parser.add_argument("--work-list", metavar="FILE", help="also write each machine's tasks, as CSV")
    parser.add_argument("--report", metavar="FILE", help="also write the plan's pictures, as one HTML file")
    parser.epilog = "Ctrl-C stops the search and keeps the best plan."


def run(args: argparse.Namespace) -> int:
    with naming_flags():
        options = parse(SolveOptions, given_fields(SolveOptions, args) | {"parameters": dict(args.parameter)})
    _check_outputs(args)
    problem, instance = read_file(args.file, read_instance)
    with naming_flags():
        problem.read_parameters(options.solver, options.parameters)
    earlier = None if args.start_from is None else read_file(args.start_from, problem.read_plan)
    warm_up([problem], say)

    with _cancel_on_signal() as cancel:
        with live_progress(options.time_limit) as show:
            solution = solve(problem, instance, options, start_from=earlier, cancel=cancel, on_progress=show)
        if cancel.is_set():
            solution.notes.append("The search was interrupted; this is the best plan it had found.")
        write_json(solution.model_dump(mode="json"), args.output)
        if args.work_list is not None:
            write_bytes(work_list_csv(problem, instance, problem.read_plan(solution.plan)), args.work_list)
        if args.report is not None:
            title = problem.kind if args.file == STANDARD_STREAM else os.path.basename(args.file)
            write_bytes(report_html(problem, instance, solution, title), args.report)
    for line in gap_report(solution):
        say(line)
    if search_left_running():
        # A normal exit can hang or abort under a native thread. Both streams are flushed as they are written.
        os._exit(0)
    return 0


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {quote(text)}")
    return name, typed_value(value)


def _check_outputs(args: argparse.Namespace) -> None:
    outputs = {"--output": args.output, "--work-list": args.work_list, "--report": args.report}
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
