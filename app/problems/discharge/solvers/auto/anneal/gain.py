"""What a swap would gain or lose, worked out without changing the order."""

from typing import NamedTuple

from app.documents.units import Ints
from app.problems.discharge.arrays import DischargeArrays, cycle_of
from app.problems.discharge.solvers.auto.anneal.state import (
    FREE,
    RELEASED,
    STACKED,
    WAITED,
    AnnealState,
    time_lift,
)
from app.problems.discharge.solvers.auto.anneal.swap import Swap, runs_in_new_order
from app.toolkit.jit import hot_step
from app.toolkit.kernel_tools import copy_into


class Skipping(NamedTuple):
    lifts_between_tries: int = 4
    """How often `makespan_after` tries to skip the rest of a run. A try costs about as much as a lift."""


SKIPPING = Skipping()


@hot_step
def extra_crane_work(arrays: DischargeArrays, state: AnnealState, swap: Swap) -> int:
    """How much longer the crane's tour gets. Only the arcs at the ends of the two runs change."""
    before, after = swap.first_start - 1, swap.second_end
    first_start, first_last = swap.first_start, swap.first_end - 1
    second_start, second_last = swap.second_start, swap.second_end - 1
    added = _arc(arrays, state, before, second_start) + _arc(arrays, state, first_last, after)
    removed = _arc(arrays, state, before, first_start) + _arc(arrays, state, second_last, after)
    removed += _arc(arrays, state, first_last, first_last + 1)
    if swap.first_end == swap.second_start:
        added += _arc(arrays, state, second_last, first_start)
    else:
        between_start, between_last = swap.first_end, swap.second_start - 1
        added += _arc(arrays, state, second_last, between_start)
        added += _arc(arrays, state, between_last, first_start)
        removed += _arc(arrays, state, between_last, second_start)
    return added - removed


@hot_step
def _arc(arrays: DischargeArrays, state: AnnealState, turn: int, next_turn: int) -> int:
    """The crane's cycle between the boxes now at these turns, or the delivery of a box that goes last."""
    box = state.order[turn]
    if next_turn > len(arrays.lift):
        return int(arrays.delivery[box])
    next_box = state.order[next_turn]
    return cycle_of(arrays, box, next_box)


@hot_step
def waiting_near(state: AnnealState, swap: Swap) -> int:
    """The crane's waiting from each cut until every truck has had a box: about the most a swap wins back."""
    times = state.times
    count, trucks = len(times) - 1, len(state.trial_times) - FREE
    waiting = counted_until = 0
    for cut in (swap.first_start, swap.first_end, swap.second_start, swap.second_end):
        since, until = max(cut - 1, counted_until), min(cut + trucks, count)
        waiting += times[until, WAITED] - times[since, WAITED]
        counted_until = until
    if counted_until == count:
        waiting += times[count, STACKED] - times[count, RELEASED]
    return waiting


@hot_step
def makespan_after(
    arrays: DischargeArrays, state: AnnealState, swap: Swap, most_lifts: int
) -> tuple[int, int]:
    """The makespan after the swap, and how many lifts were timed to find it.

    Once a run of boxes merely repeats its old times with a shift, it skips to the run's end. After
    `most_lifts` of one run it skips anyway, with the least shift, and the result is then optimistic.
    """
    times, columns = state.trial_times, len(state.trial_times)
    copy_into(times, state.times[swap.first_start - 1])
    previous, lifts = state.order[swap.first_start - 1], 0
    second, between, first = runs_in_new_order(swap)
    rest = (swap.second_end, len(arrays.lift) + 1)
    for start, end in (second, between, first, rest):
        for turn in range(start, end):
            box = state.order[turn]
            time_lift(arrays, times, previous, box)
            previous, lifts = box, lifts + 1
            if (turn - start + 1) % SKIPPING.lifts_between_tries or end - turn < columns:
                continue
            old_times, old_times_at_end = state.times[turn], state.times[end - 1]
            least, most = _shifts(times, old_times)
            may_skip = least == most or turn - start >= most_lifts
            # Only a stacking time that the skipped boxes set moves with the shift.
            if may_skip and old_times_at_end[STACKED] > old_times[STACKED]:
                _skip_to(times, old_times_at_end, least)
                previous = state.order[end - 1]
                break
    return times[STACKED], lifts


@hot_step
def _shifts(times: Ints, old_times: Ints) -> tuple[int, int]:
    """The least and the most by which the crane or a truck is later than it was."""
    least = most = times[RELEASED] - old_times[RELEASED]
    for truck in range(FREE, len(times)):
        # It makes no difference how long a truck has stood under the crane.
        shift = max(times[truck], times[RELEASED]) - max(old_times[truck], old_times[RELEASED])
        least, most = min(least, shift), max(most, shift)
    return least, most


@hot_step
def _skip_to(times: Ints, old_times: Ints, shift: int) -> None:
    times[STACKED] = max(times[STACKED], old_times[STACKED] + shift)
    for column in range(RELEASED, len(times)):
        times[column] = old_times[column] + shift
