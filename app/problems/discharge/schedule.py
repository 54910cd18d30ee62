"""From a crane order to times and trucks, and from an earlier plan to a crane order."""

import heapq

import numpy as np

from app.documents.units import Ints, to_seconds
from app.problems.discharge.arrays import CraneOrder, DischargeArrays
from app.problems.discharge.instance import DischargeInstance
from app.problems.discharge.plan import DischargeMove, DischargePlan
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import copy_into
from app.toolkit.precedence import legal_order, order_like


@hot_step
def send_first_truck(free: Ints, back: int) -> None:
    """Replace the earliest of the sorted times at which trucks are free."""
    place = 1
    while place < len(free) and free[place] < back:
        free[place - 1] = free[place]
        place += 1
    free[place - 1] = back


@kernel
def makespan(arrays: DischargeArrays, order: Ints) -> int:
    free = np.empty(len(arrays.truck_ready), np.int64)
    copy_into(free, arrays.truck_ready)
    previous, released, last_stacked = len(order), 0, 0
    for box in order:
        released = max(released + arrays.cycle[previous, box], free[0])
        send_first_truck(free, released + arrays.round_trip[box])
        last_stacked = max(last_stacked, released + arrays.delivery[box])
        previous = box
    return last_stacked


def crane_order(arrays: DischargeArrays, wish: Ints) -> CraneOrder:
    """The wished order, mended where it breaks `after`, with its makespan."""
    order = legal_order(arrays.after, np.ascontiguousarray(wish, np.int64))
    return CraneOrder(makespan(arrays, order), order)


def adopt(instance: DischargeInstance, arrays: DischargeArrays, plan: DischargePlan) -> CraneOrder:
    ids = [box.id for box in instance.containers]
    return crane_order(arrays, order_like(ids, [move.container for move in plan.moves]))


def to_plan(instance: DischargeInstance, arrays: DischargeArrays, schedule: CraneOrder) -> DischargePlan:
    fleet = instance.fleet()
    free = list(zip(arrays.truck_ready.tolist(), arrays.truck_numbers.tolist(), strict=True))
    moves = []
    previous, released = len(schedule.order), 0
    for box in schedule.order.tolist():
        lifted = released + arrays.cycle[previous, box]
        ready, truck = free[0]
        previous, released = box, max(lifted, ready)
        back = released + arrays.round_trip[box]
        heapq.heapreplace(free, (back, truck))
        moves.append(
            DischargeMove(
                container=instance.containers[box].id,
                truck=fleet[truck].id,
                crane_start=to_seconds(lifted - arrays.lift[box]),
                truck_start=to_seconds(released),
                stacked=to_seconds(released + arrays.delivery[box]),
                truck_back=to_seconds(back),
            )
        )
    return DischargePlan(moves=moves)
