"""Shorthand for the problems' tests, which speak in users' documents."""

import copy
from functools import cache

import pytest

from app.documents.faults import InputError
from app.documents.options import SolveOptions
from app.engine.assessment import check_plan
from app.engine.problem import as_document
from app.engine.solve import solve
from app.problems import PROBLEMS, read_instance
from app.toolkit.warm import warm_up

# For the kinds whose example has no vehicles.
WITH_A_FLEET = {"vessel_call": {"vehicles": 4}}


@cache
def warm(kind):
    warm_up([PROBLEMS[kind]], lambda _: None)
    return PROBLEMS[kind]


def generated(kind, **recipe):
    problem = PROBLEMS[kind]
    return as_document(problem.generate(problem.recipe_type(**recipe)))


def solved(document, solver="auto", start_from=None, **options):
    """Solve on a budget of iterations, so that a slow machine gives the same answer."""
    problem, instance = read_instance(document)
    options = {"time_limit": 60, "max_iterations": 300, "threads": 1} | options
    start = start_from and problem.read_plan(start_from)
    return solve(warm(problem.kind), instance, SolveOptions(solver=solver, **options), start_from=start)


def checked(document, plan):
    problem, instance = read_instance(document)
    return check_plan(warm(problem.kind), instance, problem.read_plan(plan))


def broken_rules(document, plan):
    return {violation.rule for violation in checked(document, plan).violations}


def refusal(document):
    with pytest.raises(InputError) as caught:
        read_instance(document)
    return str(caught.value)


def changed(document, path, value):
    """A copy of the document with one value set."""
    document = part = copy.deepcopy(document)
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = value
    return document
