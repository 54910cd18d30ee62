"""One crane's discharge list. The terminal's `setup` stands for the matrix of set-up times."""

from typing import Any

from app.documents.fields import LONGEST_TIME
from app.formats.sheets.columns import AFTER, ID, Column
from app.formats.sheets.grid import refusal
from app.formats.sheets.kinds.form import ListForm
from app.formats.sheets.records import Record, tidy
from app.formats.sheets.terminal import AT, seconds_at, take_section

_SETUP_PARTS = ("time", "bay_move_time")
_BAY = Column("bay", "number", "bayno baynumber shipbay vesselbay")
_COLUMNS = (
    ID,
    Column("crane_time", "duration", "lifttime qctime quaycranetime"),
    Column("travel_time", "duration", "travel drivetime drivingtime trucktime"),
    Column("stack_time", "duration", "stackingtime yardtime yardcranetime", "0"),
    Column("first_setup", "duration", "firstsetuptime initialsetup", "0"),
    AFTER,
)


class DischargeList(ListForm):
    def __init__(self, fixed: dict[str, Any]) -> None:
        self._setup = _take_setup(fixed) if "setup" in fixed else None
        self.columns = (*_COLUMNS, _BAY) if self._setup and self._setup["bay_move_time"] else _COLUMNS

    def container(self, record: Record) -> dict[str, Any]:
        return {key: value for key, value in record.values.items() if key != "bay"}

    def derived(self, records: list[Record]) -> dict[str, Any]:
        if not self._setup:
            return {}
        return {"setup_times": _setup_times(self._setup, [r.values.get("bay", 0) for r in records])}

    def assumptions(self, instance: dict[str, Any]) -> list[str]:
        if instance.get("setup_times") is None:
            return ["no set-up between lifts (the terminal has no setup)"]
        return []


def _take_setup(fixed: dict[str, Any]) -> dict[str, float]:
    if fixed.get("setup_times") is not None:
        raise refusal("give either setup or setup_times, not both", f"{AT}.setup")
    given = take_section(fixed, "setup", list(_SETUP_PARTS))
    return {part: seconds_at(given.get(part, 0), f"setup.{part}") for part in _SETUP_PARTS}


def _setup_times(setup: dict[str, float], bays: list[int]) -> list[list[float]]:
    def after_moving(distance: int) -> float:
        return tidy(round(setup["time"] + setup["bay_move_time"] * distance, 3))

    if after_moving(max(bays) - min(bays)) > LONGEST_TIME:
        raise refusal(f"is over {LONGEST_TIME:,} s between bays {min(bays)} and {max(bays)}", f"{AT}.setup")
    rows = {bay: [after_moving(abs(bay - other)) for other in bays] for bay in set(bays)}
    return [rows[bay].copy() for bay in bays]
