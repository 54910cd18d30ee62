"""A slot for each inbound container."""

from app.documents.fields import Count, Id, Moment, PlanPart


class Placement(PlanPart):
    container: Id
    bay: Id
    handover: Moment
    """When the stacking crane takes the box off its AGV."""
    stack: Count | None = None
    """From 1, in the order of `heights`. Solvers give it; the checker does not read it."""
    tier: Count | None = None
    """From 1 on the ground. Solvers give it; the checker does not read it."""


class AllocationPlan(PlanPart):
    placements: list[Placement]
