"""One AGV trip for each container."""

from app.documents.fields import Id, Moment, PlanPart


class Trip(PlanPart):
    container: Id
    agv: Id
    pickup: Moment
    """The start of the handling that puts the box on the AGV."""
    dropoff: Moment
    """The start of the handling that takes it off."""


class TandemPlan(PlanPart):
    trips: list[Trip]
