"""What the problems' tests of planning again share."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

import pytest

from app.documents.faults import InputError
from app.documents.options import SolveOptions
from app.documents.situation import Situation
from app.documents.units import to_ms
from app.engine.problem import as_document
from app.engine.replanning import NoWorkLeftError
from app.engine.solve import solve
from app.problems import read_instance
from tests.problems.solving import warm

SEEDS = range(40)
ROUNDING = 1e-6


class Kind(NamedTuple):
    entries: str
    """The name of the plan's list."""
    random_case: Callable
    """From a generator, an instance and a valid plan with arbitrary choices and some slack."""
    set_out: Callable
    """From an instance and a plan, the millisecond at which a machine must leave for each container."""


def some_time(rng, most):
    """Often 0 or round, so that times tie, and otherwise finer than a millisecond."""
    return rng.choice([0, rng.randrange(0, most + 1, 5), rng.randint(0, most), rng.uniform(0, most)])


def some_slack(rng):
    return rng.choice([0, 0, 0, rng.randint(0, 20_000)])


def read(document, plan):
    problem, instance = read_instance(document)
    return warm(problem.kind), instance, problem.read_plan(plan)


def work_left(document, plan, **situation):
    problem, instance, plan = read(document, plan)
    left, start = problem.work_left(instance, plan, Situation(**situation))
    return as_document(left), start.model_dump(exclude_none=True)


def refusal(document, plan, **situation):
    with pytest.raises(InputError) as caught:
        work_left(document, plan, **situation)
    return str(caught.value)


def solved_again(document, plan, solver="auto"):
    problem, instance, plan = read(document, plan)
    options = SolveOptions(solver=solver, time_limit=60, max_iterations=10, threads=1)
    return solve(problem, instance, options, start_from=plan, replaces=plan)


def changes(solution):
    return {(change.id, change.field): (change.old, change.new) for change in solution.changes}


def objective_if_valid(document, plan):
    problem, instance, plan = read(document, plan)
    assert list(problem.violations(instance, plan)) == []
    return problem.objective(instance, plan)


def assert_adopt_keeps_the_plan(kind, seed):
    document, given = kind.random_case(Random(seed))
    problem, instance, plan = read(document, given)
    arrays = problem.to_arrays(instance)
    schedule = problem.adopt(instance, arrays, plan)
    adopted = problem.to_plan(instance, arrays, schedule)
    objective = objective_if_valid(document, adopted.model_dump())
    assert schedule.objective == pytest.approx(objective)
    assert objective <= objective_if_valid(document, given)
    assert problem.choices(instance, adopted) == problem.choices(instance, plan)


def assert_replans_join_up(kind, seed):
    """Plan again twice over with `now` alone, and judge the pieces together on the whole instance."""
    rng = Random(seed)
    whole, plan = kind.random_case(rng)
    if seed % 2:
        plan = solved_again(whole, plan).plan
    document, kept, now = whole, [], 0
    for _ in range(2):
        old = {kind.entries: kept + plan[kind.entries]}
        set_out = kind.set_out(whole, old)
        moments = sorted(set_out[entry["container"]] for entry in plan[kind.entries])
        moment = rng.choice(moments[: len(moments) // 2 + 1])
        now = max(now, rng.choice([moment, moment + 1, rng.uniform(now * 1000, moment)]) / 1000)
        try:
            document, start = work_left(document, plan, now=now)
        except NoWorkLeftError:
            assert moments[0] < to_ms(now)
            return
        assert document["kept"]["now"] == now
        left = {entry["container"] for entry in start[kind.entries]}
        begun = [entry for entry in plan[kind.entries] if entry["container"] not in left]
        assert bool(begun) == (moments[0] < to_ms(now))
        assert all(set_out[name] >= to_ms(now) for name in left)

        solution = solved_again(document, start)
        kept, plan = kept + begun, solution.plan
        joined = {kind.entries: kept + plan[kind.entries]}
        assert objective_if_valid(whole, joined) <= objective_if_valid(whole, old) + ROUNDING
        assert all(time >= to_ms(now) for name, time in kind.set_out(whole, joined).items() if name in left)
        if objective_if_valid(document, plan) >= objective_if_valid(document, start) - ROUNDING:
            assert solution.changes == []
