"""Instances and job requests for the service's tests."""

from app.engine.problem import as_document
from app.problems import PROBLEMS


def boxes(count, **recipe):
    problem = PROBLEMS["discharge"]
    return as_document(problem.generate(problem.recipe_type(containers=count, **recipe)))


def quick_job(**changes):
    return {"instance": boxes(6), "solver": "johnson", **changes}


def endless_job(**changes):
    """It runs until it is stopped: the genetic algorithm comes nowhere near a proof at this size."""
    return {"instance": boxes(60, trucks=6), "solver": "ga", "time_limit": 600, "threads": 1, **changes}
