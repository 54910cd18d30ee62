"""Our best for discharge: an exact search where it can finish, else tuned beams and annealing."""

from functools import partial

import numpy as np

from app.documents.units import Floats, Ints
from app.engine.incumbent import Proof
from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.bounds.crane import assignment_prices
from app.problems.discharge.solvers.auto import tables
from app.problems.discharge.solvers.auto.anneal import anneal
from app.problems.discharge.solvers.auto.beam import sweep, widest
from app.problems.discharge.solvers.auto.circuit import solve_tour
from app.problems.discharge.solvers.auto.guide import EXACT_KEYS, Guide, make_guide, typical_surcharge
from app.problems.discharge.solvers.auto.tuning import FIRST_GUESS, taste_from, tune
from app.problems.discharge.solvers.rules import better_rule

NO_ENDING = np.zeros(0, np.int64)
_EXHAUSTED = "Every crane order was tried or ruled out, and none ends earlier."


def improve(quay: Quay, _: NoParameters, search: Search[CraneOrder]) -> None:
    guide = make_guide(quay, assignment_prices(quay), search.rng)
    if len(quay.lift) <= tables.MOST_BOXES:
        with search.phase(0.85) as exact:
            _widen_to_proof(quay, guide, exact, widest(quay))
        if search.stopped():
            return
    search.on_each_thread(partial(_portfolio, quay, guide))


def _widen_to_proof(quay: Quay, guide: Guide, search: Search[CraneOrder], most: int) -> None:
    """Narrow beams find the plan that lets a wide one prune nearly everything."""
    taste = taste_from(quay, FIRST_GUESS, NO_ENDING)._replace(branching=len(quay.lift))
    for width in (most // 4096, most // 256, most // 16, most):
        known = search.best.objective
        found, exhaustive = sweep(quay, guide, taste, max(width, 1), search, NO_ENDING, known)
        if exhaustive:
            search.prove(Proof("exact_search", found.objective if found else known, _EXHAUSTED))


def _portfolio(quay: Quay, guide: Guide, search: Search[CraneOrder], thread: ThreadSlot) -> None:
    count = len(quay.lift)
    with search.phase(0.02) as opening:
        sweep(quay, guide, taste_from(quay, FIRST_GUESS, NO_ENDING), 8, opening, NO_ENDING)
    with search.phase(0.04) as trial:
        annealed = _anneal(quay, guide, search.best, 1.0, trial)
    if thread.number == 0 and count <= EXACT_KEYS:
        # Many precedences can leave few enough orders to try them all.
        with search.phase(0.1) as exact:
            _widen_to_proof(quay, guide, exact, 8192)
    if _fleet_binds(quay, annealed):
        _beams_then_polish(quay, guide, annealed, search)
        return
    if thread.number == 0:
        with search.phase(0.3 if thread.of == 1 else 0.7) as tour:
            solve_tour(quay, guide, tour)
    _reheat(quay, guide, search)


def _fleet_binds(quay: Quay, schedule: CraneOrder) -> bool:
    order = schedule.order
    crane_alone = quay.cycle[np.r_[len(order), order[:-1]], order].sum() + quay.delivery[order[-1]]
    return bool(schedule.objective > 1.002 * crane_alone)


def _beams_then_polish(quay: Quay, guide: Guide, annealed: CraneOrder, search: Search[CraneOrder]) -> None:
    # A beam cannot look far enough ahead to save good last boxes, but annealing finds them.
    ending = annealed.order[len(annealed.order) - min(3, len(annealed.order) // 4) :]
    with search.phase(0.15) as tuning:
        knobs = tune(quay, guide, ending, tuning)
    with search.phase(0.2) as trial:
        beamed = _widen(quay, guide, knobs, ending, trial)
    with search.phase(0.1) as trial:
        annealed = _anneal(quay, guide, annealed, 1.0, trial)
    if beamed and beamed.objective <= annealed.objective:
        with search.phase(0.85) as wide:
            _widen(quay, guide, knobs, ending, wide)
        _anneal(quay, guide, search.best, 0.4, search)
    else:
        _reheat(quay, guide, search)


def _widen(
    quay: Quay, guide: Guide, knobs: Floats, ending: Ints, search: Search[CraneOrder]
) -> CraneOrder | None:
    """Measure a narrow beam, then run the widest that the rest of the budget allows."""
    best, width = None, 64
    while not search.stopped():
        before = search.progress
        taste = taste_from(quay, knobs + search.rng.normal(0, 0.03, len(knobs)), ending)
        found = sweep(quay, guide, taste, width, search, ending).found
        if found and (best is None or found.objective < best.objective):
            best = found
        affordable = width * 0.8 * (1 - search.progress) / max(search.progress - before, 1e-9)
        if affordable < width / 4:
            break
        width = max(1, int(min(affordable if affordable < 40 * width else 6 * width, widest(quay) // 4)))
    return best


def _reheat(quay: Quay, guide: Guide, search: Search[CraneOrder]) -> None:
    """Small instances do better on several runs, large ones on one long run."""
    for run in search.runs(int(np.clip(600 // len(quay.lift), 1, 8))):
        _anneal(quay, guide, search.best, float(search.rng.uniform(0.7, 1.5)), run)


def _anneal(
    quay: Quay, guide: Guide, start: CraneOrder, heat: float, search: Search[CraneOrder]
) -> CraneOrder:
    scale = typical_surcharge(quay, guide)
    trucks = len(quay.truck_ready)
    if quay.round_trip.sum() / trucks > 0.75 * guide.crane_bound:
        # With a busy fleet, a move mostly changes how well the trucks' returns fit the crane's cycles.
        scale = max(scale, 0.06 * (quay.round_trip.std() * quay.round_trip.mean() / trucks) ** 0.5)
    return anneal(quay, guide, start, heat * scale, 0.13 * scale, search)


def warm_up(quay: Quay) -> None:
    search = warm_up_search(better_rule(quay))
    guide = make_guide(quay, assignment_prices(quay), search.rng)
    sweep(quay, guide, taste_from(quay, FIRST_GUESS, NO_ENDING), 2, search, NO_ENDING)
    with search.phase(0) as once:
        anneal(quay, guide, search.best, 1.0, 1.0, once)
