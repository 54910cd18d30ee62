"""The parts of a LIF file that a road network needs.

Looser than the published schema, which the format's own examples fail: numbers may be strings, and
lists may be missing.
"""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.alias_generators import to_camel

from app.documents.fields import Id


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


Number = Annotated[float, Field(ge=-1e9, le=1e9), BeforeValidator(_no_flag)]


class Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        return {k: v for k, v in given.items() if v is not None} if isinstance(given, dict) else given


class Place(Part):
    x: Number
    y: Number


class ControlPoint(Place):
    weight: float = Field(default=1, ge=1e-9, le=1e9)


class Trajectory(Part):
    degree: int = Field(default=1, ge=1, le=10)
    knot_vector: list[Number]
    control_points: list[ControlPoint] = Field(max_length=1000)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        knots, count = self.knot_vector, len(self.control_points)
        if count <= self.degree:
            raise ValueError(f"needs at least {self.degree + 1} control points for its degree")
        if len(knots) != count + self.degree + 1:
            raise ValueError(f"has {len(knots)} knots; it needs {count + self.degree + 1}")
        if knots != sorted(knots) or knots[self.degree] == knots[count]:
            raise ValueError("its knots must rise")
        return self


class LoadRestriction(Part):
    unloaded: bool = True
    loaded: bool = True
    load_set_names: list[str] = []


class NodeUse(Part):
    vehicle_type_id: Id


class EdgeUse(NodeUse):
    max_speed: Annotated[Number, Field(ge=0)] | None = None
    load_restriction: LoadRestriction = LoadRestriction()
    trajectory: Trajectory | None = None


class Node(Part):
    node_id: Id
    node_position: Place
    uses: list[NodeUse] = Field(default=[], alias="vehicleTypeNodeProperties")


class Edge(Part):
    edge_id: Id
    start_node_id: Id
    end_node_id: Id
    uses: list[EdgeUse] = Field(default=[], alias="vehicleTypeEdgeProperties")


class Station(Part):
    station_id: Id
    interaction_node_ids: list[Id] = []


class Level(Part):
    nodes: list[Node] = Field(default=[], fail_fast=True)
    edges: list[Edge] = Field(default=[], fail_fast=True)
    stations: list[Station] = Field(default=[], fail_fast=True)


class LifFile(Part):
    layouts: list[Level] = Field(min_length=1, fail_fast=True)
