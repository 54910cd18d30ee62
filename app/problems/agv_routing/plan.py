"""Every handling step of every container, and each AGV's timed route."""

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from app.documents.fields import Id, Moment, PlanPart


class RoutedMove(PlanPart):
    container: Id
    agv: Id
    trolley_start: Moment
    portal_start: Moment
    rack_start: Moment
    front_start: Moment
    back_start: Moment


# A plan can have millions of these, and a dictionary takes a third of a model's memory.
@with_config(ConfigDict(extra="ignore", allow_inf_nan=False))
class Visit(TypedDict):
    node: Id
    arrive: Moment
    depart: Moment


class Route(PlanPart):
    agv: Id
    visits: list[Visit]


class RoutingPlan(PlanPart):
    moves: list[RoutedMove]
    routes: list[Route]
