"""Skewed times: ways to count the AGVs in use that include some of their empty driving.

A skew gives every location a time offset, which falls by no more than the drive between two locations.
Along any route, time plus offset then never falls. A box holds its AGV over a span of that skewed time, and
no more spans than AGVs can overlap. With the drive back to the quay as the offset, for example, a discharge
holds its AGV for the whole round trip. Offsets use shortest paths, so any matrix of travel times will do.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.tandem_dispatch.arrays import TandemArrays

_MOST_QUAYS = 6
"""At most this many crane locations get skews of their own, since each skew slows the bounds."""


class Spans(NamedTuple):
    """One row for each skew, in skewed time."""

    begin: Ints
    """Of each container, from its lift's start."""
    end: Ints
    agv_ready: Ints


def skews(arrays: TandemArrays) -> Ints:
    """[skew, location]: no offset, and the drives to and from the nearest crane and some single cranes."""
    quays = np.unique(np.where(arrays.lead > 0, arrays.destination, arrays.origin))
    evenly_spaced = np.linspace(0, len(quays) - 1, min(len(quays), _MOST_QUAYS)).round().astype(int)
    singles = quays[evenly_spaced, None]
    offsets = [np.zeros(len(arrays.travel), np.int64)]
    for targets in (quays, *singles):
        offsets += [_drive_to(arrays.travel, targets), -_drive_to(arrays.travel.T, targets)]
    return np.unique(offsets, axis=0)


def spans(arrays: TandemArrays, offsets: Ints) -> Spans:
    return Spans(
        offsets[:, arrays.origin] - arrays.lead,
        offsets[:, arrays.destination] + arrays.trail,
        offsets[:, arrays.agv_location] + arrays.agv_ready,
    )


def _drive_to(travel: Ints, targets: Ints) -> Ints:
    """From each location to the nearest target. Bellman-Ford, from only the locations that changed."""
    drive = np.full(len(travel), 1 << 60)
    drive[targets] = 0
    while len(targets):
        through = (travel[:, targets] + drive[targets]).min(axis=1)
        targets = np.flatnonzero(through < drive)
        drive[targets] = through[targets]
    return drive
