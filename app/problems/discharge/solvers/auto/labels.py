"""Partial crane orders, grown one lift at a time. Those of one length form a layer."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.discharge.arrays import Quay
from app.problems.discharge.schedule import send_first_truck
from app.problems.discharge.solvers.auto.guide import Guide
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import copy_into
from app.toolkit.precedence import earlier_than, later_than

# The columns of a label. FREE starts the trucks' sorted times; then come the sets `lifted` and `liftable`.
LAST, KEY, RELEASED, STACKED, CRANE_BOUND, TRIPS_LEFT, SAME_SET, TRAITS = range(8)
FREE = TRAITS + 3


class Taste(NamedTuple):
    """How a beam ranks labels."""

    crane_weight: float
    """The price of the crane's lost time. The fleet's is 1 minus this."""
    pace: int
    """The crane cycle to expect when guessing how long trucks will stand idle."""
    traits: Ints
    """How each box differs from the mean. Keeping their sums small saves a fair mix for the end."""
    branching: int


class Offspring(NamedTuple):
    parent: Ints
    box: Ints
    score: Floats


def root_layer(quay: Quay, guide: Guide) -> Ints:
    count, trucks = len(quay.lift), len(quay.truck_ready)
    words = (count + 63) // 64
    layer = np.zeros((1, FREE + trucks + 2 * words), np.int64)
    layer[0, [LAST, CRANE_BOUND, TRIPS_LEFT]] = count, guide.crane_bound, quay.round_trip.sum()
    layer[0, FREE : FREE + trucks] = quay.truck_ready
    liftable = np.pad(np.diff(quay.after.earlier_start) == 0, (0, 64 * words - count))
    layer[0, -words:] = np.packbits(liftable, bitorder="little").view("<i8")
    return layer


@hot_step
def _has(label: Ints, first_word: int, box: int) -> bool:
    return bool((label[first_word + (box >> 6)] >> (box & 63)) & 1)


@hot_step
def _flip(label: Ints, first_word: int, box: int) -> None:
    label[first_word + (box >> 6)] ^= 1 << (box & 63)


@hot_step
def _judge(
    quay: Quay, guide: Guide, taste: Taste, label: Ints, box: int, boxes_left: int, to_beat: int
) -> float:
    """The score of lifting `box` next: lower is better, infinite if it cannot lead below `to_beat`."""
    trucks = len(quay.truck_ready)
    lifted = label[RELEASED] + quay.cycle[label[LAST], box]
    released = max(lifted, label[FREE])
    crane = label[CRANE_BOUND] + guide.surcharge[label[LAST], box] + released - lifted
    stacked = max(label[STACKED], released + quay.delivery[box])
    row = label[KEY] ^ guide.keys[box] if len(guide.savings) > 1 else 0
    crane += guide.surcharge_to_go[row, box]
    if max(crane, stacked) >= to_beat:
        return np.inf
    if boxes_left == 0:
        return float(stacked)
    back, place = released + quay.round_trip[box], 1
    sure_work = likely_work = label[TRIPS_LEFT] - quay.round_trip[box]
    departure, in_reach = released, False
    for turn in range(trucks):
        if place < trucks and label[FREE + place] < back:
            free, place = label[FREE + place], place + 1
        else:
            free, back = back, 1 << 62
        sure_work += max(free, released + (turn + 1) * guide.shortest_cycle)
        in_reach |= turn < boxes_left and sure_work - guide.savings[row, turn] <= (to_beat - quay.grain) * (
            turn + 1
        )
        departure = max(departure + taste.pace, free)
        likely_work += departure if turn < boxes_left else max(free, released)
    if not in_reach:
        return np.inf
    score = taste.crane_weight * crane + (1 - taste.crane_weight) * likely_work / trucks
    for trait in range(FREE - TRAITS):
        score += float(label[TRAITS + trait] + taste.traits[box, trait]) ** 2 / (boxes_left + 5)
    return float(score)


@kernel
def branch(
    quay: Quay,
    guide: Guide,
    taste: Taste,
    layer: Ints,
    choices: Ints,
    boxes_left: int,
    to_beat: int,
    out: Offspring,
) -> tuple[int, bool]:
    """Score each label's next lifts. `choices` marks the boxes allowed, or is the one box that is.

    Returns how many it wrote, and whether it left none out.
    """
    return _branch(quay, guide, taste, layer, choices, boxes_left, to_beat, out)


@hot_step
def _branch(
    quay: Quay,
    guide: Guide,
    taste: Taste,
    layer: Ints,
    choices: Ints,
    boxes_left: int,
    to_beat: int,
    out: Offspring,
) -> tuple[int, bool]:
    count = len(quay.lift)
    liftable = layer.shape[1] - (count + 63) // 64
    forced = len(choices) == 1
    written, complete = 0, True
    for parent in range(len(layer)):
        label, tried = layer[parent], 0
        for rank in range(1 if forced else guide.neighbour_count[label[LAST]]):
            box = choices[0] if forced else guide.neighbours[label[LAST], rank]
            if not (forced or (choices[box] and _has(label, liftable, box))):
                continue
            if tried == taste.branching:
                complete = False
                break
            tried += 1
            score = _judge(quay, guide, taste, label, box, boxes_left, to_beat)
            if score < np.inf:
                out.parent[written], out.box[written], out.score[written] = parent, box, score
                written += 1
            if tried > boxes_left:
                break
    return written, complete


@hot_step
def _lift(quay: Quay, guide: Guide, taste: Taste, label: Ints, box: int) -> None:
    trucks = len(quay.truck_ready)
    lifted = label[RELEASED] + quay.cycle[label[LAST], box]
    released = max(lifted, label[FREE])
    label[CRANE_BOUND] += guide.surcharge[label[LAST], box] + released - lifted
    label[LAST], label[RELEASED] = box, released
    label[KEY] ^= guide.keys[box]
    label[STACKED] = max(label[STACKED], released + quay.delivery[box])
    label[TRIPS_LEFT] -= quay.round_trip[box]
    for trait in range(FREE - TRAITS):
        label[TRAITS + trait] += taste.traits[box, trait]
    send_first_truck(label[FREE : FREE + trucks], released + quay.round_trip[box])


@hot_step
def _uncover(quay: Quay, label: Ints, box: int) -> None:
    lifted = FREE + len(quay.truck_ready)
    liftable = (lifted + len(label)) // 2
    _flip(label, lifted, box)
    _flip(label, liftable, box)
    for later in later_than(quay.after, box):
        clear = True
        for earlier in earlier_than(quay.after, later):
            if not _has(label, lifted, earlier):
                clear = False
                break
        if clear:
            _flip(label, liftable, later)


@hot_step
def _dominates(quay: Quay, guide: Guide, one: Ints, other: Ints) -> bool:
    """Of two labels with the same boxes and last box. Times too early to matter count as equal."""
    if one[RELEASED] > other[RELEASED] or one[STACKED] > max(other[STACKED], other[CRANE_BOUND]):
        return False
    for turn in range(len(quay.truck_ready)):
        if one[FREE + turn] > max(other[FREE + turn], other[RELEASED] + (turn + 1) * guide.shortest_cycle):
            return False
    return True


@kernel
def grow(
    quay: Quay, guide: Guide, taste: Taste, layer: Ints, offspring: Offspring, ranking: Ints, children: Ints
) -> tuple[int, int]:
    """Build the ranked offspring that no better one dominates, until `children` is full.

    Moves those it kept to the front of `ranking`. Returns how many it kept, and how many it looked at.
    """
    size = 16
    while size < 2 * min(len(children), len(ranking)):
        size *= 2
    return _grow(quay, guide, taste, layer, offspring, ranking, children, np.full(size, -1))


@hot_step
def _grow(
    quay: Quay,
    guide: Guide,
    taste: Taste,
    layer: Ints,
    offspring: Offspring,
    ranking: Ints,
    children: Ints,
    table: Ints,
) -> tuple[int, int]:
    kept = seen = 0
    while seen < len(ranking) and kept < len(children):
        chosen, child = ranking[seen], children[kept]
        box = offspring.box[chosen]
        seen += 1
        copy_into(child, layer[offspring.parent[chosen]])
        _lift(quay, guide, taste, child, box)
        slot = (((child[KEY] * 131 + box) * 0x2545F4914F6CDD1D) >> 32) & (len(table) - 1)
        rival = table[slot]
        while rival >= 0:
            other = children[rival]
            if other[KEY] == child[KEY] and other[LAST] == box and _dominates(quay, guide, other, child):
                break
            rival = other[SAME_SET]
        if rival < 0:
            _uncover(quay, child, box)
            child[SAME_SET], table[slot], ranking[kept] = table[slot], kept, chosen
            kept += 1
    return kept, seen
