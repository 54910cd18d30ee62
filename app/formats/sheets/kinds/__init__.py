"""One module for each kind that a work list can become."""

from typing import Any

from app.documents.faults import quote
from app.formats.sheets.grid import Cell, refusal
from app.formats.sheets.kinds.agv_routing import RoutingList
from app.formats.sheets.kinds.bay_allocation import AllocationList
from app.formats.sheets.kinds.discharge import DischargeList
from app.formats.sheets.kinds.form import ListForm
from app.formats.sheets.kinds.tandem_dispatch import TandemList
from app.formats.sheets.terminal import AT, Terminal, seconds_at, take_section
from app.problems import problem_named

FORMS: dict[str, type[ListForm]] = {
    "discharge": DischargeList,
    "bay_allocation": AllocationList,
    "tandem_dispatch": TandemList,
    "agv_routing": RoutingList,
}


def read_terminal(document: Any) -> tuple[ListForm, Terminal]:
    if not isinstance(document, dict) or "kind" not in document:
        raise refusal(f"must be a JSON object with a kind: one of {', '.join(FORMS)}", AT)
    kind, fixed = problem_named(document["kind"], AT).kind, dict(document)
    if kind not in FORMS:
        raise refusal(
            f"must be one of {', '.join(FORMS)} to take a work list, not {quote(kind)}", f"{AT}.kind"
        )
    if fixed.pop("containers", None):
        raise refusal("must be left out: the work list gives them", f"{AT}.containers")
    form = FORMS[kind](fixed)
    fields = [column.field for column in form.columns if column.field not in ("id", "after", "lift")]
    defaults: dict[str, Cell] = {}
    for field, value in take_section(fixed, "defaults", fields).items():
        defaults[field] = value if isinstance(value, str) else seconds_at(value, f"defaults.{field}")
    return form, Terminal(kind, fixed, form.columns, defaults, form.listed_in)
