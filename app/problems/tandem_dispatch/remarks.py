"""What a `crane_idle` solution does not say by its objective and its gap alone."""

from collections.abc import Iterator

from app.documents.faults import quote
from app.documents.results import Metrics
from app.documents.units import to_seconds
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.solvers.rules import nearest_vehicle

_NOTABLY_LATER = 0.02
"""The user is told of a finish that is this share later than the rule's."""


def remarks(arrays: TandemArrays, metrics: Metrics, absolute_gap: float) -> Iterator[str]:
    if arrays.by_makespan:
        return
    figures = metrics.model_dump(include={"makespan", "cranes"})
    by_rule = to_seconds(nearest_vehicle(arrays).starts.max() + arrays.handling)
    lost, length = figures["makespan"] - by_rule, by_rule - to_seconds(arrays.earliest.min())
    if lost > _NOTABLY_LATER * length:
        crane = max(figures["cranes"], key=lambda crane: crane["idle_time"])
        yield (
            f"Least idle time is not the earliest finish: crane {quote(crane['id'])} stands for "
            f"{crane['idle_time']:,.10g} s, and the work ends {lost:,.10g} s ({lost / length:.0%}) later "
            "than under `nearest_vehicle`. To finish early, set `objective` to `makespan`, "
            "or plan a `vessel_call`."
        )
    if absolute_gap > 0:
        cycle = to_seconds(arrays.cycle[arrays.crane_of].mean())
        yield (
            f"The gap is worth {absolute_gap / len(arrays.crane_of):,.1f} s a lift, "
            f"against a crane cycle of {cycle:,.1f} s."
        )
