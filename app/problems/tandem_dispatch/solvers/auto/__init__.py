"""Our best for tandem dispatch: annealing with priced lateness, and CP-SAT for small instances."""

from functools import partial

from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.bounds.cuts import shapes
from app.problems.tandem_dispatch.bounds.priced import priced_bounds
from app.problems.tandem_dispatch.solvers.auto.anneal import anneal
from app.problems.tandem_dispatch.solvers.auto.exact import solve_exactly
from app.problems.tandem_dispatch.solvers.auto.openings import try_openings
from app.problems.tandem_dispatch.solvers.rules import by_strategy

_SMALL = 40


def improve(pool: Pool, _: NoParameters, search: Search[Dispatch]) -> None:
    count = len(pool.lift_of)
    if count <= _SMALL:
        with search.phase(0.1, iterations=count**2) as opening:
            anneal(pool, 1, opening)
        _raise_bound(pool, 0.05, search)
    search.on_each_thread(partial(_portfolio, pool))


def _portfolio(pool: Pool, search: Search[Dispatch], thread: ThreadSlot) -> None:
    count = len(pool.lift_of)
    if count <= _SMALL and thread.number == 0:
        with search.phase(0.9) as exact:
            solve_exactly(pool, exact)
    with search.phase(0.02 if count <= 5000 else 0.2, iterations=100) as opening:
        try_openings(pool, opening)
    with search.phase(0.06) as quick:
        anneal(pool, 0.8 if count <= 500 else 0.4, quick)
    if count > _SMALL and thread.number == thread.of - 1:
        _raise_bound(pool, 0.1, search)
    # Which cranes go first freezes early in a run, so several short runs beat one long one.
    for number, run in enumerate(search.runs(min(12, max(1, 1800 // count))), start=thread.number):
        # A large instance cannot cool again in time from a full melt.
        anneal(pool, min(1.0, (2000 / count) ** 0.4) * (1.0, 0.8)[number % 2], run)


def _raise_bound(pool: Pool, share: float, search: Search[Dispatch]) -> None:
    with search.phase(share) as part:
        for _, proof in zip(part.slices(), priced_bounds(pool, shapes(pool), search.best), strict=False):
            search.prove(proof)


def warm_up(pool: Pool) -> None:
    anneal(pool, 1, warm_up_search(by_strategy(pool), 1))
    try_openings(pool, warm_up_search(by_strategy(pool), 1))
