"""The flags that say how to solve. Nothing here imports a solver."""

import argparse
from typing import Any

from app.cli.flags import given_fields, naming_flags, typed_value
from app.cli.terminal import say_repeated
from app.documents.faults import quote
from app.documents.options import SolveOptions
from app.documents.parsing import parse

_NUMBERS = {
    "--time-limit": ("SECONDS", f"wall time for each solve (default: {SolveOptions().time_limit})"),
    "--seed": ("N", f"seed of the search (default: {SolveOptions().seed})"),
    "--threads": ("N", "default: the machine's cores, 8 at most"),
    "--max-iterations": ("N", "stop each thread after this many, which makes a solve repeatable"),
    "--target-gap": ("FRACTION", "stop at this gap: 0.02 is 2%%"),
}


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    for flag, (metavar, purpose) in _NUMBERS.items():
        parser.add_argument(flag, metavar=metavar, type=typed_value, help=purpose)


def add_parameter_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--parameter",
        metavar="NAME=VALUE",
        type=_parameter,
        action="append",
        default=[],
        help="one of the solver's own parameters; repeat it for more",
    )


def read_options(args: argparse.Namespace) -> SolveOptions:
    parameters: dict[str, Any] = {}
    for name, value in getattr(args, "parameter", ()):
        if name in parameters and parameters[name] != value:
            say_repeated(f"--parameter {name}", parameters[name], value)
        parameters[name] = value
    with naming_flags():
        return parse(SolveOptions, given_fields(SolveOptions, args) | {"parameters": parameters})


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {quote(text)}")
    return name, typed_value(value)
