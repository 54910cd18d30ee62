"""From finished drafts to a schedule."""

import numpy as np

from app.problems.vessel_call.arrays import CallArrays, CallSchedule
from app.problems.vessel_call.dispatch.drafts import ALIVE, STEPS, Drafts, read_draft
from app.problems.vessel_call.workload import durations


def best_schedule(arrays: CallArrays, plan: CallSchedule, drafts: Drafts) -> CallSchedule:
    rows = drafts.rows[drafts.counts[STEPS] % 2, : drafts.counts[ALIVE]]
    finishes = rows[:, drafts.cranes_at + np.unique(plan.cranes)].max(axis=1)
    starts, (vehicles, services) = (
        np.zeros_like(plan.starts),
        np.zeros((2, len(arrays.fleet.block_of)), np.int64),
    )
    read_draft(arrays.fleet, drafts, int(finishes.argmin()), starts, vehicles, services)
    makespan = int((starts + durations(arrays.ship)).max())
    return CallSchedule(makespan, plan.tie_break, starts, plan.cranes, vehicles, services)
