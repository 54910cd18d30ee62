"""Run `make bench`, or `python -m benchmarks.compare --help`. It prints Markdown tables."""

import argparse
import contextlib
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from app.documents.faults import InputError
from app.formats.json_file import decode_json
from app.problems import PROBLEMS, read_instance
from benchmarks.compare import tables
from benchmarks.compare.chart import draw_chart
from benchmarks.compare.runs import Bench, Request, Run
from benchmarks.families import FAMILIES, FIRST_REPORT_SEED, FIRST_TUNING_SEED, LARGE, Family

# The time limits, as shares of the usual one, at which two threads should do as well as one.
TWO_THREADS_SHARE, ONE_THREAD_SHARE = 0.5, 0.8


class Row(NamedTuple):
    """Each file is solved once, with its place in the list as the solver's seed."""

    name: str
    kind: str
    files: list[Path]


def main() -> None:
    args = _arguments()
    with contextlib.closing(Bench()) as bench, tempfile.TemporaryDirectory() as scratch:

        def runs(row: Row, solver: str, threads: int = args.threads, share: float = 1) -> list[Run]:
            limit, fresh = share * args.time_limit, row.name in LARGE
            requests = (
                Request(str(path), solver, seed, threads, limit) for seed, path in enumerate(row.files)
            )
            found = [bench.run(request, fresh=fresh) for request in requests]
            print(
                row.name,
                solver,
                threads,
                [(r.objective, round(r.seconds, 1)) for r in found],
                file=sys.stderr,
            )
            return found

        rows = list(_in_folder(args) if args.folder else _generated(FAMILIES, Path(scratch), args))
        if not rows:
            sys.exit("no instance was found or chosen")
        if args.quick or args.gaps:
            print_runs = tables.print_gaps if args.gaps else tables.print_each_run
            print_runs({row.name: runs(row, "auto") for row in rows})
            return
        results = {
            row.name: {role: runs(row, solver) for role, solver in tables.solvers_of(row.kind).items()}
            for row in rows
        }
        tables.print_comparison(results)
        if args.chart:
            draw_chart(results, args.chart)
        tables.print_threads(
            {
                row.name: (runs(row, "auto", 1, ONE_THREAD_SHARE), runs(row, "auto", 2, TWO_THREADS_SHARE))
                for row in rows
                if args.threads > 1 and tables.has_much_to_gain(results[row.name][tables.AUTO])
            },
            ONE_THREAD_SHARE * args.time_limit,
            TWO_THREADS_SHARE * args.time_limit,
        )
        if not args.no_large:
            large = _generated(LARGE, Path(scratch), args)
            tables.print_large({row.name: runs(row, "auto")[0] for row in large})


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="your own instances, in place of generated ones")
    parser.add_argument("--kind", choices=PROBLEMS, help="only this problem")
    parser.add_argument("--only", default="*", help="a pattern for the instances' names")
    parser.add_argument("--quick", action="store_true", help="for tuning: only auto, on the tuning seeds")
    parser.add_argument("--gaps", action="store_true", help="only auto, with the range of its gaps")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=2, help="how many runs make a row")
    parser.add_argument("--chart", type=Path, help="draw the chart into this PNG file")
    parser.add_argument("--no-large", action="store_true", help="leave out the generated large instances")
    return parser.parse_args()


def _is_chosen(name: str, kind: str, args: argparse.Namespace) -> bool:
    return args.kind in (None, kind) and fnmatch(name, args.only)


def _generated(families: Mapping[str, Family], folder: Path, args: argparse.Namespace) -> Iterator[Row]:
    first = FIRST_TUNING_SEED if args.quick else FIRST_REPORT_SEED
    for name, family in families.items():
        if _is_chosen(name, family.kind, args):
            files = [
                folder / f"{name}-{first + run}.json" for run in range(1 if name in LARGE else args.seeds)
            ]
            for seed, path in enumerate(files, start=first):
                path.write_text(json.dumps(family.instance(seed)))
            yield Row(name, family.kind, files)


def _in_folder(args: argparse.Namespace) -> Iterator[Row]:
    for path in sorted(args.folder.glob("*.json")):
        try:
            kind = read_instance(decode_json(path.read_bytes()))[0].kind
        except InputError as error:
            print(f"skipped {path}: {error}", file=sys.stderr)
        else:
            if _is_chosen(path.stem, kind, args):
                yield Row(path.stem, kind, [path] * args.seeds)


if __name__ == "__main__":
    main()
