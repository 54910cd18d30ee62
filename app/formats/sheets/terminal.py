"""The terminal's fixed data: an instance without its containers."""

from dataclasses import dataclass
from typing import Any

from app.engine.faults import quote, refuse, unknown_choice
from app.engine.fields import LONGEST_TIME
from app.formats.sheets.columns import BAY, COLUMNS, Column
from app.formats.sheets.grid import Cell, refusal
from app.problems import problem_named

AT = "terminal"
_SETUP_PARTS = ("time", "bay_move_time")


@dataclass(frozen=True)
class Terminal:
    kind: str
    fixed: dict[str, Any]
    columns: tuple[Column, ...]
    defaults: dict[str, Cell]
    setup: dict[str, float] | None

    def names_for(self, field: str) -> list[str]:
        key = "locations" if (self.kind, field) == ("tandem_dispatch", "block") else f"{field}s"
        listed = self.fixed.get(key)
        items = listed if isinstance(listed, list) else []
        names = (item.get("id") if isinstance(item, dict) else item for item in items)
        return [name for name in names if isinstance(name, str)]


def read_terminal(document: Any) -> Terminal:
    if not isinstance(document, dict) or "kind" not in document:
        raise refusal(f"must be a JSON object with a kind: one of {', '.join(COLUMNS)}", AT)
    kind, fixed = problem_named(document["kind"], AT).kind, dict(document)
    if fixed.pop("containers", None):
        raise refusal("must be left out: the work list gives them", f"{AT}.containers")
    if kind == "tandem_dispatch":
        cranes = fixed.get("cranes")
        if not isinstance(cranes, list) or not all(
            isinstance(c, dict) and not c.get("lifts") for c in cranes
        ):
            raise refusal("must be a list of cranes without lifts", f"{AT}.cranes")
    setup = _setup(fixed) if kind == "discharge" and "setup" in fixed else None
    columns = COLUMNS[kind] + ((BAY,) if setup and setup["bay_move_time"] else ())
    fields = [column.field for column in columns if column.field not in ("id", "after", "lift")]
    defaults: dict[str, Cell] = {}
    for field, value in _section(fixed, "defaults", fields).items():
        defaults[field] = value if isinstance(value, str) else _seconds(value, f"defaults.{field}")
    return Terminal(kind, fixed, columns, defaults, setup)


def _setup(fixed: dict[str, Any]) -> dict[str, float]:
    if fixed.get("setup_times") is not None:
        raise refusal("give either setup or setup_times, not both", f"{AT}.setup")
    given = _section(fixed, "setup", list(_SETUP_PARTS))
    return {part: _seconds(given.get(part, 0), f"setup.{part}") for part in _SETUP_PARTS}


def _section(fixed: dict[str, Any], name: str, known: list[str]) -> dict[str, Any]:
    section = fixed.pop(name, {})
    if not isinstance(section, dict):
        raise refusal("must be a JSON object", f"{AT}.{name}")
    refuse((unknown_choice(name, key, known) for key in section if key not in known), AT)
    return section


def _seconds(value: Any, field: str) -> float:
    if type(value) not in (int, float) or not 0 <= value <= LONGEST_TIME:
        raise refusal(f"must be a number from 0 to {LONGEST_TIME:,}, not {quote(value)}", f"{AT}.{field}")
    return float(value)
