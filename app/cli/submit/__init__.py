"""`quayplan submit`: many files through a service, resumably. It imports no solver."""

import argparse
import math
from contextlib import closing
from pathlib import Path

from app.cli.flags import typed_value
from app.cli.options import add_parameter_flag, add_search_flags, read_options
from app.cli.signals import terminating_like_ctrl_c
from app.cli.submit.batch import Batch
from app.cli.submit.client import Client, UnreachableError, api_key, service_url
from app.cli.submit.folder import OutputFolder
from app.cli.submit.progress import progress_bar
from app.cli.submit.sources import find_sources
from app.cli.submit.summary import SUMMARY, Row, tally, write_summary
from app.cli.terminal import say
from app.documents.faults import quote

SOME_UNSOLVED, UNREACHABLE = 1, 3
RESUME = "Jobs already sent go on. Run the same command again to resume."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="an instance, or a folder of *.json files")
    parser.add_argument("--url", required=True, type=service_url, help="such as http://127.0.0.1:8000")
    parser.add_argument("--output", metavar="DIR", required=True, help=f"for the solutions and {SUMMARY}")
    parser.add_argument("--solver", metavar="NAME", help="default: auto, which every kind has")
    add_search_flags(parser)
    add_parameter_flag(parser)
    parser.add_argument(
        "--priority", metavar="N", type=_priority, default=0, help="-9 to 9; higher starts first (default: 0)"
    )
    parser.add_argument(
        "--patience",
        metavar="SECONDS",
        type=_patience,
        default=120,
        help="how long to retry a service that is down or full (default: 120)",
    )
    parser.epilog = "The API key is read from QUAYPLAN_API_KEY. Run the same command again to resume."


def run(args: argparse.Namespace) -> int:
    options, key, output = read_options(args), api_key(), Path(args.output)
    sources = find_sources(args.files, output)
    rows = {source: Row(str(source), "unfinished") for source in sources}
    with (
        terminating_like_ctrl_c(),
        OutputFolder(output, sources) as folder,
        closing(Client(args.url, key, args.patience)) as client,
    ):
        try:
            with progress_bar(len(sources)) as bar:
                for source, row in Batch(client, folder, options, args.priority).run(sources, bar.say):
                    rows[source] = row
                    bar.advance(row)
        except UnreachableError as error:
            say(f"quayplan: {error}")
            say(RESUME)
            return UNREACHABLE
        except KeyboardInterrupt:
            say(f"Interrupted. {RESUME}")
            raise
        finally:
            write_summary(rows.values(), output)
            say(f"{tally(rows.values())}: see {output / SUMMARY}")
    return 0 if all(row.solved for row in rows.values()) else SOME_UNSOLVED


def _priority(text: str) -> int:
    if type(value := typed_value(text)) is not int or abs(value) > 9:
        raise argparse.ArgumentTypeError(f"must be a whole number from -9 to 9, not {quote(text)}")
    return value


def _patience(text: str) -> float:
    if type(value := typed_value(text)) not in (int, float) or not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number of seconds, 0 or more, not {quote(text)}")
    return float(min(value, 1e9))
