"""From BAPLIE messages to what each ship carries."""

from dataclasses import dataclass, field

from app.formats.baplie.edifact import Message, Segment
from app.formats.baplie.notes import refusal, shown, some

MOST_UNITS = 30_000
MOST_MESSAGES = 100


@dataclass
class Unit:
    """A piece of cargo as the message gives it."""

    place: Segment
    """Its LOC+147."""
    ports: dict[str, str]
    """By LOC qualifier."""
    kind: str = "CN"
    number: str = ""
    iso_type: str = ""
    loaded_at: str = ""
    attached: list[str] = field(default_factory=list)

    @property
    def cell(self) -> str:
        return self.place.value(2)

    @property
    def port(self) -> str:
        return self.ports.get("11") or self.ports.get("12", "")

    @property
    def label(self) -> str:
        return f"{self.number or 'no number'} in {self.cell}"


@dataclass
class BayPlan:
    ship: str
    version: str
    units: list[Unit]
    skipped: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)


def code(text: str) -> str:
    """Container numbers and ports are written with and without spaces."""
    return "".join(text.split()).upper()


def bay_plans(messages: list[Message]) -> list[BayPlan]:
    """One for each ship and voyage."""
    if len(messages) > MOST_MESSAGES:
        raise refusal(f"{len(messages):,} messages is over the limit of {MOST_MESSAGES}")
    baplies = [message for message in messages if message.kind == "BAPLIE"]
    if not baplies:
        kinds = some(sorted({message.kind or "untyped" for message in messages}))
        raise refusal(f"is an EDIFACT {kinds} message; only a BAPLIE bay plan or a MOVINS can be imported")
    if sum(segment.tag == "EQD" for message in baplies for segment in message.body) > MOST_UNITS:
        raise refusal(f"has more than {MOST_UNITS:,} containers, the limit for a bay plan")
    plans: dict[str, BayPlan] = {}
    for message in baplies:
        plan = BayPlan(ship_of(message), version_of(message.header), units_in(message.body))
        earlier, start = plans.get(plan.ship), f"the message at segment {message.header.number}"
        if earlier and {unit.cell for unit in earlier.units}.isdisjoint(unit.cell for unit in plan.units):
            plan.units = earlier.units + plan.units
            plan.assumed = [*earlier.assumed, f"{start} continues the plan before it: they share no cell"]
        elif earlier:
            plan.assumed = [f"{start} replaces the plan before it: same ship and voyage, and cells recur"]
        plans[plan.ship] = plan
    if sum(len(plan.units) for plan in plans.values()) > MOST_UNITS:
        raise refusal(f"has more than {MOST_UNITS:,} containers, the limit for a bay plan")
    return list(plans.values())


def version_of(header: Segment) -> str:
    guide = header.value(2, 4)
    return shown(guide if guide.startswith("SMDG") else f"{header.value(2, 1)}.{header.value(2, 2)}")


def ship_of(message: Message) -> str:
    for segment in message.body:
        if segment.tag == "TDT":
            # Older directories have the ship in the fourth element.
            name = segment.value(8, 3) or segment.value(8) or segment.value(4, 3) or segment.value(4)
            return f"{shown(name) or 'an unnamed ship'}, voyage {shown(segment.value(2)) or 'not given'}"
    return "an unnamed ship"


def units_in(segments: list[Segment]) -> list[Unit]:
    groups: list[list[Segment]] = []
    for segment in segments:
        if segment.tag == "LOC" and segment.value(1) == "147":
            groups.append([segment])
        elif groups:
            groups[-1].append(segment)
        elif segment.tag == "EQD":
            raise segment.refusal("comes before any stowage cell (LOC+147)")
    return [unit for group in groups for unit in _units_in_cell(group)]


def _units_in_cell(group: list[Segment]) -> list[Unit]:
    # Up to SMDG 2.x the ports precede the EQD and hold for the cell. In 3.x each EQD is followed by its own.
    cell_ports: dict[str, str] = {}
    units: list[Unit] = []
    loaded_at = ""
    for segment in group[1:]:
        if segment.tag == "LOC" and segment.value(1) in ("11", "12") and segment.value(2):
            (units[-1].ports if units else cell_ports)[segment.value(1)] = code(segment.value(2))
        elif segment.tag == "LOC" and segment.value(1) in ("6", "9"):
            if units:
                units[-1].loaded_at = code(segment.value(2))
            else:
                loaded_at = code(segment.value(2))
        elif segment.tag == "EQD":
            kind, number = code(segment.value(1)) or "CN", code(segment.value(2))
            if len(number) > 35:
                raise segment.refusal("the container number is longer than 35 characters")
            iso_type = code(segment.value(3) or segment.value(3, 3))
            units.append(Unit(group[0], dict(cell_ports), kind, number, iso_type, loaded_at))
        elif segment.tag == "EQA" and units:
            units[-1].attached.append(code(segment.value(2)))
    if not units and cell_ports:
        packages = any(segment.tag == "GID" for segment in group)
        units.append(Unit(group[0], cell_ports, "BB" if packages else "CN", loaded_at=loaded_at))
    return units
