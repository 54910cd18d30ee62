"""Fronts that sweep over the terminal as fast as an AGV drives, so that each AGV crosses each one once.

A shape gives every location a time offset that changes by no more than the drive between two locations.
Along any route, time plus offset then never falls. A container holds its AGV over a span of that
skewed time, and no more spans than AGVs can overlap. With the drive back to the quay as the offset, for
one, a discharge holds its AGV for the whole round trip. Offsets use shortest paths, so any matrix will do.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.tandem_dispatch.arrays import Pool

_MOST_QUAYS = 6


class Spans(NamedTuple):
    """One row for each shape, in skewed time."""

    begin: Ints
    """Of each container, from its lift's start."""
    end: Ints
    agv_ready: Ints


def shapes(pool: Pool) -> Ints:
    quays = np.unique(np.where(pool.lead > 0, pool.destination, pool.origin))
    singles = quays[np.linspace(0, len(quays) - 1, min(len(quays), _MOST_QUAYS)).round().astype(int), None]
    offsets = [np.zeros(len(pool.travel), np.int64)]
    for targets in (quays, *singles):
        offsets += [_drive_to(pool.travel, targets), -_drive_to(pool.travel.T, targets)]
    return np.unique(offsets, axis=0)


def spans(pool: Pool, offsets: Ints) -> Spans:
    return Spans(
        offsets[:, pool.origin] - pool.lead,
        offsets[:, pool.destination] + pool.trail,
        offsets[:, pool.agv_location] + pool.agv_ready,
    )


def _drive_to(travel: Ints, targets: Ints) -> Ints:
    """Bellman-Ford, from only the locations that changed."""
    drive = np.full(len(travel), 1 << 60)
    drive[targets] = 0
    while len(targets):
        through = (travel[:, targets] + drive[targets]).min(axis=1)
        targets = np.flatnonzero(through < drive)
        drive[targets] = through[targets]
    return drive
