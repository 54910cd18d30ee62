"""The terminals within a port, which a bay plan may name after each box's port of discharge."""

from collections import Counter, defaultdict
from collections.abc import Collection

from app.documents.faults import InputError, quote, unknown_choice
from app.formats.baplie.notes import refusal, shown
from app.formats.baplie.reader import BayPlan, Place, code
from app.formats.imported import counted


def terminals_by_port(plan: BayPlan) -> dict[str, Counter[str]]:
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for unit in plan.units:
        if unit.kind == "CN" and unit.ashore_at.terminal:
            found[unit.port][unit.ashore_at.terminal] += 1
    return found


def with_counts(terminals: Counter[str]) -> str:
    return ", ".join(
        f"{shown(name)} ({counted(count, 'box', 'boxes')})" for name, count in terminals.most_common()
    )


def choose_terminal(plan: BayPlan, ports: Collection[str], wanted: str | None) -> None:
    """Of an arrival plan. Adds to its report."""
    named = sum((found for port, found in terminals_by_port(plan).items() if port in ports), Counter[str]())
    if wanted is None:
        if len(named) > 1:
            plan.assumed.append(
                f"one call serves all this port's terminals (--port-terminal): {with_counts(named)}"
            )
        return
    if not named:
        raise refusal(f"the bay plan names no terminal in this port, so not {quote(wanted)}", "port_terminal")
    if code(wanted) not in named:
        raise InputError([unknown_choice("port_terminal", wanted, named)])
    del named[code(wanted)]
    if named:
        plan.skipped.append(
            f"boxes for this port's other terminals, which stay on board: {with_counts(named)}"
        )
    if unnamed := sum(unit.port in ports and not unit.ashore_at.terminal for unit in plan.units):
        plan.assumed.append(
            f"our terminal for {counted(unnamed, 'box', 'boxes')} for this port with no terminal named"
        )
    leave_on_board(plan, ports, wanted)


def leave_on_board(plan: BayPlan, ports: Collection[str], ours: str | None) -> None:
    """The port's other terminals count as other ports."""
    for unit in plan.units if ours else ():
        port, terminal = unit.ashore_at
        if port in ports and terminal not in ("", code(ours or "")):
            unit.ashore_at = Place(f"{port}/{terminal}")
