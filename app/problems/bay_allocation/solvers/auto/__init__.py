"""Our best for bay allocation: flows and annealing for the plan, ever tighter relaxations for the proof."""

from functools import partial

import numpy as np

from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.bounds import flow_proof, price_rounds
from app.problems.bay_allocation.schedule import allocation
from app.problems.bay_allocation.solvers import milp
from app.problems.bay_allocation.solvers.auto.anneal import anneal
from app.problems.bay_allocation.solvers.auto.closing import close_gap, raise_prices
from app.problems.bay_allocation.solvers.auto.queue_values import make_queue, revalue
from app.problems.bay_allocation.solvers.auto.relaxation import Duals, duals_of, relax
from app.problems.bay_allocation.solvers.rules import nearest_bay

_SMALL = 5000
# Long queues make the simplex method take seconds, and the flow's prices come nearly as close.
_MOST_FOR_SIMPLEX = 600


def improve(block: Block, _: NoParameters, search: Search[Allocation]) -> None:
    flows = price_rounds(block, effort=8)
    best = next(flows)
    with search.phase(0.2) as pricing:
        for flow in flows:
            search.offer(allocation(block, flow.bays))
            best = max(best, flow, key=lambda priced: priced.bound)
            search.prove(flow_proof(best.bound))
            if pricing.stopped():
                break
    search.on_each_thread(partial(_portfolio, block, duals_of(block, best)))


def _portfolio(block: Block, duals: Duals, search: Search[Allocation], thread: ThreadSlot) -> None:
    if thread.number == 0:
        _prove(block, duals, search)
    else:
        _reheat(block, search)


def _prove(block: Block, duals: Duals, search: Search[Allocation]) -> None:
    with search.phase(0.05, iterations=2 * len(block.arrival)) as opening:
        anneal(block, 0.5, opening)
    if len(block.arrival) <= _MOST_FOR_SIMPLEX:
        with search.phase(0.3) as linear:
            duals = relax(block, linear) or duals
    queue = make_queue(block, search.best.bays, duals.service_prices)
    with search.phase(0.4) as pricing:
        prices = raise_prices(block, queue, duals.slot_prices, pricing)
    with search.phase(0.9) as exact:
        close_gap(block, queue, prices, exact)
    if len(block.arrival) * len(block.free) <= _SMALL and not search.stopped():
        # Arrivals between the queue's ticks can leave a last sliver of gap.
        with search.phase(0.9) as exact:
            milp.improve(block, NoParameters(), exact)
    anneal(block, 0.1, search)


def _reheat(block: Block, search: Search[Allocation]) -> None:
    """Ever longer runs, so that the proof soon has a good plan to prune with."""
    for share, heat in ((0.03, 0.5), (0.12, 0.3), (0.5, 0.3), (1, 0.1)):
        with search.phase(share) as run:
            anneal(block, heat, run)


def warm_up(block: Block) -> None:
    search = warm_up_search(nearest_bay(block), 1)
    anneal(block, 1, search)
    queue = make_queue(block, search.best.bays, np.zeros(len(block.arrival)))
    revalue(block, queue, np.zeros(len(block.free)))
