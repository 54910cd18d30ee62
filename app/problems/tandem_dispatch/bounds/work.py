"""Closed-form bounds: when each crane can start, and how much work the fleet has."""

import numpy as np

from app.documents.units import Ints, round_up
from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import Pool
from app.problems.tandem_dispatch.bounds.cuts import Spans
from app.toolkit.pairing import cheapest_pairing


def least_delays(pool: Pool) -> Ints:
    """Each crane's idle time before its first lift: an AGV must drive there, perhaps with another box."""
    delays = np.zeros(len(pool.cycle), np.int64)
    # A trip can be a short cut where the matrix breaks the triangle inequality, but takes two handlings.
    after_a_trip = (
        pool.agv_ready.min() + 2 * pool.handling + (pool.lead + pool.trail - 2 * pool.handling).min()
    )
    ends = np.unique(pool.destination)
    for crane, lift in enumerate(pool.first_lift[:-1]):
        boxes = slice(pool.first_box[lift], pool.first_box[lift + 1])
        direct = pool.agv_ready[:, None] + pool.travel[:, pool.origin[boxes]][pool.agv_location]
        second_hand = after_a_trip + pool.travel[:, pool.origin[boxes]][ends].min(axis=0)
        arrivals = np.minimum(direct, second_hand) + pool.lead[boxes]
        two_agvs = np.sort(arrivals.min(axis=1))[arrivals.shape[1] - 1]
        delays[crane] = max(arrivals.min(axis=0).max(), two_agvs, pool.earliest[lift]) - pool.earliest[lift]
    return delays


def earliest_ends(pool: Pool) -> Ints:
    """The start of each crane's last lift, if it never waits."""
    ends: Ints = pool.earliest[pool.first_lift[1:] - 1]
    return ends


def crane_bound(pool: Pool) -> Proof:
    delays = least_delays(pool)
    value = (earliest_ends(pool) + delays).max() + pool.handling if pool.by_makespan else delays.sum()
    return Proof(
        "crane", int(value), "This much remains even if no crane waits once its first AGVs have come."
    )


def work_bound(pool: Pool, held: Spans) -> Proof:
    """The k-th crane to end cannot do so before the fleet has done the work of the k lightest."""
    first_boxes = pool.first_box[pool.first_lift[:-1]]
    ends = np.sort(earliest_ends(pool) + least_delays(pool))
    for begin, end, ready in zip(*held, strict=True):
        works = np.cumsum(np.sort(np.add.reduceat(end - begin, first_boxes)))
        ends = np.maximum(ends, [_time_for(work, ready) - end.max() for work in works])
    last = _time_for(_laden_and_empty(pool), pool.agv_ready) - pool.trail.max()
    ends[-1] = max(ends[-1], last)
    ends = np.array([round_up(end, pool.grain) for end in ends])
    value = ends[-1] + pool.handling if pool.by_makespan else ends.sum() - earliest_ends(pool).sum()
    return Proof(
        "fleet_work", int(value), "The AGVs' laden trips and the empty ones that they force allow no less."
    )


def _time_for(work: int, ready: Ints) -> int:
    """When AGVs that become ready at these times can have done this much work."""
    return int((-(-(work + np.cumsum(np.sort(ready))) // np.arange(1, len(ready) + 1))).min())


def _laden_and_empty(pool: Pool) -> int:
    """Each pickup needs an AGV from a drop-off or a start. The cheapest such pairing is a flow."""
    sources, supply = np.unique(np.r_[pool.destination, pool.agv_location], return_counts=True)
    sinks, demand = np.unique(pool.origin, return_counts=True)
    empty = cheapest_pairing(supply, demand, pool.travel[sources][:, sinks] // pool.grain)
    return int((pool.lead + pool.trail).sum()) + empty * pool.grain
