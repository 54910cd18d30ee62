"""The terminal's fixed data: an instance without its containers."""

from dataclasses import dataclass
from typing import Any

from app.documents.faults import quote, refuse, unknown_choice
from app.documents.fields import LONGEST_TIME
from app.formats.sheets.columns import Column
from app.formats.sheets.grid import Cell, refusal

AT = "terminal"


@dataclass(frozen=True)
class Terminal:
    kind: str
    fixed: dict[str, Any]
    columns: tuple[Column, ...]
    defaults: dict[str, Cell]
    listed_in: dict[str, str]
    """For a column whose names are not listed under its own plural, the field that lists them."""

    def names_for(self, field: str) -> list[str]:
        listed = self.fixed.get(self.listed_in.get(field, f"{field}s"))
        items = listed if isinstance(listed, list) else []
        names = (item.get("id") if isinstance(item, dict) else item for item in items)
        return [name for name in names if isinstance(name, str)]


def take_section(fixed: dict[str, Any], name: str, known: list[str]) -> dict[str, Any]:
    section = fixed.pop(name, {})
    if not isinstance(section, dict):
        raise refusal("must be a JSON object", f"{AT}.{name}")
    refuse((unknown_choice(name, key, known) for key in section if key not in known), AT)
    return section


def seconds_at(value: Any, field: str) -> float:
    if type(value) not in (int, float) or not 0 <= value <= LONGEST_TIME:
        raise refusal(f"must be a number from 0 to {LONGEST_TIME:,}, not {quote(value)}", f"{AT}.{field}")
    return float(value)
