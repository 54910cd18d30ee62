"""Cranes, AGVs and yard cranes with conflict-free routes (Yang, Zhong, Dessouky and Postolache 2018)."""

from app.engine.problem import Problem, Solver, plain
from app.problems.agv_routing import check
from app.problems.agv_routing.adopting import adopt
from app.problems.agv_routing.arrays import to_arrays
from app.problems.agv_routing.bounds import bounds
from app.problems.agv_routing.generate import RoutingRecipe, generate
from app.problems.agv_routing.instance import LIMITS, RoutingInstance
from app.problems.agv_routing.metrics import metrics
from app.problems.agv_routing.plan import RoutingPlan
from app.problems.agv_routing.replan import choices, replan
from app.problems.agv_routing.schedule import to_plan
from app.problems.agv_routing.solvers import auto, bilevel_ga, rolling_horizon
from app.problems.agv_routing.solvers.rules import greedy
from app.problems.agv_routing.tasks import scene, tasks


def _warm_up() -> None:
    instance = generate(RoutingRecipe())
    arrays = to_arrays(instance)
    adopt(instance, arrays, to_plan(instance, arrays, greedy(arrays)))
    auto.warm_up(arrays)
    bilevel_ga.warm_up(arrays)


AGV_ROUTING = Problem(
    kind="agv_routing",
    summary="Schedule quay cranes, AGVs and yard cranes together, with routes that never conflict.",
    instance_type=RoutingInstance,
    plan_type=RoutingPlan,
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
            "Our best: a beam search, a tuned dispatcher, annealing and CP-SAT.", plain(greedy), auto.improve
        ),
        "greedy": Solver("A fast dispatcher.", plain(greedy)),
        "bilevel_ga": Solver(
            "The paper's bi-level genetic algorithm.",
            plain(bilevel_ga.listed_order),
            bilevel_ga.improve,
            bilevel_ga.BilevelGaParameters,
        ),
        "rolling_horizon": Solver(
            "CP-SAT on a moving window, then routed.",
            plain(bilevel_ga.listed_order),
            rolling_horizon.improve,
            rolling_horizon.RollingHorizonParameters,
        ),
    },
    warm_up=_warm_up,
    recipe_type=RoutingRecipe,
    generate=generate,
    scene=scene,
    with_fleet=RoutingInstance.with_fleet,
)
