"""The two comparisons of Yang et al. (2018), section 5. Run `python -m benchmarks.routing_studies`."""

from collections import Counter

from app.documents.options import SolveOptions
from app.engine.solve import solve
from app.problems.agv_routing import AGV_ROUTING, check
from app.problems.agv_routing.arrays import to_arrays
from app.problems.agv_routing.builder import replay
from app.problems.agv_routing.builder.draft import new_draft
from app.problems.agv_routing.generate import RoutingRecipe, generate
from app.problems.agv_routing.schedule import to_plan
from app.problems.agv_routing.solvers.bilevel_ga import listed_order
from benchmarks.tables import print_table, warmed

# Containers, AGVs and cranes, from their tables 1 and 2.
SMALL = [(4, 2, 2), (8, 4, 2), (10, 3, 3), (12, 6, 3), (16, 8, 4), (24, 12, 4), (30, 10, 5)]
SIZES = [(12, 6, 3), (120, 10, 5), (400, 16, 8)]
SOLVERS = ("rolling_horizon", "bilevel_ga", "auto")
CONFLICTS = ("headway", "lane_full", "head_on")


def small_sizes() -> None:
    rows = []
    for containers, agvs, cranes in SMALL:
        instance = generate(RoutingRecipe(containers=containers, agvs=agvs, cranes=cranes))
        solutions = [
            solve(AGV_ROUTING, instance, SolveOptions(solver=solver, threads=2)) for solver in SOLVERS
        ]
        found = [f"{solution.objective:.0f} ({solution.runtime:.1f} s)" for solution in solutions]
        rows.append([f"{containers}-{agvs}-{cranes}", *found, solutions[-1].lower_bound])
    print_table("Makespan and run time", ["Boxes-AGVs-cranes", *(f"`{s}`" for s in SOLVERS), "Bound"], rows)


def shortest_paths() -> None:
    rows = []
    for family in ("paper", "scattered"):
        for containers, agvs, cranes in SIZES:
            instance = generate(RoutingRecipe(containers=containers, agvs=agvs, cranes=cranes, family=family))
            arrays = to_arrays(instance)
            routed = listed_order(arrays)
            draft = new_draft(arrays, heeds_traffic=False)
            ignoring_traffic = replay(arrays, draft, routed.order, routed.agvs)
            plan = to_plan(instance, arrays, ignoring_traffic)
            broken = Counter(violation.rule for violation in check.violations(instance, plan))
            cost = f"{routed.objective / ignoring_traffic.objective - 1:.1%}"
            rows.append(
                [family, f"{containers}-{agvs}-{cranes}", *(broken[rule] for rule in CONFLICTS), cost]
            )
    heads = ["Family", "Boxes-AGVs-cranes", *(f"`{rule}`" for rule in CONFLICTS), "Cost of avoiding them"]
    print_table("Conflicts on shortest paths", heads, rows)


if __name__ == "__main__":
    warmed(AGV_ROUTING)
    small_sizes()
    shortest_paths()
