"""The studies of Yu et al. (2021), sections 5.2 and 5.3, repeated on generated arrivals.

Run `python -m benchmarks.allocation_studies`. It prints Markdown tables.
"""

from itertools import product
from typing import Any

import numpy as np

from app.documents.options import SolveOptions
from app.documents.results import Solution
from app.engine.problem import as_document
from app.engine.solve import solve
from app.problems.bay_allocation import BAY_ALLOCATION
from app.problems.bay_allocation.generate import AllocationRecipe, generate
from app.problems.bay_allocation.simulator import retrieve
from benchmarks.tables import print_table, warmed

BLOCK = {"bays": 40, "stacks": 8, "tiers": 5}
DAYS, SEEDS = 15, range(3)
METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "`auto`, exact": ("exact", {}),
    "`auto`, piecewise": ("piecewise", {}),
    "`auto`, quadratic": ("quadratic", {}),
    "`ga`, piecewise": ("piecewise", {"solver": "ga"}),
    "`ga`, simulator": ("piecewise", {"solver": "ga", "parameters": {"simulation_runs": 10}}),
}


def batch(**recipe: Any) -> dict[str, Any]:
    return as_document(generate(AllocationRecipe(**{**BLOCK, **recipe})))


def allocate(document: dict[str, Any], **options: Any) -> dict[str, Any]:
    settings = SolveOptions(**{"time_limit": 5, "threads": 1, "target_gap": 0.002, **options})
    solution: Solution = solve(BAY_ALLOCATION, BAY_ALLOCATION.read_instance(document), settings)
    return solution.metrics.model_dump()


def realised_retrieval(arrivals: int, rate: float, method: str, seed: int) -> float:
    """Each day a batch arrives, and then a share of the stock leaves in random order."""
    model, options = METHODS[method]
    rng, seconds = np.random.default_rng(seed), 0.0
    heights = np.zeros((BLOCK["bays"], BLOCK["stacks"]), np.int64)
    for day in range(DAYS):
        document = batch(containers=arrivals, rehandle_model=model, seed=DAYS * seed + day)
        document["bays"] = [{"id": str(n), "heights": bay} for n, bay in enumerate(heights.tolist())]
        bays = allocate(document | {"waterside_weight": 0.2}, **options)["bays"]
        heights = np.array([bay["heights"] for bay in bays])
        for _ in range(round(rate * heights.sum())):
            stock = heights.sum(axis=1)
            bay = rng.choice(len(stock), p=stock / stock.sum())
            rehandles = retrieve(heights[bay], int(rng.integers(stock[bay])))
            seconds += document["rehandle_time"] * rehandles + 2 * document["bay_move_time"] * (bay + 1)
    return seconds


def multi_day() -> None:
    rows = [
        [arrivals, f"{rate:.0%}"]
        + [
            np.mean([realised_retrieval(arrivals, rate, method, seed) for seed in SEEDS])
            for method in METHODS
        ]
        for arrivals, rate in product((50, 100), (0.25, 0.15))
    ]
    print_table("Realised retrieval time (s)", ["Arrivals a day", "Retrieved a day", *METHODS], rows)


def arrivals_against_stock() -> None:
    rows = []
    for stock, arrivals in product((800, 1000, 1200), (50, 200)):
        document = batch(containers=arrivals)
        document["bays"] = [bay | {"stock": stock // BLOCK["bays"]} for bay in document["bays"]]
        found = allocate(document)
        rows.append([stock, arrivals, found["agv_waiting"], found["rehandling"] + found["gantry_travel"]])
    print_table("Arrivals against stock", ["Stock", "Arrivals", "AGV waiting (s)", "Retrieval (s)"], rows)


def weights_and_objectives() -> None:
    rows = []
    for objective, gap, weight in product(("agv_waiting", "makespan"), (20, 120), (0.1, 0.5, 0.9)):
        document = batch(containers=500, arrival_gap=gap, waterside_objective=objective)
        added = np.array([bay["added"] for bay in allocate(document | {"waterside_weight": weight})["bays"]])
        mean_bay = np.average(np.arange(1, len(added) + 1), weights=added)
        rows.append([f"`{objective}`", gap, str(weight), f"{mean_bay:.1f}", np.count_nonzero(added)])
    print_table(
        "Weights and objectives", ["Objective", "Arrival gap (s)", "Weight", "Mean bay", "Bays used"], rows
    )


if __name__ == "__main__":
    warmed(BAY_ALLOCATION)
    multi_day()
    arrivals_against_stock()
    weights_and_objectives()
