"""All the work, with the moves that it forces, against all the cranes' time."""

import numpy as np

from app.engine.incumbent import Proof
from app.problems.vessel_call.arrays import NEVER, Ship, travel_times
from app.problems.vessel_call.bounds.chains import Margins
from app.problems.vessel_call.bounds.travel import least_bay_changes, least_travel
from app.problems.vessel_call.workload import crane_of_breaks, first_moment, working_times


def shared_work_bound(ship: Ship, margins: Margins) -> Proof:
    work, moves = int(ship.work_before[-1]), least_travel(ship) + least_bay_changes(ship)
    points = np.r_[ship.position, ship.crane_position]
    longest_move = int(travel_times(ship, np.ptp(points))) + ship.bay_change
    first_starts = np.maximum(ship.opens, margins.heads.min()).min(axis=1)
    from_first_lift = ship._replace(crane_ready=first_starts)
    since = ship.crane_ready[crane_of_breaks(ship)]

    def enough(until: int) -> bool:
        # A crane can move during a break, or wait out a chain's return, if it has time to work afterwards.
        lengths = (ship.break_end < until) * np.maximum(
            0, ship.break_end - np.maximum(ship.break_start, since)
        )
        moved_in_breaks = int(np.minimum(lengths, longest_move).sum())
        with_moves = int(working_times(ship, until).sum()) + moved_in_breaks >= work + moves
        return with_moves and int(working_times(from_first_lift, until).sum()) >= work

    cranes = int((first_starts < NEVER).sum())
    who = (
        "The crane limits the plan: it has"
        if cranes == 1
        else f"The {cranes} cranes limit the plan: they share"
    )
    return Proof("shared_work", first_moment(enough), f"{who} all the lifts, with the moves between bays.")
