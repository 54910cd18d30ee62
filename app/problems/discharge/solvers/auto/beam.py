"""Beam search over crane orders. A beam that never has to drop a label is an exact dynamic programme."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import crane_order
from app.problems.discharge.solvers.auto.guide import EXACT_KEYS, Guide
from app.problems.discharge.solvers.auto.labels import Offspring, Taste, branch, grow, root_layer

LABELS_AN_ITERATION = 200
NO_LIMIT = 1 << 48


class Sweep(NamedTuple):
    found: CraneOrder | None
    exhaustive: bool
    """Whether no order of the open boxes beats what it found, or else what it had to beat."""


def widest(quay: Quay) -> int:
    """The width at which a beam takes about 200 MB, and a layer well under a second."""
    count = len(quay.lift)
    return min(250_000, 200_000_000 // (6 * count + 16 * len(quay.truck_ready) + 900))


def sweep(
    quay: Quay,
    guide: Guide,
    taste: Taste,
    width: int,
    search: Search[CraneOrder],
    ending: Ints,
    to_beat: int = NO_LIMIT,
) -> Sweep:
    """Order all boxes but those of `ending`, which follow them."""
    count = len(quay.lift)
    choices = np.ones(count + 1, np.int64)
    choices[ending] = choices[count] = 0
    room = width * min(taste.branching, count)
    offspring = Offspring(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room))
    layer = root_layer(quay, guide)
    buffers = np.empty((2, width, layer.shape[1]), np.int64)
    history, exhaustive = [], count <= EXACT_KEYS
    for turn in range(count):
        if search.stopped():
            return Sweep(None, False)
        search.iterations += 1 + len(layer) // LABELS_AN_ITERATION
        left = count - 1 - turn
        allowed = ending[[-1 - left]] if left < len(ending) else choices
        written, complete = branch(quay, guide, taste, layer, allowed, left, to_beat, offspring)
        if written == 0:
            return Sweep(None, exhaustive and complete)
        ranking = _best_first(offspring.score[:written], (6 if exhaustive else 2) * width)
        kept, seen = grow(quay, guide, taste, layer, offspring, ranking, buffers[turn % 2])
        exhaustive &= complete and seen == written
        layer, chosen = buffers[turn % 2, :kept], ranking[:kept]
        history.append((offspring.parent[chosen].astype(np.int32), offspring.box[chosen].astype(np.int16)))

    label, backwards = 0, []
    for parents, boxes in reversed(history):
        backwards.append(boxes[label])
        label = parents[label]
    found = crane_order(quay, np.array(backwards[::-1]))
    search.offer(found)
    return Sweep(found, exhaustive)


def _best_first(scores: np.ndarray, most: int) -> Ints:
    if len(scores) <= most:
        return np.argsort(scores)
    best = np.argpartition(scores, most)[:most]
    return best[np.argsort(scores[best])]
