"""The registry. A new problem is one folder beside this file and one entry here."""

from typing import Any

from app.documents.faults import Fault, InputError, unknown_choice
from app.engine.collector import kept_for_good
from app.engine.problem import AnyProblem, Instance

with kept_for_good():
    from app.problems.agv_routing import AGV_ROUTING
    from app.problems.bay_allocation import BAY_ALLOCATION
    from app.problems.discharge import DISCHARGE
    from app.problems.tandem_dispatch import TANDEM_DISPATCH
    from app.problems.vessel_call import VESSEL_CALL

_ALL: list[AnyProblem] = [DISCHARGE, BAY_ALLOCATION, TANDEM_DISPATCH, AGV_ROUTING, VESSEL_CALL]

PROBLEMS = {problem.kind: problem for problem in _ALL}


def problem_named(kind: object, at: str = "") -> AnyProblem:
    if not isinstance(kind, str) or kind not in PROBLEMS:
        raise InputError([unknown_choice("kind", kind, PROBLEMS).inside(at)])
    return PROBLEMS[kind]


def read_instance(document: Any, at: str = "", *, limited: bool = True) -> tuple[AnyProblem, Instance]:
    """Validate an instance of any kind. A stored one is read without limits, which may since have shrunk."""
    if not isinstance(document, dict):
        raise InputError([Fault(at, "an instance must be a JSON object")])
    if "kind" not in document:
        raise InputError([Fault("kind", f"is required: one of {', '.join(PROBLEMS)}").inside(at)])
    problem = problem_named(document["kind"], at)
    return problem, problem.read_instance(document, at, limited=limited)
