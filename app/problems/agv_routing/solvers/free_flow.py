"""Some boxes' schedule without traffic, as a CP-SAT model in grains. Over all boxes it is a relaxation."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from app.documents.units import Ints
from app.problems.agv_routing.arrays import (
    BACK,
    BLOCK,
    CRANE,
    DESTINATION,
    DRIVE,
    FRONT,
    LOADING,
    ORIGIN,
    PLATFORM_CAPACITY,
    PORTAL,
    QUAY_HANDOVER,
    RACK,
    RACK_CAPACITY,
    TROLLEY,
    Terminal,
    laden_times,
    pickups,
)
from app.problems.agv_routing.builder import ANY

MachineSteps = dict[tuple[int, int], list[tuple[int, int]]]
"""By step and crane or block: the start and length of work that is already fixed."""


class Scheduled(NamedTuple):
    order: Ints
    agvs: Ints
    starts: Ints


class FreeFlowModel:
    def __init__(self, terminal: Terminal, chosen: Ints, earliest: Ints, horizon: int) -> None:
        """`earliest[box, step]` and `horizon` are milliseconds."""
        self.terminal, self.chosen, self.model = terminal, chosen.tolist(), cp_model.CpModel()
        self.horizon, self.times = horizon // terminal.grain, (terminal.boxes // terminal.grain).tolist()
        self.starts = {
            box: [self._time(min(first // terminal.grain, self.horizon)) for first in earliest[box].tolist()]
            for box in self.chosen
        }
        self.links: dict[tuple[int, int], Any] = {}
        self.makespan = self._time(0)
        self._steps()
        self._buffers()

    def machines(self, fixed: MachineSteps) -> None:
        work: dict[tuple[int, int], list[Any]] = defaultdict(list)
        span, grain = self.model.new_fixed_size_interval_var, self.terminal.grain
        for machine, steps in fixed.items():
            work[machine] += [span(start // grain, length // grain, "") for start, length in steps if length]
        for box in self.chosen:
            for step, owner in ((TROLLEY, CRANE), (PORTAL, CRANE), (FRONT, BLOCK), (BACK, BLOCK)):
                if self.times[box][step]:
                    work[step, self.terminal.boxes[box, owner]].append(
                        span(self.starts[box][step], self.times[box][step], "")
                    )
        for spans in work.values():
            self.model.add_no_overlap(spans)

    def agvs(self, agv_node: Ints, agv_free: Ints) -> None:
        """Each box follows another on its AGV, or an AGV's start, which is numbered -1 - agv."""
        terminal, laden = self.terminal, laden_times(self.terminal) // self.terminal.grain
        # A trip of no length can happen in the middle of another.
        carried = [box for box in self.chosen if laden[box]]
        free = {
            box: (terminal.roads.station_node[terminal.boxes[box, DESTINATION]], self._dropped(box))
            for box in carried
        }
        free |= {-1 - agv: (node, int(agv_free[agv]) // terminal.grain) for agv, node in enumerate(agv_node)}
        trips = []
        for box in carried:
            pickup, drives = (
                self._pickup(box),
                terminal.roads.drive[terminal.boxes[box, ORIGIN]] // terminal.grain,
            )
            for before, (node, time) in free.items():
                if before != box:
                    link = self.links[before, box] = self.model.new_bool_var("")
                    self.model.add(pickup >= time + int(drives[node])).only_enforce_if(link)
            self.model.add_exactly_one(self.links[before, box] for before in free if before != box)
            trips.append(
                self.model.new_interval_var(pickup, self._time(int(laden[box])), self._dropped(box), "")
            )
        for before in free:
            self.model.add_at_most_one(self.links[before, box] for box in carried if box != before)
        self.model.add_cumulative(trips, [1] * len(trips), len(agv_node))

    def read(self, value: Callable[[Any], int]) -> Scheduled:
        boxes = self.terminal.boxes
        agvs, starts = np.full(len(boxes), ANY), np.zeros((len(boxes), 5), np.int64)
        starts[self.chosen] = [
            [value(start) * self.terminal.grain for start in self.starts[box]] for box in self.chosen
        ]
        following = {before: box for (before, box), link in self.links.items() if value(link)}
        for agv in range(len(self.terminal.agv_node)):
            box = -1 - agv
            while box in following:
                box = following[box]
                agvs[box] = agv
        return Scheduled(
            np.array(self.chosen)[np.argsort(pickups(boxes, starts)[self.chosen], kind="stable")],
            agvs,
            starts,
        )

    def end(self, box: int, step: int) -> Any:
        return self.starts[box][step] + self.times[box][step]

    def _time(self, least: int) -> Any:
        return self.model.new_int_var(least, max(least, self.horizon), "")

    def _pickup(self, box: int) -> Any:
        loading = self.terminal.boxes[box, LOADING]
        return self.starts[box][RACK] if loading else self.end(box, PORTAL) - self.times[box][QUAY_HANDOVER]

    def _dropped(self, box: int) -> Any:
        loading = self.terminal.boxes[box, LOADING]
        return self.starts[box][PORTAL] + self.times[box][QUAY_HANDOVER] if loading else self.end(box, RACK)

    def _steps(self) -> None:
        after = self.terminal.after
        for box, starts in self.starts.items():
            steps = range(5)[:: -1 if self.terminal.boxes[box, LOADING] else 1]
            for first, then in pairwise(steps):
                drive = self.times[box][DRIVE] if {first, then} == {PORTAL, RACK} else 0
                self.model.add(starts[then] >= self.end(box, first) + drive)
            self.model.add(self.makespan >= self.end(box, steps[-1]))
            for earlier in after.before(box):
                if earlier in self.starts:
                    self.model.add(starts[TROLLEY] >= self.end(earlier, TROLLEY))

    def _buffers(self) -> None:
        stays = defaultdict(list)
        for box, starts in self.starts.items():
            row = self.terminal.boxes[box].tolist()
            if row[LOADING]:
                spans = (self.end(box, PORTAL), starts[TROLLEY]), (self.end(box, FRONT), self.end(box, RACK))
            else:
                spans = (self.end(box, TROLLEY), starts[PORTAL]), (starts[RACK], starts[FRONT])
            for owner, capacity, (start, end) in zip(
                (CRANE, BLOCK), (PLATFORM_CAPACITY, RACK_CAPACITY), spans, strict=True
            ):
                if row[capacity]:
                    stay = self.model.new_interval_var(start, self._time(0), end, "")
                    stays[owner, row[owner], row[capacity]].append(stay)
        for (*_, room), spans_in_one in stays.items():
            self.model.add_cumulative(spans_in_one, [1] * len(spans_in_one), room)
