from functools import cache
from typing import Any

from fastapi import APIRouter

from app.documents.results import Result
from app.problems import PROBLEMS

router = APIRouter(prefix="/v1", tags=["service"])


class SolverEntry(Result):
    name: str
    summary: str
    parameters: dict[str, Any]
    """A JSON Schema, with the defaults."""


class LimitEntry(Result):
    field: str
    maximum: int
    setting: str


class ProblemEntry(Result):
    kind: str
    summary: str
    solvers: list[SolverEntry]
    limits: list[LimitEntry]


class Catalogue(Result):
    items: list[ProblemEntry]


@cache
def catalogue() -> Catalogue:
    entries = [
        ProblemEntry(
            kind=problem.kind,
            summary=problem.summary,
            solvers=[
                SolverEntry(name=name, summary=s.summary, parameters=s.parameters.model_json_schema())
                for name, s in problem.solvers.items()
            ],
            limits=[LimitEntry(field=x.field, maximum=x.maximum, setting=x.setting) for x in problem.limits],
        )
        for problem in PROBLEMS.values()
    ]
    return Catalogue(items=entries)


@router.get("/problems")
async def list_problems() -> Catalogue:
    """The kinds of instance, with their solvers, parameters and size limits."""
    return catalogue()
