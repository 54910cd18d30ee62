"""Random ships, and a plain model of their cells on which a plan's lifts can be replayed."""

import json
import random
from itertools import count

from tests.formats.baplie.bay_plans import message

HERE, ELSEWHERE = "NLRTM", "DEHAM"
COVERS = [[4, 2], [0, 1], [1, 3]]
ROWS = [6, 4, 2, 0, 1, 3]


def slots(cell):
    bay, row, tier = int(cell[:3]), int(cell[3:5]), int(cell[5:])
    return [(half, row, tier) for half in ([bay] if bay % 2 else [bay - 1, bay + 1])]


def fill(stow, rng, names, ports, twenties):
    """Add boxes to `stow`, {number: (cell, port)}, each on a level base. A 20 never stands on a 40."""
    for bay, row, floor in ((b, r, f) for b in (2, 6, 10, 18) for r in ROWS for f in (2, 82)):
        for _ in range(rng.choice([0, 0, 1, 2, 4])):
            own = [
                (slot, cell)
                for cell, _ in stow.values()
                for slot in slots(cell)
                if slot[1] == row and 0 <= slot[2] - floor < 40
            ]
            tops = {
                half: max((s[2] + 2 for s, _ in own if s[0] == half), default=floor)
                for half in (bay - 1, bay + 1)
            }
            on_a_forty = any(int(cell[:3]) == bay for _, cell in own)
            level = tops[bay - 1] == tops[bay + 1]
            at = (
                bay
                if level and (on_a_forty or rng.random() > twenties)
                else min(tops, key=lambda half: (tops[half], rng.random()))
            )
            stow[next(names)] = f"{at:03}{row:02}{tops.get(at, tops[bay - 1]):02}", rng.choice(ports)


def random_ship(seed):
    """An arrival stow, and a departure stow in which boxes that would hang in the air are shifted."""
    rng, arrival, names = random.Random(seed), {}, (f"TSTU{number:07}" for number in count())
    twenties = rng.choice([0, 0.3, 0.8])
    fill(arrival, rng, names, [HERE, HERE, ELSEWHERE], twenties)
    departure, shifted = {}, []
    for name, (cell, port) in sorted(arrival.items(), key=lambda entry: entry[1][0][5:]):
        held = {slot for other, _ in departure.values() for slot in slots(other)}
        stands = all(tier in (2, 82) or (bay, row, tier - 2) in held for bay, row, tier in slots(cell))
        if port != HERE and stands:
            departure[name] = cell, port
        elif port != HERE:
            shifted.append(name)
    newcomers = (shifted.pop() if shifted else next(names) for _ in count())
    while shifted or len(departure) < 5:
        fill(departure, rng, newcomers, [ELSEWHERE], twenties)
    return arrival, departure


def cell_group(name, cell, port, loaded_at="BEANR"):
    size = "22G1" if int(cell[:3]) % 2 else "45G1"
    return f"LOC+147+{cell}::5'LOC+9+{loaded_at}'LOC+11+{port}'EQD+CN+{name}+{size}'"


def as_baplie(stow, arrival=None):
    return message(
        *(
            cell_group(name, *box, "BEANR" if name in (arrival or stow) else HERE)
            for name, box in stow.items()
        )
    ).encode()


def movins(**groups):
    body = "".join(f"HAN+{handling}'" + "".join(cells) for handling, cells in groups.items())
    return message(body).replace("BAPLIE", "MOVINS").encode()


def as_movins(arrival, departure):
    moved = [name for name in departure if name in arrival and arrival[name][0] != departure[name][0]]
    return movins(
        DIS=[cell_group(name, *box) for name, box in arrival.items() if name not in departure],
        RES=[cell_group(name, *stow[name]) for name in moved for stow in (arrival, departure)],
        LOA=[cell_group(name, *box, HERE) for name, box in departure.items() if name not in arrival],
    )


def profile():
    return json.dumps({"covers": COVERS}).encode()


def replay(instance, plan, arrival, covers_known):
    """Returns where each box ends up. Any lift that could not be made fails an assertion."""
    lifts = {lift["id"]: (queue, lift) for queue in instance["queues"] for lift in queue["lifts"]}
    where, on_quay, open_covers = {name: cell for name, (cell, _) in arrival.items()}, set(), {}
    for entry in sorted(plan["lifts"], key=lambda entry: entry["start"]):
        queue, lift = lifts[entry["lift"]]
        if "containers" not in lift:
            hatch, off = int(queue["id"][:2]), queue["id"].endswith("off")
            open_covers[hatch] = open_covers.get(hatch, 0) + (1 if off else -1)
            continue
        for box in lift["containers"]:
            own = slots(box["cell"])
            if lift["operation"] == "discharge":
                assert where.pop(box["id"]) == box["cell"]
                on_quay.add(box["id"])
            held = {slot for cell in where.values() for slot in slots(cell)}
            assert not any(
                (bay, row, above) in held for bay, row, tier in own for above in range(tier, 100)
            ), "under another"
            hatch, (_, row, tier) = (own[0][0] - 1) // 4 * 4 + 2, own[0]
            needed = [cover for cover in COVERS if row in cover] if covers_known else [[row]]
            assert open_covers.get(hatch, 0) >= len(needed) if tier < 50 else not open_covers.get(hatch)
            if tier < 50 and covers_known:
                on_deck = {r for bay, r, t in held if t > 50 and abs(bay - hatch) == 1}
                assert all(on_deck.isdisjoint(cover) for cover in needed), "a box stands on the cover"
            if lift["operation"] == "load":
                assert box["id"] not in where
                assert box["id"] in on_quay or box["id"] not in arrival
                where[box["id"]] = box["cell"]
    assert not any(open_covers.values())
    return where
