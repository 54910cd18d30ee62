"""The beam's cost of a partial plan, term by term. Lower is better, and all terms are in milliseconds.

The main term is when the last crane or block would end, as a soft maximum, so that the next to last count
too. Another is the time that the AGVs have used. The rest keep loads and discharges in balance, and each
block's work spread out. The present is the same for all plans of a turn. A machine that stands idle is
charged up to about then, or putting off an awkward box would look free.
"""

import math
from typing import NamedTuple

from app.problems.agv_routing.solvers.auto.beam.workload import Workload
from app.toolkit.jit import hot_step


class Weights(NamedTuple):
    """Lengths of time are in the workload's lifts or trips."""

    sharpness: float = 0.6
    """In lifts, how near to the last one a machine must end to count, when no work is left."""
    blur: float = 0.3
    """That grows by this many lifts for the square root of the boxes that each crane has left."""
    all_cranes: float = 0.13
    """Of the cranes' mean end."""
    crane_stretch: float = 1.25
    """A crane's work will take this many times as long as without waiting."""
    portal_lag: float = 1.1
    """In lifts, how far the portal trolley may fall behind the main trolley before it holds that up."""
    crane_lag: float = 1.1
    """In lifts, how far before the present a portal step can still be placed."""
    softness: float = 0.8
    """In lifts, over how long one limit on a machine gives way to another."""
    block_stretch: float = 1.0
    """As for a crane."""
    block_lead: float = 0.7
    """In trips, how far after the present a block's further work begins."""

    fleet: float = 2.5
    """Of the AGVs' mean time of use, with the laden trips that are left."""
    laden_stretch: float = 1.3
    """Those trips count this many times, for the empty driving that they bring."""
    quay_lag: float = 0.7
    """In trips, how far before the present an AGV on the quay can still set off."""
    yard_lag: float = 0.95
    """The same in the yard."""

    crane_balance: float = 0.9
    """Of the square by which a crane's discharges lag behind its loads, over its work that is left."""
    discharge_lead: float = 1.3
    """They should be ahead by this many times their way to the stack, so that the crane ends on loads."""
    quay_balance: float = 4.0
    """Of the square by which all cranes' discharges lag or lead, over a trip."""
    jam: float = 0.2
    """Of the square of a front crane's backlog, over a lift."""
    jam_window: float = 0.9
    """In trips, how far back from the present its bookings count, and how many of them are no backlog."""


class Outlook(NamedTuple):
    workload: Workload
    weights: Weights
    present: float
    """About when the portal steps of this turn's boxes start."""


@hot_step
def _soft_max(outlook: Outlook, one: float, other: float) -> float:
    softness = outlook.weights.softness * outlook.workload.lift
    return (one + other + math.sqrt((one - other) ** 2 + softness**2)) / 2


@hot_step
def blur_of(outlook: Outlook, boxes_a_crane: float) -> float:
    return outlook.workload.lift * (
        outlook.weights.sharpness + outlook.weights.blur * math.sqrt(boxes_a_crane)
    )


@hot_step
def crane_end(
    outlook: Outlook, crane: int, trolley: float, portal: float, discharges: float, loads: float
) -> float:
    """Given when its trolleys are free, and the work that is left."""
    workload, weights, present = outlook
    left, share = discharges + loads, workload.discharge_shares[crane]
    if left <= 0:
        return trolley
    portal = max(portal, present - weights.crane_lag * workload.lift)
    free = _soft_max(outlook, trolley, portal - weights.portal_lag * workload.lift)
    work = max(left, discharges + workload.tail) if discharges > 0 else left
    lag = discharges - share * left + weights.discharge_lead * workload.tail * (1 - share)
    return float(
        free + weights.crane_stretch * work + weights.crane_balance * lag**2 / (left + workload.tail)
    )


@hot_step
def block_end(outlook: Outlook, front: float, left: float) -> float:
    workload, weights, present = outlook
    if left <= 0:
        return front
    return (
        _soft_max(outlook, front, present + weights.block_lead * workload.trip) + weights.block_stretch * left
    )


@hot_step
def agv_used_until(outlook: Outlook, node: int, free: float) -> float:
    workload, weights, present = outlook
    lag = weights.quay_lag if workload.on_quay[node] else weights.yard_lag
    return max(free, present - lag * workload.trip)


@hot_step
def balance_cost(outlook: Outlook, discharges: float, left: float) -> float:
    """Of the work that the mean crane has left."""
    lag = discharges - outlook.workload.discharge_share * left
    return outlook.weights.quay_balance * lag**2 / outlook.workload.trip


@hot_step
def in_jam_window(outlook: Outlook, start: float, end: float) -> float:
    return max(0.0, end - max(start, outlook.present - outlook.weights.jam_window * outlook.workload.trip))


@hot_step
def jam_cost(outlook: Outlook, booked: float) -> float:
    backlog = max(0.0, booked - outlook.weights.jam_window * outlook.workload.trip)
    return outlook.weights.jam * backlog**2 / outlook.workload.lift
