"""The engine's promises, kept even when a solver misbehaves."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from app.documents.options import SolveOptions, default_threads
from app.engine.incumbent import Incumbent, Proof
from app.engine.problem import Solver, plain
from app.engine.solution import SolverError
from app.engine.solve import search_left_running, solve
from app.problems import PROBLEMS, read_instance
from app.problems.discharge.arrays import CraneOrder
from app.problems.discharge.solvers.ga import listed_order
from tests.problems.solving import checked, generated, solved, warm


def solve_with(improve, time_limit=60, **keywords):
    problem = replace(warm("discharge"), solvers={"auto": Solver("", plain(listed_order), improve)})
    instance = problem.read_instance(generated("discharge", containers=40, family="stowed"))
    return solve(problem, instance, SolveOptions(time_limit=time_limit), **keywords)


def test_an_illegal_plan_fails_loudly():
    with pytest.raises(SolverError, match="precedence"):
        solve_with(lambda arrays, _, search: search.offer(CraneOrder(1, np.arange(40)[::-1])))


def test_a_miscounted_objective_fails_loudly():
    def flatter(arrays, _, search):
        search.offer(search.best._replace(objective=search.best.objective - 1))

    with pytest.raises(SolverError, match="the solver counts"):
        solve_with(flatter)


def test_a_false_bound_fails_loudly():
    with pytest.raises(SolverError, match="wishful"):
        solve_with(lambda arrays, _, search: search.prove(Proof("wishful", search.best.objective + 1, "")))


def test_a_failing_thread_stops_the_others():
    def crash_beside_a_loop(arrays, _, search):
        search.threads = 2
        search.on_each_thread(lambda own, thread: 1 / 0 if thread.number else all(own.slices()))

    with pytest.raises(ZeroDivisionError):
        solve_with(crash_beside_a_loop, time_limit=86_400)


def test_a_solver_that_ignores_its_stop_is_left_behind():
    entered, release = threading.Event(), threading.Event()

    def hang(*_):
        entered.set()
        release.wait()

    solution = solve_with(hang, cancel=entered)
    assert search_left_running()
    release.set()
    assert solution.status == "feasible"
    assert "nothing better" in solution.notes[0]


def test_the_first_plan_is_reported_and_may_overrun_the_limit():
    reports = []
    solution = solve_with(lambda *_: 1 / 0, time_limit=1, started=-1e6, on_progress=reports.append)
    assert reports[0].plan == solution.plan
    assert "longer than the time limit" in solution.notes[0]


def test_slow_bounds_leave_the_search_its_time():
    searched = threading.Event()

    def endless_bounds(_):
        while not searched.wait(0.001):
            yield Proof("slow", 0, "")

    auto = Solver("", plain(listed_order), lambda *_: searched.set())
    problem = replace(warm("discharge"), solvers={"auto": auto}, bounds=endless_bounds)
    solve(problem, problem.read_instance(generated("discharge")), SolveOptions(time_limit=2))
    assert searched.is_set()


def test_a_target_gap_ends_the_search():
    instance = generated("discharge", containers=60, trucks=4)
    solution = solved(instance, target_gap=0.1, max_iterations=None, time_limit=86_400)
    assert 0 < solution.gap <= 0.1


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_tie_between_threads_goes_to_the_first_thread_whoever_was_quicker(order):
    shared = Incumbent(CraneOrder(9, "start"))
    copies = shared.private_copies(2)
    for thread in order:
        copies[thread].offer(CraneOrder(5, thread))
    assert (shared.best.order, copies[1].best.order) == (0, 1)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_starting_plan_that_meets_the_target_gap_is_not_searched_from(kind):
    document = PROBLEMS[kind].example()
    good, (problem, instance) = solved(document), read_instance(document)
    solver = replace(problem.solvers["auto"], improve=lambda *_: pytest.fail("the search began"))
    options = SolveOptions(target_gap=checked(document, good.plan).gap + 1e-6, time_limit=60)
    again = solve(
        replace(problem, solvers={"auto": solver}), instance, options, start_from=problem.read_plan(good.plan)
    )
    assert again.objective == pytest.approx(good.objective)


def test_a_solution_has_what_it_takes_to_repeat_it():
    document = generated("discharge", containers=40)
    first = solved(document, seed=5, threads=None, max_iterations=20)
    assert first.threads == default_threads()
    assert solved(document, seed=first.seed, threads=first.threads, max_iterations=20).plan == first.plan
