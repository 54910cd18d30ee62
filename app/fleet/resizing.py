"""The same instance with more or fewer vehicles."""

from collections.abc import Sequence
from itertools import count, cycle
from typing import Any, TypeVar

from app.documents.fields import Document

Vehicle = TypeVar("Vehicle", bound=Document)


def resized(fleet: Sequence[Vehicle], size: int) -> list[Vehicle]:
    """The first `size` vehicles. Further ones copy the fleet's in turn, under new ids."""
    vehicles: Sequence[Any] = fleet
    taken = {vehicle.id for vehicle in vehicles}
    names = (name for number in count(1) if (name := f"extra-{number}") not in taken)
    copies = (vehicle.model_copy(update={"id": name}) for vehicle, name in zip(cycle(fleet), names))
    return [*fleet[:size], *(next(copies) for _ in range(size - len(fleet)))]
