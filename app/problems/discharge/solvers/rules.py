"""The two dispatching rules of Cao, Shi and Lee (2010)."""

import numpy as np

from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import crane_order

NEVER = np.iinfo(np.int64).max


def johnson(quay: Quay) -> CraneOrder:
    """Their section 4: Johnson's rule on the least crane cycle and a truck's share of the round trip."""
    count = len(quay.lift)
    others = ~np.eye(count, dtype=bool)
    crane = quay.cycle[:count, :count].min(axis=0, where=others, initial=NEVER)
    truck = quay.round_trip / len(quay.truck_ready)
    late = crane >= truck
    return crane_order(quay, np.lexsort((np.where(late, -truck, crane), late)))


def nearest_setup(quay: Quay) -> CraneOrder:
    """Their benchmark strategy: of the boxes that may go next, take the one with the least set-up."""
    count, after = len(quay.lift), quay.after
    blockers = np.diff(after.earlier_start)
    order = np.empty(count, np.int64)
    box = count
    for turn in range(count):
        setups = quay.cycle[box, :count] - quay.lift
        order[turn] = box = int(np.where(blockers == 0, setups, NEVER).argmin())
        blockers[box] = -1
        blockers[after.behind(box)] -= 1
    return crane_order(quay, order)


def better_rule(quay: Quay) -> CraneOrder:
    return min(nearest_setup(quay), johnson(quay), key=lambda schedule: schedule.objective)
