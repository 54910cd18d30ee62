"""Cutting a dispatch into stretches of time, which threads can anneal at once without disturbing each other.

A thread changes only what follows its own nodes. It shifts only the lifts that no other thread looks at:
those whose AGVs all come from its own nodes, and whose neighbours on the crane no other thread shifts.
The cuts move from slice to slice, so no lift stays fixed for long.
"""

from typing import NamedTuple

import numpy as np

from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.solvers.auto.chains import Chains, Index, Indices, Layout

_FIXED = -1
_LEAST_LIFTS_PER_AGV = 5
"""In a stretch. A shorter one would have too many of its lifts fixed."""


class Stretch(NamedTuple):
    nodes: Indices
    """By the time at which their AGVs are free."""
    places: Indices
    """Of the lifts that may shift. Neighbours are apart, so that one move need not wait for the last."""


def most_stretches(arrays: TandemArrays) -> int:
    return max(1, len(arrays.crane_of) // (_LEAST_LIFTS_PER_AGV * len(arrays.agv_ready)))


def cut_into_stretches(layout: Layout, chains: Chains, count: int, rng: np.random.Generator) -> list[Stretch]:
    """They have equally many nodes, so one of them runs over the end and on from the start."""
    nodes = np.r_[layout.boxes, layout.agvs]
    nodes = nodes[np.argsort(chains.free[nodes], kind="stable")].astype(Index)
    owners = (np.arange(len(nodes)) + rng.integers(len(nodes))) % len(nodes) * count // len(nodes)
    of_node, of_place = np.full(len(chains.free), _FIXED), np.full(len(chains.starts), _FIXED)
    of_node[nodes] = owners
    places, boxes = layout.places, layout.boxes
    of_place[places] = of_node[2 * places]
    for involved in (boxes, chains.preceding[boxes]):
        of_place[boxes[of_node[involved] != of_place[boxes // 2]] // 2] = _FIXED
    before = of_place[places - 1]
    of_place[places[(before != _FIXED) & (before != of_place[places])]] = _FIXED
    apart = np.r_[places[::2], places[1::2]].astype(Index)
    return [Stretch(nodes[owners == owner], apart[of_place[apart] == owner]) for owner in range(count)]
