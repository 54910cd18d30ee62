"""AGV dispatch under tandem-lift cranes (Xing, Yin, Quadrifoglio and Wang 2012)."""

from app.engine.problem import FINISHING_TIME, Problem, Solver, plain
from app.problems.tandem_dispatch import check
from app.problems.tandem_dispatch.arrays import to_arrays
from app.problems.tandem_dispatch.bounds import bounds
from app.problems.tandem_dispatch.generate import TandemRecipe, generate
from app.problems.tandem_dispatch.instance import LIMITS, TandemInstance
from app.problems.tandem_dispatch.metrics import metrics
from app.problems.tandem_dispatch.plan import TandemPlan
from app.problems.tandem_dispatch.remarks import remarks
from app.problems.tandem_dispatch.replan import choices, replan
from app.problems.tandem_dispatch.schedule import adopt, to_plan
from app.problems.tandem_dispatch.solvers import auto, dispatch_rule, milp, neighborhood_search, rules
from app.problems.tandem_dispatch.tasks import tasks


def _warm_up() -> None:
    arrays = to_arrays(generate(TandemRecipe()))
    list(bounds(arrays))
    auto.warm_up(arrays)
    neighborhood_search.warm_up(arrays)


_FIRST = plain(dispatch_rule.by_strategy)

TANDEM_DISPATCH = Problem(
    kind="tandem_dispatch",
    summary="Send a pool of AGVs to single and tandem lifts, for an early finish or little crane waiting.",
    instance_type=TandemInstance,
    plan_type=TandemPlan,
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
            "Our best: annealing on lift times and AGV chains, and CP-SAT.", plain(auto.first), auto.improve
        ),
        "nearest_vehicle": Solver(
            "The rule of practice: the first AGVs to arrive.", plain(rules.nearest_vehicle)
        ),
        "dispatch_rule": Solver(
            "The paper's two-phase rule.",
            dispatch_rule.first_strategy,
            dispatch_rule.other_strategies,
            dispatch_rule.DispatchRuleParameters,
        ),
        "neighborhood_search": Solver(
            "The paper's exchanges within and between columns.",
            _FIRST,
            neighborhood_search.improve,
            neighborhood_search.NeighborhoodSearchParameters,
        ),
        "milp": Solver("The paper's mixed-integer model, corrected.", _FIRST, milp.improve),
    },
    warm_up=_warm_up,
    recipe_type=TandemRecipe,
    generate=generate,
    example_recipe={"objective": "makespan"},
    objective_name=lambda instance: FINISHING_TIME if instance.objective == "makespan" else "Crane idle time",
    remarks=remarks,
    with_fleet=TandemInstance.with_fleet,
)
