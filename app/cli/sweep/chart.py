"""A sweep as a picture: curves over fleet sizes, or one bar a solver."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from app.cli.report import gap_text, standing
from app.cli.sweep.svg import (
    COLOURS,
    GRID,
    INK,
    WIDTH,
    document,
    element,
    line,
    number,
    shortened,
    text,
    ticks,
    tip,
)
from app.cli.sweep.trials import Trial

TOP, BOTTOM, LEFT, RIGHT = 84, 420, 96, WIDTH - 200
BAR_ROW, BARS_LEFT, BARS_RIGHT = 36, 180, WIDTH - 190
LABEL_WIDTH = 36


def draw_chart(title: str, trials: Sequence[Trial], time_limit: float) -> bytes:
    limit = f"up to {time_limit:g} s a solve. Lower is better."
    if len({trial.fleet for trial in trials}) > 1:
        return document(title, f"Objective by fleet size, {limit}", BOTTOM + 64, _curves(trials))
    fleet = "" if trials[0].fleet is None else f" with a fleet of {trials[0].fleet}"
    height = TOP + BAR_ROW * len(trials) + 64
    return document(title, f"Objective by solver{fleet}, {limit}", height, _bars(trials))


def _curves(trials: Sequence[Trial]) -> Iterator[str]:
    sizes = sorted({trial.fleet or 0 for trial in trials})
    solved = [(trial.fleet or 0, trial.solver, trial.solution) for trial in trials if trial.solution]
    # Any solver's bound holds for all of them.
    bounds: dict[int, float] = {}
    for size, _, solution in solved:
        bounds[size] = max(solution.lower_bound, bounds.get(size, solution.lower_bound))
    marks = ticks(min(bounds.values(), default=0), max((each.objective for *_, each in solved), default=0))

    def x(size: int) -> float:
        return LEFT + 20 + (RIGHT - LEFT - 40) * (size - sizes[0]) / (sizes[-1] - sizes[0])

    def y(value: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (value - marks[0]) / (marks[-1] - marks[0])

    for mark in marks:
        yield line([(LEFT, y(mark)), (RIGHT, y(mark))], GRID)
        yield text(LEFT - 8, y(mark) + 4, number(mark), "end")
    labelled = 0.0
    for size in sizes:
        if x(size) >= labelled + LABEL_WIDTH:
            labelled = x(size)
            yield text(labelled, BOTTOM + 22, str(size), "middle")
    yield text((LEFT + RIGHT) / 2, BOTTOM + 46, "fleet size", "middle")
    yield text(-(TOP + BOTTOM) / 2, 28, "objective (s)", "middle", transform="rotate(-90)")

    solvers = list(dict.fromkeys(trial.solver for trial in trials))
    colours = dict(zip(solvers, cycle(COLOURS)))
    # Drawn last to first, so that the first solver stays on top where curves meet.
    for solver in reversed(solvers):
        points = [(size, solution) for size, name, solution in solved if name == solver]
        yield line([(x(size), y(each.objective)) for size, each in points], colours[solver], stroke_width=2)
        for size, each in points:
            words = tip(f"{solver}, fleet of {size}: {standing(each)}")
            yield element("circle", words, cx=x(size), cy=y(each.objective), r=4, fill=colours[solver])
    yield _dashes([(x(size), y(bound)) for size, bound in bounds.items()])
    # A single size makes no line.
    if len(bounds) == 1:
        yield from (_dashes([(x(size) - 12, y(b)), (x(size) + 12, y(b))]) for size, b in bounds.items())
    invalid = {trial.fleet or 0: trial.error or "" for trial in trials if trial.fleet not in bounds}
    for size, cause in invalid.items():
        yield element("g", tip(cause) + _cross(x(size), BOTTOM - 10))
    yield from _legend(colours, bool(invalid))


def _legend(colours: dict[str, str], with_invalid: bool) -> Iterator[str]:
    left, y = RIGHT + 16, TOP + 6
    for solver, colour in colours.items():
        yield line([(left, y), (left + 22, y)], colour, stroke_width=3)
        yield text(left + 30, y + 4, solver, fill=INK)
        y += 22
    yield _dashes([(left, y), (left + 22, y)])
    yield text(left + 30, y + 4, "lower bound", fill=INK)
    if with_invalid:
        yield _cross(left + 11, y + 22)
        yield text(left + 30, y + 26, "invalid size", fill=INK)


def _bars(trials: Sequence[Trial]) -> Iterator[str]:
    solutions = [trial.solution for trial in trials if trial.solution]
    marks = ticks(0, max((solution.objective for solution in solutions), default=0))
    bottom = TOP + BAR_ROW * len(trials)

    def x(value: float) -> float:
        return BARS_LEFT + (BARS_RIGHT - BARS_LEFT) * max(value, 0) / marks[-1]

    for mark in marks:
        yield line([(x(mark), TOP), (x(mark), bottom)], GRID)
        yield text(x(mark), bottom + 20, number(mark), "middle")
    yield text((BARS_LEFT + BARS_RIGHT) / 2, bottom + 44, "objective (s)", "middle")
    yield line([(BARS_RIGHT + 44, bottom + 32), (BARS_RIGHT + 44, bottom + 48)], INK, stroke_width=2)
    yield text(BARS_RIGHT + 54, bottom + 44, "lower bound", fill=INK)
    ranked = sorted(trials, key=lambda trial: trial.solution.objective if trial.solution else float("inf"))
    for place, (_, solver, solution, error) in enumerate(ranked):
        y = TOP + BAR_ROW * (place + 0.5)
        yield text(BARS_LEFT - 10, y + 4, solver, "end", fill=INK)
        if solution is None:
            yield text(BARS_LEFT + 8, y + 4, shortened(f"invalid: {error}", 90))
            continue
        end, bound = x(solution.objective), x(solution.lower_bound)
        words = tip(f"{solver}: {standing(solution)}")
        yield element("rect", words, x=BARS_LEFT, y=y - 10, width=end - BARS_LEFT, height=20, fill=COLOURS[5])
        yield line([(bound, y - 14), (bound, y + 14)], INK, stroke_width=2)
        gap = "optimal" if solution.status == "optimal" else f"gap {gap_text(solution)}"
        # The white outline keeps the grid out of the words.
        outline: dict[str, str] = {"stroke": "#fff", "stroke_width": "6", "paint_order": "stroke"}
        yield text(end + 8, y + 4, f"{number(solution.objective)} s, {gap}", fill=INK, **outline)


def _dashes(points: list[tuple[float, float]]) -> str:
    return line(points, INK, stroke_width=1.5, stroke_dasharray="5 4")


def _cross(x: float, y: float) -> str:
    strokes = ([(x - 4, y - lean), (x + 4, y + lean)] for lean in (4, -4))
    return "".join(line(stroke, "#b3261e", stroke_width=2) for stroke in strokes)
