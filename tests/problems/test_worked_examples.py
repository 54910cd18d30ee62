"""The instance and the plan that open each problem's page."""

import json
import re
from pathlib import Path

import pytest

from app.problems import PROBLEMS
from tests.problems.solving import checked, solved

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_plan_is_valid_and_the_best_there_is(kind):
    page = (DOCS / f"{kind}.md").read_text()
    instance, plan = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL)[:2])
    objective = float(re.search(r"The\s+objective\s+is\s+([\d.]+)\s+s", page)[1])
    assert instance["kind"] == kind
    assert checked(instance, plan).objective == pytest.approx(objective)
    best = solved(instance)
    assert (best.status, best.objective) == ("optimal", pytest.approx(objective))
