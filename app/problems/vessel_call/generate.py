"""Random calls: hatches of uneven weight, each worked from its deck down to its hold and back."""

from itertools import count
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from app.documents.fields import Document, Seed, Share
from app.problems.vessel_call.instance import CallInstance

# Metres. A 20-foot bay lies to one side of its hatch's middle.
FIRST_HATCH, HATCH_LENGTH, HALF_BAY, CLEARANCE = 10.0, 14.6, 3.05, 28
# Seconds. All the times and shares here are planning figures or our guesses, not measurements.
SINGLE_LIFT, TWIN_LIFT, COVER_PANEL, BAY_CHANGE, HANDOVER, YARD_SERVICE = (
    (85, 130),
    (110, 155),
    240,
    120,
    20,
    70,
)
SHIFT, FIRST_BREAK, BREAK, STAGGER, LATE_START, EARLY_END = 28_800, 14_400, 1800, 600, 10_800, 36_000
GANTRY_SPEED, VEHICLE_SPEED = 0.75, 6.0
YARD_ROWS, YARD_OVERHANG = (160, 375), (145, 100)
WORKED_HATCHES, WORKED_QUEUES, TWIN_QUEUES, TWINS_IN_THEM, WITH_HALF_BAY = 0.8, 0.75, 0.35, 0.4, 0.17
BLOCKS_A_QUEUE, HALF_BAY_FROM = 3, 20
STAGES = ("deck-discharge", "hold-discharge", "hold-load", "deck-load")


class CallRecipe(Document):
    lifts: Annotated[int, Field(ge=1, le=49_000)] = 300
    """How many container lifts. Hatch covers come on top."""
    cranes: Annotated[int, Field(ge=1, le=32)] = 3
    """How many quay cranes."""
    hatches: Annotated[int, Field(ge=1, le=400)] | None = None
    """The ship's length in 40-foot bays. By default it follows from the lifts."""
    family: Literal["plain", "shifts"] = "plain"
    """With shifts, cranes take breaks; the first comes late, the second has a limit and the last leaves."""
    vehicles: Annotated[int, Field(ge=0, le=500)] = 0
    """How many vehicles. With none, the call has no transport."""
    blocks: Annotated[int, Field(ge=1, le=500)] | None = None
    """How many yard blocks. By default four for each crane."""
    tandem_share: Share = 0
    """The share of single lifts that take a second box, on a second vehicle."""
    variation: Share = 0
    """The coefficient of variation of lifts, driving and yard service."""
    seed: Seed = 0
    """The same seed gives the same instance."""


def generate(recipe: CallRecipe) -> CallInstance:
    rng = np.random.default_rng(recipe.seed)
    hatches = recipe.hatches or max(3 * recipe.cranes, min(25, round(1.4 * recipe.lifts ** (1 / 3))))
    length = FIRST_HATCH + HATCH_LENGTH * hatches
    blocks = [f"B{number}" for number in range(1, (recipe.blocks or 4 * recipe.cranes) + 1)]
    writer = _QueueWriter(recipe, blocks if recipe.vehicles else [], rng)
    for hatch, sizes in enumerate(_queue_sizes(recipe.lifts, hatches, rng).tolist()):
        writer.add_hatch(hatch, sizes)
    document = {
        "kind": "vessel_call",
        "gantry_speed": GANTRY_SPEED,
        "clearance": CLEARANCE,
        "bay_change_time": BAY_CHANGE,
        "cranes": _cranes(recipe, length),
        "queues": writer.queues,
    }
    if recipe.vehicles:
        document["transport"] = _transport(recipe.vehicles, writer.locations, blocks, length, rng)
    if recipe.variation:
        document["variation"] = dict.fromkeys(("lifts", "driving", "yard_service"), recipe.variation)
    return CallInstance.model_validate(document)


def _queue_sizes(lifts: int, hatches: int, rng: np.random.Generator) -> np.ndarray:
    """[hatch, stage]"""
    weights = rng.uniform(0.2, 1, (hatches, 1)) * (rng.random((hatches, 1)) < WORKED_HATCHES)
    stages = rng.uniform(0.2, 1, (hatches, len(STAGES))) * (
        rng.random((hatches, len(STAGES))) < WORKED_QUEUES
    )
    shares = weights * stages / np.maximum(stages.sum(axis=1, keepdims=True), 1e-9) + 1e-12
    return rng.multinomial(lifts, shares.ravel() / shares.sum()).reshape(shares.shape)


class _QueueWriter:
    def __init__(self, recipe: CallRecipe, blocks: list[str], rng: np.random.Generator) -> None:
        self.queues: list[dict[str, Any]] = []
        self.locations: dict[str, float] = {}
        self._recipe, self._blocks, self._rng = recipe, blocks, rng
        self._lift_numbers, self._box_numbers = count(1), count(1)

    def add_hatch(self, hatch: int, sizes: list[int]) -> None:
        bay, middle, panels = 4 * hatch + 2, FIRST_HATCH + HATCH_LENGTH * hatch, int(self._rng.integers(1, 4))
        work: list[tuple[int, str, list[dict[str, Any]]]] = []
        for stage, size in zip(STAGES, sizes, strict=True):
            if stage in ("hold-discharge", "deck-load") and sizes[1] + sizes[2]:
                covers = [self._lift(COVER_PANEL) for _ in range(panels)]
                work.append((0, "open" if stage == "hold-discharge" else "close", covers))
            work += [(side, stage, self._lifts(stage, part)) for side, part in self._parts(stage, size)]
        for place, (side, stage, lifts) in enumerate(work):
            queue = {
                "id": f"{bay + side:02}-{stage}",
                "position": round(middle + side * HALF_BAY, 2),
                "after": [self.queues[-1]["id"]] if place else [],
            }
            if self._blocks:
                queue["location"], self.locations[f"H{bay:02}"] = f"H{bay:02}", middle
            self.queues.append(queue | {"lifts": lifts})

    def _parts(self, stage: str, size: int) -> list[tuple[int, int]]:
        """A few 20-foot boxes may lie to one side, under the others."""
        if size < HALF_BAY_FROM or self._rng.random() >= WITH_HALF_BAY:
            return [(0, size)] if size else []
        few = int(self._rng.integers(2, 7))
        parts = [(0, size - few), (int(self._rng.choice([-1, 1])), few)]
        return parts if stage.endswith("discharge") else parts[::-1]

    def _lifts(self, stage: str, size: int) -> list[dict[str, Any]]:
        rng, lifts = self._rng, []
        twins = round(TWINS_IN_THEM * size) if rng.random() < TWIN_QUEUES else 0
        blocks = rng.permutation(self._blocks)[:BLOCKS_A_QUEUE].tolist()
        for turn in range(size):
            lift = self._lift(int(rng.integers(*(TWIN_LIFT if turn < twins else SINGLE_LIFT), endpoint=True)))
            pair = turn < twins or rng.random() < self._recipe.tandem_share
            boxes = [{"id": f"C{next(self._box_numbers)}"} for _ in range(1 + pair)]
            for box in boxes if blocks else ():
                box["block"] = (turn < twins and boxes[0].get("block")) or blocks[rng.integers(len(blocks))]
            lift |= {"operation": stage.partition("-")[2], "containers": boxes}
            lifts.append(lift | {"twin": True} if turn < twins else lift)
        return lifts

    def _lift(self, duration: int) -> dict[str, Any]:
        return {"id": f"L{next(self._lift_numbers)}", "duration": duration}


def _cranes(recipe: CallRecipe, length: float) -> list[dict[str, Any]]:
    spacing = max(CLEARANCE + 1, length / recipe.cranes)
    cranes: list[dict[str, Any]] = [
        {"id": f"QC{number + 1}", "position": round(spacing * (number + 0.5))}
        for number in range(recipe.cranes)
    ]
    if recipe.family == "shifts":
        horizon = 2 * recipe.lifts * SINGLE_LIFT[1] // recipe.cranes + SHIFT
        for number, crane in enumerate(cranes):
            starts = range(FIRST_BREAK + number * STAGGER, horizon, SHIFT)
            crane["breaks"] = [{"start": start, "end": start + BREAK} for start in starts]
        cranes[0] |= {"position": -40, "ready": LATE_START}
        if len(cranes) > 3:
            cranes[1]["max_position"] = cranes[2]["position"]
        if len(cranes) > 1:
            early = [pause for pause in cranes[-1]["breaks"] if pause["end"] < EARLY_END]
            cranes[-1]["breaks"] = [*early, {"start": EARLY_END}]
    return cranes


def _transport(
    vehicles: int, hatches: dict[str, float], blocks: list[str], length: float, rng: np.random.Generator
) -> dict[str, Any]:
    columns = np.linspace(-YARD_OVERHANG[0], length + YARD_OVERHANG[1], (len(blocks) + 1) // 2)
    along = np.array([*hatches.values(), *(columns[number // 2] for number in range(len(blocks)))])
    across = np.array([0] * len(hatches) + [YARD_ROWS[number % 2] for number in range(len(blocks))])
    distances = abs(along[:, None] - along) + abs(across[:, None] - across)
    return {
        "locations": [*hatches, *blocks],
        "travel_times": np.round(distances / VEHICLE_SPEED, 1).tolist(),
        "handover_time": HANDOVER,
        "vehicles": [
            {"id": f"V{n}", "location": blocks[rng.integers(len(blocks))]} for n in range(1, vehicles + 1)
        ],
        "blocks": [
            {"id": name, "location": name, "service_time": YARD_SERVICE, "capacity": 1} for name in blocks
        ],
    }
