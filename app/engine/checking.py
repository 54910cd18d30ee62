"""What every problem's checker needs, whatever its rules."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from app.documents.faults import quote
from app.documents.results import MachineUse, Violation
from app.documents.units import to_seconds


def violation(rule: str, message: str, ids: Iterable[str], *times_ms: float) -> Violation:
    return Violation(rule=rule, message=message, ids=list(ids), times=[to_seconds(t) for t in times_ms])


def each_container_once(wanted: Collection[str], planned: Iterable[str]) -> Iterator[Violation]:
    return each_once("container", wanted, planned)


def each_once(noun: str, wanted: Collection[str], planned: Iterable[str]) -> Iterator[Violation]:
    counts = Counter(planned)
    yield from unknown_ids(noun, wanted, counts)
    for name in wanted:
        if counts[name] == 0:
            yield violation(f"missing_{noun}", f"{quote(name)} is not in the plan", [name])
        elif counts[name] > 1:
            yield violation(f"repeated_{noun}", f"{quote(name)} is planned {counts[name]} times", [name])


def unknown_ids(noun: str, known: Collection[str], used: Iterable[str]) -> Iterator[Violation]:
    for name in dict.fromkeys(used):
        if name not in known:
            yield violation(f"unknown_{noun}", f"the instance has no {noun} {quote(name)}", [name])


def machine_use(name: str, machine_type: str, busy: int, waiting: int, plan_length: int) -> MachineUse:
    return MachineUse(
        id=name,
        type=machine_type,
        busy=to_seconds(busy),
        waiting=to_seconds(waiting),
        idle=to_seconds(plan_length - busy - waiting),
    )
