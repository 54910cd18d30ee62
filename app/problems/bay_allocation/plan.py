"""A slot for each inbound container."""

from app.documents.fields import Count, Id, Moment, PlanPart


class Placement(PlanPart):
    container: Id
    bay: Id
    handover: Moment
    """When the stacking crane takes the box off its AGV."""
    stack: Count | None = None
    """From 1, in the order of `heights`. Solvers give it, and it is checked if it is given."""
    tier: Count | None = None
    """From 1 on the ground. Likewise."""


class AllocationPlan(PlanPart):
    placements: list[Placement]
