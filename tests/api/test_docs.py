import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.problems import PROBLEMS
from app.runtime.settings import Settings

OPERATIONS = {"create_job": 202, "create_instance": 201, "check_plan": 200, "get_bounds": 200}


@pytest.fixture
def warm_server(server):
    """Once the kernels are loaded, the document has its example plans too."""

    def has_plans():
        body = server.http.get("/openapi.json").json()["paths"]["/v1/check"]["post"]["requestBody"]
        return body["content"]["application/json"]["examples"]

    assert any(has_plans() for _ in range(20))
    return server


def assert_succeeded(server, operation, status, reply):
    assert (status, reply.get("valid", True)) == (OPERATIONS[operation], True), reply
    if operation == "create_job":
        # Its search would take both cores from the other tests.
        server.cancel(reply)


@pytest.mark.parametrize("lasting_database", ["sqlite"], indirect=True)
def test_the_example_of_every_kind_succeeds(warm_server):
    paths = warm_server.http.get("/openapi.json").json()["paths"]
    path_of = {methods["post"]["operationId"]: path for path, methods in paths.items() if "post" in methods}
    for operation in OPERATIONS:
        path = path_of[operation]
        examples = paths[path]["post"]["requestBody"]["content"]["application/json"]["examples"]
        for kind in PROBLEMS:
            reply = warm_server.http.post(path, json=examples[kind]["value"])
            assert_succeeded(warm_server, operation, reply.status_code, reply.json())


@pytest.mark.parametrize("lasting_database", ["sqlite"], indirect=True)
def test_try_it_out_sends_the_chosen_example(warm_server, page):
    """One kind for each operation, since the page takes seconds over each."""
    page.goto(f"{warm_server.url}/docs")
    for operation, kind in zip(OPERATIONS, reversed(list(PROBLEMS)), strict=False):
        block = page.locator(f".opblock[id$='-{operation}']")
        block.locator(".opblock-summary-control").click()
        block.get_by_role("button", name="Try it out").click()
        block.locator(".examples-select select").select_option(kind)
        expect(block.locator("textarea")).to_have_value(re.compile(f'"kind": "{kind}"'))
        with page.expect_response(lambda reply: reply.request.method == "POST") as sent:
            block.get_by_role("button", name="Execute").click()
        assert_succeeded(warm_server, operation, sent.value.status, sent.value.json())
        # Open operations are all drawn again at every click.
        block.locator(".opblock-summary-control").click()


def test_the_schemas_come_from_the_registry_and_all_resolve(server):
    reply = server.http.get("/openapi.json")
    schemas = set(reply.json()["components"]["schemas"])
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', reply.text)) <= schemas
    for problem in PROBLEMS.values():
        models = [problem.instance_type, problem.plan_type, *(s.parameters for s in problem.solvers.values())]
        assert all(any(name.endswith(model.__name__) for name in schemas) for model in models)


def test_problems_lists_solvers_and_the_limits_in_force(server):
    entries = {entry["kind"]: entry for entry in server.http.get("/v1/problems").json()["items"]}
    assert list(entries) == list(PROBLEMS)
    solvers = {solver["name"]: solver for solver in entries["discharge"]["solvers"]}
    assert "population" in solvers["ga"]["parameters"]["properties"]
    assert {limit["field"]: limit["maximum"] for limit in entries["discharge"]["limits"]}["containers"] == 300


def test_every_setting_is_documented():
    text = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
    settings = [f"QUAYPLAN_{name.upper()}" for name in Settings.model_fields]
    settings += [limit.setting for problem in PROBLEMS.values() for limit in problem.limits]
    assert [name for name in settings if name not in text] == []
