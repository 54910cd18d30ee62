"""The shape of a ship's work, which an instance does not state: its hatches, and their chains of queues."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.documents.units import to_mm
from app.problems.vessel_call.queues import WorkQueue
from app.toolkit.precedence import legal_order, precedences


class Chain(NamedTuple):
    """Queues of one hatch that follow each other, with no other work joining or leaving on the way."""

    queues: list[WorkQueue]
    hatch: int
    after: list[int]


def chains_of(queues: Sequence[WorkQueue], clearance: float) -> list[Chain]:
    """Each chain comes later in the list than those that it must wait for."""
    by_id = {queue.id: queue for queue in queues}
    after = _direct_predecessors(by_id)
    hatch_at = _hatches(by_id, to_mm(clearance))
    followers = dict.fromkeys(by_id, 0)
    for name in (name for names in after.values() for name in names):
        followers[name] += 1
    chains: list[Chain] = []
    chain_of: dict[str, int] = {}
    for name, earlier in after.items():
        queue, hatch = by_id[name], hatch_at[to_mm(by_id[name].position)]
        if len(earlier) == 1 and followers[earlier[0]] == 1 and chains[chain_of[earlier[0]]].hatch == hatch:
            chain_of[name] = chain_of[earlier[0]]
            chains[chain_of[name]].queues.append(queue)
        else:
            chain_of[name] = len(chains)
            chains.append(Chain([queue], hatch, [chain_of[other] for other in earlier]))
    return chains


def _direct_predecessors(by_id: dict[str, WorkQueue]) -> dict[str, list[str]]:
    """In a legal order, each queue's `after` without the entries that others imply."""
    names = list(by_id)
    as_listed = legal_order(precedences({name: by_id[name].after for name in names}), np.arange(len(names)))
    order = [names[number] for number in as_listed.tolist()]
    place = {name: number for number, name in enumerate(order)}
    implied = dict.fromkeys(order, 0)
    direct: dict[str, list[str]] = {name: [] for name in order}
    for name in order:
        for other in sorted(by_id[name].after, key=place.__getitem__, reverse=True):
            if not implied[name] >> place[other] & 1:
                direct[name].append(other)
                implied[name] |= implied[other] | 1 << place[other]
    return direct


def _hatches(by_id: dict[str, WorkQueue], clearance: int) -> dict[int, int]:
    """Each position's hatch. Positions share one where `after` ties them within half a clearance."""
    position = {name: to_mm(queue.position) for name, queue in by_id.items()}
    tied_to = {place: place for place in sorted(position.values())}
    for name, queue in by_id.items():
        for other in queue.after:
            low, high = sorted((position[name], position[other]))
            if 2 * (high - low) < clearance:
                tied_to[low] = max(tied_to[low], high)
    hatch_at, hatch, reach = {}, -1, min(tied_to) - 1
    for place, furthest in tied_to.items():
        hatch += place > reach
        hatch_at[place], reach = hatch, max(reach, furthest)
    return hatch_at
