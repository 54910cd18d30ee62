"""Lift and set-up times from a box's place on board."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.documents.faults import InputError
from app.documents.fields import Document
from app.documents.parsing import parse
from app.formats.baplie.stow import USUAL_FIRST_DECK_TIER, Box, Cell
from app.formats.json_file import decode_json

_Timing = Annotated[float, Field(strict=True, ge=0, le=3600)]


class CraneProfile(Document):
    """Seconds. The defaults are guesses, not measurements."""

    lift_time: _Timing = 45
    setup_time: _Timing = 20
    row_time: _Timing = 1
    tier_time: _Timing = 2
    gantry_time: _Timing = 30
    bay_time: _Timing = 10
    spreader_time: _Timing = 15
    quay_side: Literal["port", "starboard"] = "starboard"


def read_profile(data: bytes | None) -> CraneProfile:
    try:
        return CraneProfile() if data is None else parse(CraneProfile, decode_json(data))
    except InputError as error:
        raise InputError(fault.inside("crane_profile") for fault in error.faults) from None


class CraneTimes:
    """Whole seconds. The ship's width and height are those of the boxes on board."""

    def __init__(self, profile: CraneProfile, on_board: list[Box]) -> None:
        cells = [box.cell for box in on_board]
        self._profile = profile
        self._centre_row = any(cell.row == 0 for cell in cells)
        self._quay_edge = max(map(self._towards_quay, cells))
        self._hold_top = max((cell.tier for cell in cells if not cell.on_deck), default=0)
        self._deck_floor = min([USUAL_FIRST_DECK_TIER, *(cell.tier for cell in cells if cell.on_deck)])
        self._top = max(map(self._level, cells))

    def _towards_quay(self, cell: Cell) -> float:
        # Rows count outwards from the centre line, odd to starboard and even to port.
        outwards = (cell.row + 1) // 2 - (0 if self._centre_row else 0.5)
        return outwards if (cell.row % 2 == 1) == (self._profile.quay_side == "starboard") else -outwards

    def _level(self, cell: Cell) -> float:
        return (cell.tier - self._deck_floor + self._hold_top + 2 if cell.on_deck else cell.tier) / 2

    def _reach(self, cell: Cell) -> float:
        rows, tiers = self._quay_edge - self._towards_quay(cell), self._top - self._level(cell)
        return rows * self._profile.row_time + tiers * self._profile.tier_time

    def lift(self, box: Box) -> int:
        return round(self._profile.lift_time + self._reach(box.cell))

    def setup(self, box: Box) -> int:
        """With the crane already at the box's bay."""
        return round(self._profile.setup_time + self._reach(box.cell))

    def setup_matrix(self, boxes: list[Box]) -> list[list[int]]:
        profile = self._profile
        bays, bay_of = np.unique([box.cell.bay for box in boxes], return_inverse=True)
        apart = np.abs(bays[:, None] - bays)
        moves = (apart > 0) * profile.gantry_time + apart / 2 * profile.bay_time
        moves = np.rint(moves + apart % 2 * profile.spreader_time).astype(np.int64)
        # A row depends only on the bay that the crane leaves, so copies share their numbers in memory.
        rows = (moves[:, bay_of] + np.array([self.setup(box) for box in boxes])).tolist()
        return [list(rows[bay]) for bay in bay_of]
