"""The two closed-form bounds of Cao, Shi and Lee (2010), section 2."""

import numpy as np

from app.documents.units import Ints, round_up
from app.engine.incumbent import Proof
from app.problems.discharge.arrays import Quay


def least_cycles(quay: Quay) -> Ints:
    """Each box's lift after its cheapest set-up."""
    count = len(quay.lift)
    others = ~np.eye(count + 1, count, dtype=bool)
    least: Ints = quay.cycle[:, :count].min(axis=0, where=others, initial=np.iinfo(np.int64).max)
    return least


def job_bound(quay: Quay) -> Proof:
    value = (np.maximum(least_cycles(quay), quay.truck_ready[0]) + quay.delivery).max()
    return Proof("job", int(value), "One container alone needs this long to be lifted, driven and stacked.")


def equipment_bound(quay: Quay) -> Proof:
    """Their (19), corrected: each truck may skip its longest return, and a plan may leave trucks unused."""
    trucks = len(quay.truck_ready)
    starts = np.maximum(np.sort(least_cycles(quay))[:trucks], quay.truck_ready)
    returns = np.sort(quay.round_trip - quay.delivery)[::-1][:trucks]
    return Proof(
        "equipment",
        shared_work(quay, starts, returns),
        "The trucks need this long for all trips, even if none ever waits after its first box.",
    )


def shared_work(quay: Quay, starts: Ints, savings: Ints) -> int:
    """The least mean finish of the first k trucks, over every k, given their starts and what each saves."""
    totals = quay.round_trip.sum() + np.cumsum(starts - savings)
    return round_up(int((-(-totals // np.arange(1, len(starts) + 1))).min()), quay.grain)
