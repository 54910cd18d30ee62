"""The model of Yu et al. (2021), section 3.3, with a linear queue in place of their big-M (8)."""

import numpy as np

from app.engine.incumbent import Proof
from app.engine.problem import NoParameters
from app.engine.search import Search, too_large
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.schedule import nearest_with_room
from app.problems.bay_allocation.solvers.programme import build

_MOST_VARIABLES = 130_000
_EXPLANATION = "Branch and bound on the paper's model rules out anything cheaper."


def improve(block: Block, _: NoParameters, search: Search[Allocation]) -> None:
    allowed = np.ones((len(block.arrival), len(block.free)), bool)
    if too_large(search, allowed.size, _MOST_VARIABLES):
        return
    model = build(block, allowed, whole=True)
    # SCIP gives its plan only at the end, so it must end in time.
    with search.phase(0.97) as solving:
        outcome = model.programme.branch(solving)
    if outcome:
        search.offer(nearest_with_room(block, model.bays[outcome.values[model.choices] > 0.5]))
        bound = min(model.fixed_cost + outcome.bound * 1000, search.best.objective)
        if bound > search.lower_bound:
            search.prove(Proof("milp", bound, _EXPLANATION))
