"""Which nodes of a road network lead to which."""

from collections import defaultdict
from collections.abc import Iterable


def reachable(start: str, pairs: Iterable[tuple[str, str]]) -> set[str]:
    onward = defaultdict(set)
    for node, other in pairs:
        onward[node].add(other)
    seen, pending = {start}, [start]
    while pending:
        fresh = onward[pending.pop()] - seen
        seen |= fresh
        pending += fresh
    return seen
