"""The work behind the routes that take a body. Any of it may run in a helper process."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from app.api.requests import BoundsRequest, CheckRequest, JobRequest
from app.engine.faults import Fault, InputError
from app.engine.judge import check_plan, quick_bounds
from app.engine.options import SolveOptions
from app.engine.parse import parse
from app.engine.problem import AnyProblem, Instance
from app.engine.results import BoundsResult, CheckResult
from app.engine.warm import warm_up
from app.formats.json_file import decode_json
from app.problems import PROBLEMS, problem_named, read_instance
from app.settings import Settings
from app.store import instances, jobs
from app.store.database import Database
from app.store.errors import ConflictError, NotFoundError
from app.store.packing import Packed, pack, pack_text, unpack
from app.store.records import Idempotency, InstanceSummary, Job, NewJob
from app.webhooks.guard import check_webhook

log = logging.getLogger("quayplan.api")


def store_instance(database: Database, body: bytes, name: str | None, owner: str) -> InstanceSummary:
    document = decode_json(body)
    problem, _ = read_instance(document)
    return instances.add_instance(database, problem.kind, pack(document), name, owner)


def submit_job(database: Database, body: bytes, key: str | None, owner: str, settings: Settings) -> Job:
    document = decode_json(body)
    request = parse(JobRequest, document)
    idempotency = Idempotency(key, _digest(document)) if key else None
    # Before anything is looked up: a retry has to succeed even if what it refers to has since gone.
    if idempotency and (earlier := jobs.job_with_key(database, idempotency, owner)):
        return earlier
    if request.time_limit > (longest := settings.max_time_limit):
        cause = f"{request.time_limit:g} is over the limit of {longest:g} (QUAYPLAN_MAX_TIME_LIMIT)"
        raise InputError([Fault("time_limit", cause)])
    if request.webhook:
        check_webhook(request.webhook, settings)
    with _blaming("instance_id"):
        if instance_id := _stored_id(request):
            problem = problem_named(instances.get_instance(database, instance_id, owner).kind)
        else:
            problem, _ = read_instance(request.instance, "instance")
    problem.read_parameters(request.solver, request.parameters)
    new = NewJob(
        kind=problem.kind,
        instance=instance_id or pack(request.instance),
        solver=request.solver,
        time_limit=request.time_limit,
        options=pack(request.model_dump(include=set(SolveOptions.model_fields))),
        name=request.name,
        start_from=_starting_plan(database, problem, request.start_from, owner),
        idempotency=idempotency,
        owner=owner,
        priority=request.priority,
        webhook=request.webhook,
    )
    return jobs.submit_job(database, new, settings.max_queued_jobs)


def check(database: Database, body: bytes, owner: str) -> CheckResult:
    request = parse(CheckRequest, decode_json(body))
    problem, instance = _instance_of(database, request, owner)
    plan = problem.read_plan(request.plan, "plan")
    return check_plan(_warmed(problem.kind), instance, plan)


def bounds(database: Database, body: bytes, owner: str) -> BoundsResult:
    problem, instance = _instance_of(database, parse(BoundsRequest, decode_json(body)), owner)
    return quick_bounds(_warmed(problem.kind), instance)


def example_plans(_: Database) -> dict[str, Any]:
    """A valid plan for each kind's example instance."""
    plans = {}
    for problem in map(_warmed, PROBLEMS):
        instance = problem.read_instance(problem.example(), limited=False)
        arrays = problem.to_arrays(instance)
        first = problem.solvers["auto"].first(arrays, problem.read_parameters("auto", {}))
        plan = problem.to_plan(instance, arrays, first)
        plans[problem.kind] = plan.model_dump(mode="json", exclude_none=True)
    return plans


def _stored_id(request: BoundsRequest) -> str | None:
    if request.instance is None and request.instance_id is None:
        raise InputError([Fault("instance", "is required, unless instance_id is given")])
    if request.instance is not None and request.instance_id is not None:
        raise InputError([Fault("instance_id", "give either instance or instance_id, not both")])
    return request.instance_id


def _instance_of(database: Database, request: BoundsRequest, owner: str) -> tuple[AnyProblem, Instance]:
    if instance_id := _stored_id(request):
        with _blaming("instance_id"):
            return read_instance(unpack(instances.get_document(database, instance_id, owner)), limited=False)
    return read_instance(request.instance, "instance")


def _starting_plan(database: Database, problem: AnyProblem, start_from: Any, owner: str) -> Packed | None:
    """Another job's plan is copied now, so that deleting that job cannot harm this one."""
    if start_from is None:
        return None
    if isinstance(start_from, dict):
        return pack_text(
            problem.read_plan(start_from, "start_from").model_dump_json(exclude_unset=True, by_alias=True)
        )
    if not isinstance(start_from, str):
        raise InputError([Fault("start_from", "must be a plan, a solution or a job id")])
    with _blaming("start_from"):
        if (kind := jobs.get_job(database, start_from, owner).kind) != problem.kind:
            raise InputError([Fault("start_from", f"is a job of the kind {kind}, not {problem.kind}")])
        return jobs.get_solution(database, start_from, owner)


def _digest(document: Any) -> str:
    """Blind to spacing and to the order of keys, which a retrying client may not keep."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except (NotFoundError, ConflictError) as error:
        raise InputError([Fault(field, str(error))]) from None


@cache
def _warmed(kind: str) -> AnyProblem:
    warm_up([PROBLEMS[kind]], log.info)
    return PROBLEMS[kind]
