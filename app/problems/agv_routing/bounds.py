"""Lower bounds on the makespan. All ignore traffic, and drive shortest paths."""

from collections.abc import Iterator

import numpy as np

from app.documents.units import Ints, round_up
from app.engine.incumbent import Proof
from app.problems.agv_routing.arrays import (
    BACK,
    BLOCK,
    BLOCK_READY,
    CRANE,
    CRANE_READY,
    DESTINATION,
    DRIVE,
    FRONT,
    LOADING,
    ORIGIN,
    PORTAL,
    QUAY_HANDOVER,
    RACK,
    TROLLEY,
    Terminal,
    laden_times,
    pickups,
)
from app.toolkit.pairing import cheapest_pairing
from app.toolkit.precedence import legal_order

_MACHINES = (
    (TROLLEY, CRANE, "main trolley"),
    (PORTAL, CRANE, "portal trolley"),
    (FRONT, BLOCK, "front yard crane"),
    (BACK, BLOCK, "back yard crane"),
)


def bounds(terminal: Terminal) -> Iterator[Proof]:
    heads, tails = heads_and_tails(terminal)
    chain = int((heads + terminal.boxes[:, :5] + tails).max())
    proofs = [Proof("chain", chain, "One container's steps, with those it must wait for, take this long.")]
    for step, owner, name in _MACHINES:
        value = _busiest(terminal.boxes[:, owner], heads[:, step], terminal.boxes[:, step], tails[:, step])
        explanation = f"The busiest {name} needs this long, with the steps before and after its own."
        proofs.append(Proof(name.replace(" ", "_"), value, explanation))
    # A huge instance may have time for only the first.
    yield from sorted(proofs, key=lambda proof: -proof.value)
    best = int(max(proof.value for proof in proofs))
    explanation = "The AGVs need this long for their laden trips and the empty ones that those force."
    yield Proof("fleet", _fleet(terminal, heads, tails, best), explanation)


def heads_and_tails(terminal: Terminal) -> tuple[Ints, Ints]:
    """[box, step]: the earliest start, and the least time from the step's end to the plan's."""
    boxes, after = terminal.boxes, terminal.after
    trolley, portal, rack, front, back = boxes[:, :5].T
    loading, handover, drive = boxes[:, LOADING] > 0, boxes[:, QUAY_HANDOVER], boxes[:, DRIVE]
    first_agv = (terminal.roads.drive[:, terminal.agv_node] + terminal.agv_ready).min(axis=1)[
        boxes[:, ORIGIN]
    ]
    crane_ready, block_ready = boxes[:, CRANE_READY], boxes[:, BLOCK_READY]

    load_rack = np.maximum(block_ready + back + front, first_agv)
    load_portal = np.maximum(load_rack + rack + drive, crane_ready)
    head = np.where(loading, load_portal + portal, crane_ready).tolist()
    tail = np.where(loading, 0, portal + drive + rack + front + back).tolist()
    lengths, order = trolley.tolist(), legal_order(after, np.arange(len(boxes)))
    links = [(a, b) for b in order.tolist() for a in after.before(b)]
    for first, then in links:
        head[then] = max(head[then], head[first] + lengths[first])
    for first, then in reversed(links):
        tail[first] = max(tail[first], lengths[then] + tail[then])

    at_portal = np.maximum(head + trolley, first_agv + handover - portal)
    at_rack = at_portal + portal + drive
    at_front = np.maximum(at_rack + rack, block_ready)
    heads = np.where(
        loading,
        [head, load_portal, load_rack, block_ready + back, block_ready],
        [head, at_portal, at_rack, at_front, at_front + front],
    )
    from_rack = drive + portal + trolley + tail
    tails = np.where(
        loading,
        [tail, trolley + tail, from_rack, rack + from_rack, front + rack + from_rack],
        [tail, drive + rack + front + back, front + back, back, 0 * back],
    )
    return heads.T, tails.T


def _busiest(machines: Ints, heads: Ints, lengths: Ints, tails: Ints) -> int:
    """Of the steps that start no earlier than some time, or end no later, all must fit in between."""
    best = 0
    for machine in np.unique(machines):
        own = np.flatnonzero(machines == machine)
        for before, behind in ((heads, tails), (tails, heads)):
            last_first = own[np.argsort(-before[own])]
            spans = (
                before[last_first]
                + np.cumsum(lengths[last_first])
                + np.minimum.accumulate(behind[last_first])
            )
            best = max(best, int(spans.max()))
    return best


def _fleet(terminal: Terminal, heads: Ints, tails: Ints, known: int) -> int:
    """Each AGV's time until the makespan is its wait for a first box, trips, and its last box's tail.

    Pairing every start and drop with a pickup or an end is a flow. An unused AGV counts as `known`.
    """
    # A trip of no length can happen in the middle of another.
    real = laden_times(terminal) > 0
    boxes, drive, fleet = terminal.boxes[real], terminal.roads.drive, len(terminal.agv_ready)
    to_go = np.where(
        boxes[:, LOADING], tails[real, PORTAL] + boxes[:, PORTAL] - boxes[:, QUAY_HANDOVER], tails[real, RACK]
    )
    origins, demand, first_pickup = _by_station(boxes[:, ORIGIN], pickups(boxes, heads[real]))
    destinations, supply, least_to_go = _by_station(boxes[:, DESTINATION], to_go)
    from_starts = np.maximum(
        drive[origins][:, terminal.agv_node] + terminal.agv_ready, first_pickup[:, None]
    ).T
    from_drops = drive[origins][:, terminal.roads.station_node[destinations]].T
    costs = np.column_stack([np.r_[from_starts, from_drops], np.r_[np.full(fleet, known), least_to_go]])
    empty = cheapest_pairing(
        np.r_[np.ones(fleet, np.int64), supply], np.r_[demand, fleet], costs // terminal.grain
    )
    return round_up(-(-(int(laden_times(terminal).sum()) + empty * terminal.grain) // fleet), terminal.grain)


def _by_station(stations: Ints, times: Ints) -> tuple[Ints, Ints, Ints]:
    """Each station, how often it occurs, and its least time."""
    order = np.lexsort((times, stations))
    found, first, counts = np.unique(stations[order], return_index=True, return_counts=True)
    return found, counts, times[order][first]
