"""The rolling horizon procedure that Yang et al. (2018) compare with: CP-SAT on a window, then routed."""

from collections import defaultdict
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from app.documents.fields import WHOLE, Document
from app.documents.units import Ints
from app.engine.search import Search
from app.problems.agv_routing.arrays import BACK, BLOCK, CRANE, FRONT, PORTAL, TROLLEY, Routing, Terminal
from app.problems.agv_routing.builder import ANY, build
from app.problems.agv_routing.builder.choosing import Taste
from app.problems.agv_routing.builder.draft import MAKESPAN, Draft, finished, new_draft
from app.problems.agv_routing.builder.machines import earliest_starts
from app.problems.agv_routing.solvers.free_flow import FreeFlowModel, Scheduled
from app.toolkit.cpsat import minimise
from app.toolkit.precedence import legal_order

_MACHINES = ((TROLLEY, CRANE), (PORTAL, CRANE), (FRONT, BLOCK), (BACK, BLOCK))
# With less for each window, CP-SAT spends its time on setting up.
_LEAST_SECONDS = 0.03


class RollingHorizonParameters(Document):
    """The paper gives no values."""

    window: Annotated[int, Field(strict=True, ge=1, le=100), WHOLE] = 12
    """Boxes scheduled together. The first half of them is then fixed."""


def improve(terminal: Terminal, parameters: RollingHorizonParameters, search: Search[Routing]) -> None:
    count, draft, window = len(terminal.boxes), new_draft(terminal), parameters.window
    order, agvs, placed = search.best.order.copy(), np.full(len(terminal.boxes), ANY), 0
    stride = max(1, window // 2)
    # The last tenth is for routing whatever the windows did not reach.
    with search.phase(0.9) as rolling:
        while placed < count and not rolling.stopped():
            share = min(1.0, stride / max(stride, count - placed - window + stride))
            if not rolling.repeatable:
                share = min(1.0, max(share, _LEAST_SECONDS / max(rolling.seconds_left, 1e-3)))
            chosen = order[placed : placed + window].copy()
            with rolling.phase(share) as turn:
                scheduled = _schedule(terminal, draft, order[:placed], chosen, turn)
            if scheduled:
                order[placed : placed + window], agvs[chosen] = scheduled.order, scheduled.agvs[chosen]
                order = legal_order(terminal.after, order)
            until = count if placed + window >= count else placed + stride
            if scheduled:
                fixing = order[placed:until]
                draft.not_before[fixing] = earliest_starts(terminal, scheduled.starts)[fixing]
            build(terminal, draft, Taste(), placed, until, order, agvs, search.rng)
            placed = until
    if placed < count:
        search.note(f"The windows reached {placed} of {count} containers. A quick rule placed the rest.")
    build(terminal, draft, Taste(), placed, count, order[:0], agvs, search.rng)
    search.offer(finished(draft))


def _schedule(
    terminal: Terminal, draft: Draft, placed: Ints, chosen: Ints, search: Search[Routing]
) -> Scheduled | None:
    boxes, after, earliest, fixed = terminal.boxes, terminal.after, draft.not_before.copy(), defaultdict(list)
    for box in placed[-8 * len(chosen) :]:
        for step, owner in _MACHINES:
            fixed[step, int(boxes[box, owner])].append((int(draft.starts[box, step]), int(boxes[box, step])))
    for box in chosen:
        if len(placed) > 8 * len(chosen):
            # Machines count as busy before the fixed steps that the model is shown.
            for step, owner in _MACHINES:
                shown = [start for start, _ in fixed[step, int(boxes[box, owner])]]
                earliest[box, step] = max(earliest[box, step], min(shown, default=0))
        for earlier in np.setdiff1d(after.before(box), chosen):
            earliest[box, TROLLEY] = max(
                earliest[box, TROLLEY], draft.starts[earlier, TROLLEY] + boxes[earlier, TROLLEY]
            )
    longest_drive = terminal.roads.drive[:, [*terminal.roads.station_node, *terminal.agv_node]].max()
    begun = max(draft.journal[len(placed), MAKESPAN], earliest[chosen].max(), draft.agv_free.max())
    free_flow = FreeFlowModel(
        terminal, chosen, earliest, int(begun + boxes[chosen, :5].sum() + 2 * len(chosen) * longest_drive)
    )
    free_flow.machines(fixed)
    free_flow.agvs(draft.agv_node, draft.agv_free)
    early = sum(sum(starts) for starts in free_flow.starts.values())
    free_flow.model.minimize(5 * len(chosen) * free_flow.makespan + early)
    found: list[Scheduled] = []

    def keep(value: Callable[[Any], int]) -> None:
        found.append(free_flow.read(value))

    minimise(free_flow.model, search, keep, linearization_level=0)
    return found[-1] if found else None
