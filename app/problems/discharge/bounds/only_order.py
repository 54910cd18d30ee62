"""Where `after` leaves the crane no choice, its one order is the optimum."""

from collections.abc import Iterator

import numpy as np

from app.engine.incumbent import Proof
from app.problems.discharge.arrays import DischargeArrays
from app.problems.discharge.schedule import crane_order


def only_order(arrays: DischargeArrays) -> Iterator[Proof]:
    """Two neighbours in a legal order can change places unless one is in the other's `after`."""
    count, after = len(arrays.lift), arrays.after
    if len(after.earlier) >= count - 1:
        legal = crane_order(arrays, np.arange(count))
        turns, later = np.argsort(legal.order), np.repeat(np.arange(count), np.diff(after.earlier_start))
        if (turns[later] - turns[after.earlier] == 1).sum() == count - 1:
            explanation = "`after` allows one order, and each box does best on the truck that is back first."
            yield Proof("only_order", legal.objective, explanation)
