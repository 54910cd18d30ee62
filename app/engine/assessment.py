"""Answers that need no search: is this plan valid, and how good can any plan be?"""

from collections.abc import Iterable
from itertools import islice

from app.documents.fields import PlanPart
from app.documents.results import Bound, BoundsResult, CheckResult, gap_between
from app.documents.units import to_seconds
from app.engine.incumbent import Proof
from app.engine.problem import AnyProblem, Instance

MOST_VIOLATIONS = 100


def strongest_first(proofs: Iterable[Proof]) -> list[Bound]:
    ranked = sorted(proofs, key=lambda proof: -proof.value)
    return [Bound(name=p.name, value=to_seconds(p.value), explanation=p.explanation) for p in ranked]


def quick_bounds(problem: AnyProblem, instance: Instance) -> BoundsResult:
    bounds = strongest_first(problem.bounds(problem.to_arrays(instance)))
    return BoundsResult(kind=problem.kind, lower_bound=bounds[0].value, bounds=bounds)


def check_plan(problem: AnyProblem, instance: Instance, plan: PlanPart) -> CheckResult:
    violations = list(islice(problem.violations(instance, plan), MOST_VIOLATIONS))
    if violations:
        # Bounds can take seconds, and say nothing about a plan that cannot be worked.
        return CheckResult(valid=False, objective=None, lower_bound=0, gap=None, violations=violations)
    bound = quick_bounds(problem, instance).lower_bound
    objective = to_seconds(problem.objective(instance, plan))
    if abs(objective - bound) <= problem.tolerance * max(abs(objective), 1):
        bound = objective
    gap = gap_between(objective, bound)
    return CheckResult(valid=True, objective=objective, lower_bound=bound, gap=gap, violations=[])
