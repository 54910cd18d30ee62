"""The crane's lifts in order, each with its truck."""

from app.documents.fields import Id, Moment, PlanPart


class DischargeMove(PlanPart):
    container: Id
    truck: Id
    crane_start: Moment
    truck_start: Moment
    stacked: Moment | None = None
    """When the box stands in the yard. Solvers give it; the checker does not read it."""
    truck_back: Moment | None = None
    """When the truck is under the crane again. Solvers give it; the checker does not read it."""


class DischargePlan(PlanPart):
    moves: list[DischargeMove]
    """In crane order."""
