"""What a request refers to: an instance inside it, or something stored."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.documents.faults import Fault, InputError
from app.engine.problem import AnyProblem, Instance
from app.problems import read_instance
from app.service.requests import BoundsRequest
from app.store import instances
from app.store.database import Database
from app.store.errors import ConflictError, NotFoundError
from app.store.packing import unpack


def stored_id(request: BoundsRequest) -> str | None:
    if request.instance is None and request.instance_id is None:
        raise InputError([Fault("instance", "is required, unless instance_id is given")])
    if request.instance is not None and request.instance_id is not None:
        raise InputError([Fault("instance_id", "give either instance or instance_id, not both")])
    return request.instance_id


def instance_of(database: Database, request: BoundsRequest, owner: str) -> tuple[AnyProblem, Instance]:
    if instance_id := stored_id(request):
        with blaming("instance_id"):
            return read_instance(unpack(instances.get_document(database, instance_id, owner)), limited=False)
    return read_instance(request.instance, "instance")


@contextmanager
def blaming(field: str) -> Iterator[None]:
    try:
        yield
    except (NotFoundError, ConflictError) as error:
        raise InputError([Fault(field, str(error))]) from None
