"""Skewed times: ways to count the AGVs in use that include some of their empty driving.

A skew gives every location a time offset, which falls by no more than the drive between two locations.
Along any route, time plus offset then never falls. A box holds its AGV over a span of that skewed time, and
no more spans than AGVs can overlap. With the drive back to the quay as the offset, for example, a discharge
holds its AGV for the whole round trip. Offsets use shortest paths, so any matrix of travel times will do.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.tandem_dispatch.arrays import TandemArrays, trip_times
from app.toolkit.pairing import cheapest_pairs


class SkewTuning(NamedTuple):
    """Each skew slows the bounds."""

    most_quays: int = 6
    """At most this many crane locations get skews of their own."""
    boxes_per_agv: int = 3
    """A skew is fitted to a run of this many boxes for each AGV."""
    most_runs: int = 24
    """Longer lists are cut into this many."""
    most_fitted: int = 8
    """Of the fitted skews, this many are kept: those that count the most driving that the others miss."""
    least_gain: float = 0.01
    """Each must count this share of the run's trips more than the others."""
    most_locations: int = 150
    """With more, fitting takes too long."""


TUNING = SkewTuning()


class Spans(NamedTuple):
    """One row for each skew, in skewed time."""

    begin: Ints
    """Of each container, from its lift's start."""
    end: Ints
    agv_ready: Ints


def skews(arrays: TandemArrays) -> Ints:
    """[skew, location]: no offset, and the drives to and from the nearest crane and some single cranes."""
    quays = np.unique(np.where(arrays.lead > 0, arrays.destination, arrays.origin))
    evenly_spaced = np.linspace(0, len(quays) - 1, min(len(quays), TUNING.most_quays)).round().astype(int)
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


def with_fitted_skews(arrays: TandemArrays, offsets: Ints, starts: Floats) -> Ints:
    """Adds skews for the periods of a dispatch with these starts in which the given ones miss empty driving.

    That happens where some cranes load while their neighbours discharge.
    """
    if len(arrays.travel) > TUNING.most_locations:
        return offsets
    in_order, trips = np.argsort(starts[arrays.lift_of], kind="stable"), trip_times(arrays)
    runs = np.clip(len(in_order) // (TUNING.boxes_per_agv * len(arrays.agv_ready)), 1, TUNING.most_runs)
    found = []
    for boxes in np.array_split(in_order, runs):
        freed, needed = (
            np.bincount(ends[boxes], minlength=len(arrays.travel))
            for ends in (arrays.destination, arrays.origin)
        )
        skew = _fitted(arrays.travel, freed, needed)
        gain = (skew @ (freed - needed) - (offsets @ (freed - needed)).max()) / trips[boxes].sum()
        if gain > TUNING.least_gain:
            found.append((-gain, skew.tolist()))
    return np.unique([*offsets, *(skew for _, skew in sorted(found)[: TUNING.most_fitted])], axis=0)


def _fitted(travel: Ints, freed: Ints, needed: Ints) -> Ints:
    """The skew that falls by the whole drive along each of the cheapest empty trips, as far as any can."""
    skew, pairs = np.zeros(len(travel), np.int64), cheapest_pairs(freed, needed, travel)
    if pairs is not None:
        falls = np.where(pairs.T > 0, -travel.T, travel)
        for _ in range(len(travel)):
            skew = np.minimum(skew, (falls + skew).min(axis=1))
    # Where the matrix breaks the triangle inequality, that need not have settled.
    skew = _lowered(travel, skew, np.arange(len(travel)))
    from_zero: Ints = skew - skew.min()
    return from_zero


def _drive_to(travel: Ints, targets: Ints) -> Ints:
    """From each location to the nearest target."""
    drive = np.full(len(travel), 1 << 60)
    drive[targets] = 0
    return _lowered(travel, drive, targets)


def _lowered(travel: Ints, offsets: Ints, changed: Ints) -> Ints:
    """Until none falls by more than a drive. Bellman-Ford, from only the locations that changed."""
    while len(changed):
        through = (travel[:, changed] + offsets[changed]).min(axis=1)
        changed = np.flatnonzero(through < offsets)
        offsets[changed] = through[changed]
    return offsets
