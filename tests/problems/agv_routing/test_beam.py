"""The beam on its own: every plan passes the checker, also around kept work."""

from app.engine.replanning import NoWorkLeftError
from app.engine.search import warm_up_search
from app.problems import read_instance
from app.problems.agv_routing.arrays import to_arrays
from app.problems.agv_routing.builder import replay
from app.problems.agv_routing.builder.draft import new_draft
from app.problems.agv_routing.roads import FAR
from app.problems.agv_routing.schedule import to_plan
from app.problems.agv_routing.solvers.auto.beam import Beam
from app.problems.agv_routing.solvers.auto.beam.outlook import Weights
from app.problems.agv_routing.solvers.rules import greedy
from tests.problems.agv_routing.shifts import random_instance, work_left
from tests.problems.solving import checked, generated, solved, warm


def beam_plans(document, iterations, runs=1):
    warm("agv_routing")
    _, instance = read_instance(document)
    arrays = to_arrays(instance)
    beam = Beam(arrays, threads=1)
    for _ in range(runs):
        search = warm_up_search(greedy(arrays)._replace(objective=FAR), iterations)
        assert beam.run(Weights(), 0.8, search) == search.best.objective
        verdict = checked(document, to_plan(instance, arrays, search.best).model_dump())
        assert (verdict.violations, verdict.objective) == ([], search.best.objective / 1000)
        yield arrays, search.best


def test_its_plans_are_valid_with_any_network_and_any_kept_work():
    for seed in range(40):
        document = random_instance(seed)
        list(beam_plans(document, 60, runs=2))
        solution = solved(document, "greedy")
        try:
            left, _ = work_left(document, solution.plan, now=round(solution.objective / 4, 3))
        except NoWorkLeftError:
            continue
        list(beam_plans(left, 60))


def test_it_beats_the_rule_on_scattered_boxes_and_a_search_can_go_on_from_it():
    document = generated("agv_routing", containers=120, agvs=8, cranes=4, family="scattered")
    ((arrays, found),) = beam_plans(document, 1000)
    assert found.objective < 0.9 * greedy(arrays).objective
    draft = new_draft(arrays)
    draft.held_until[:] = found.held_until
    assert (replay(arrays, draft, found.order, found.agvs).starts == found.starts).all()


def test_auto_repeats_with_a_beam_on_each_thread():
    document = generated("agv_routing", containers=60, agvs=6, cranes=3, family="scattered")
    one, other = (solved(document, threads=2, max_iterations=2000) for _ in range(2))
    assert one.plan == other.plan
