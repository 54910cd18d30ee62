"""The earliest that each lift can start, and the least time from its end to the ship's."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.documents.faults import quote
from app.documents.units import Ints
from app.engine.incumbent import Proof
from app.problems.vessel_call.arrays import CallArrays
from app.problems.vessel_call.bounds.first_trips import earliest_with_vehicles, pacing
from app.problems.vessel_call.bounds.travel import least_gaps
from app.problems.vessel_call.workload import durations


class Margins(NamedTuple):
    heads: Ints
    tails: Ints


def margins_of(arrays: CallArrays) -> Margins:
    ship, lengths = arrays.ship, durations(arrays.ship)
    positions, starts = ship.position[ship.bay_of], ship.first_lift.tolist()
    gaps = np.maximum(np.r_[0, least_gaps(ship, np.diff(positions))], pacing(arrays))
    gaps[ship.first_lift[:-1]] = 0
    # Each lift's start, had every lift numbered below it come straight before.
    paced = ship.work_before[:-1] + np.cumsum(gaps)
    heads = np.maximum(
        np.maximum(ship.ready, ship.opens.min(axis=0)[ship.bay_of]), earliest_with_vehicles(arrays)
    )
    tails, ends = np.zeros_like(heads), paced + lengths
    for chain, (first, stop) in enumerate(pairwise(starts)):
        for last in (starts[earlier + 1] - 1 for earlier in ship.after.before(chain)):
            heads[first] = max(heads[first], heads[last] + lengths[last])
        heads[first:stop] = np.maximum.accumulate(heads[first:stop] - paced[first:stop]) + paced[first:stop]
    for chain in reversed(range(len(starts) - 1)):
        first, stop = starts[chain : chain + 2]
        following = (lengths[starts[later]] + tails[starts[later]] for later in ship.after.behind(chain))
        tails[first:stop] = max(following, default=0) + ends[stop - 1] - ends[first:stop]
    return Margins(heads, tails)


def chain_bound(arrays: CallArrays, margins: Margins) -> Proof:
    ends = margins.heads + durations(arrays.ship)
    last = arrays.lifts[int(ends.argmax())][0]
    cause = f"The order of work limits the plan: the queues that lead up to {quote(last.id)} go one by one."
    return Proof("chain", int(ends.max()), cause)
