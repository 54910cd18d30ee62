"""Crane and truck discharge (Cao, Shi and Lee 2010)."""

from app.engine.problem import Problem, Solver, plain
from app.problems.discharge import check
from app.problems.discharge.arrays import to_arrays
from app.problems.discharge.bounds import bounds
from app.problems.discharge.generate import DischargeRecipe, generate
from app.problems.discharge.instance import LIMITS, DischargeInstance
from app.problems.discharge.metrics import metrics
from app.problems.discharge.plan import DischargePlan
from app.problems.discharge.replan import choices, replan
from app.problems.discharge.schedule import adopt, to_plan
from app.problems.discharge.solvers import auto, ga, milp, rules
from app.problems.discharge.tasks import tasks


def _warm_up() -> None:
    arrays = to_arrays(generate(DischargeRecipe()))
    list(bounds(arrays))
    auto.warm_up(arrays)
    ga.warm_up(arrays)


DISCHARGE = Problem(
    kind="discharge",
    summary="Order one quay crane's lifts and assign its trucks, so that the last box is stacked early.",
    instance_type=DischargeInstance,
    plan_type=DischargePlan,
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
            "Our best: exact search, tuned beams and annealing.", plain(rules.better_rule), auto.improve
        ),
        "johnson": Solver("The paper's modified Johnson's rule.", plain(rules.johnson)),
        "nearest_setup": Solver("The rule of practice: least set-up next.", plain(rules.nearest_setup)),
        "ga": Solver(
            "The paper's genetic algorithm.", plain(ga.listed_order), ga.improve, ga.DischargeGaParameters
        ),
        "milp": Solver("The paper's mixed-integer model, corrected.", plain(rules.better_rule), milp.improve),
    },
    warm_up=_warm_up,
    recipe_type=DischargeRecipe,
    generate=generate,
    with_fleet=DischargeInstance.with_fleet,
)
