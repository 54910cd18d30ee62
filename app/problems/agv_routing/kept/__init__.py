"""What work from before a replan still holds: roads, machines, and places on platforms and racks."""

from typing import Literal

from pydantic import Field

from app.documents.fields import Document, Id, Seconds
from app.documents.situation import Kept

Resource = Literal[
    "main_trolley", "portal_trolley", "platform", "rack", "front_yard_crane", "back_yard_crane"
]
CRANE_RESOURCES = "main_trolley", "portal_trolley", "platform"
"""The others are a block's."""


class KeptVisit(Document):
    node: Id
    arrive: Seconds
    depart: Seconds


class KeptRoute(Document):
    """It starts and ends off the lane, and new routes keep clear of it."""

    agv: Id
    """It may have left the fleet."""
    visits: list[KeptVisit] = Field(min_length=2)


class KeptBooking(Document):
    """A machine's step, or one place on a platform or rack."""

    container: Id
    """A label. The container is no longer in the instance."""
    resource: Resource
    owner: Id
    """The crane or block."""
    start: Seconds
    end: Seconds


class KeptForContainer(Document):
    """What is settled for a container that is still to travel."""

    id: Id
    trolley_ready: Seconds = 0
    """When the main-trolley steps end that it comes after, and that are kept."""
    back_start: Seconds | None = None
    """Of a load whose back-crane step has begun."""
    front_start: Seconds | None = None
    """Of a load whose front-crane step has begun too. It stays on the rack until an AGV takes it."""


class RoutingKept(Kept):
    """What the work from before the instance was planned again still holds."""

    routes: list[KeptRoute] = Field(default=[], fail_fast=True)
    bookings: list[KeptBooking] = Field(default=[], fail_fast=True)
    containers: list[KeptForContainer] = Field(default=[], fail_fast=True)


NOTHING_KEPT = RoutingKept(now=0)
