"""Bay allocation for inbound containers (Yu, Liang, Teng, Zhang and Cong 2021)."""

from app.engine.problem import Problem, Solver, plain
from app.problems.bay_allocation import check
from app.problems.bay_allocation.arrays import to_arrays
from app.problems.bay_allocation.bounds import bounds
from app.problems.bay_allocation.generate import AllocationRecipe, generate
from app.problems.bay_allocation.instance import LIMITS, AllocationInstance
from app.problems.bay_allocation.metrics import metrics
from app.problems.bay_allocation.plan import AllocationPlan
from app.problems.bay_allocation.replan import choices, replan
from app.problems.bay_allocation.schedule import adopt, to_plan
from app.problems.bay_allocation.solvers import auto, ga, milp
from app.problems.bay_allocation.solvers.rules import nearest_bay
from app.problems.bay_allocation.tasks import scene, tasks


def _warm_up() -> None:
    arrays = to_arrays(generate(AllocationRecipe()))
    list(bounds(arrays))
    auto.warm_up(arrays)
    ga.warm_up(arrays)


BAY_ALLOCATION = Problem(
    kind="bay_allocation",
    summary="Give each inbound box a slot in one block, weighing the AGVs' queue against later retrieval.",
    instance_type=AllocationInstance,
    plan_type=AllocationPlan,
    limits=LIMITS,
    violations=check.violations,
    objective=check.objective,
    metrics=metrics,
    tasks=tasks,
    to_arrays=to_arrays,
    to_plan=to_plan,
    adopt=adopt,
    replan=replan,
    choices=choices,
    bounds=bounds,
    solvers={
        "auto": Solver(
            "Our best: flows, annealing, and a MILP to close the gap.", plain(nearest_bay), auto.improve
        ),
        "nearest_bay": Solver("The rule of practice: fill from the water side.", plain(nearest_bay)),
        "ga": Solver(
            "The paper's genetic algorithm.", plain(ga.spread_evenly), ga.improve, ga.AllocationGaParameters
        ),
        "milp": Solver("The paper's model, with a linear queue.", plain(nearest_bay), milp.improve),
    },
    warm_up=_warm_up,
    recipe_type=AllocationRecipe,
    generate=generate,
    objective_name=lambda _: "Weighted water and land time",
    scene=scene,
    tolerance=1e-9,
)
