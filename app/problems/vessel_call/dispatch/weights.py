"""What the beam search values in a draft."""

from typing import NamedTuple


class DispatchWeights(NamedTuple):
    """Of a draft's score, in which the delay of the crane that will finish last counts 1.

    The defaults were fitted to generated calls whose fleet is only just enough.
    """

    vehicle: float = 0.09
    """A vehicle's lateness."""
    horizon: float = 0.8
    """A vehicle that is early by more than this many mean trips is no better for it."""
    steepness: float = 0.25
    """How much more a vehicle's lateness counts with each such horizon."""
    nearest: float = 0.06
    """A vehicle is late for the nearest of the next trips by this share, and otherwise for their mean."""
    empty: float = 0.19
    """Empty driving."""
    slack_crane: float = 0.23
    """The delay of a crane that has plenty of time."""
    slack_share: float = 0.02
    """What plenty is, as a share of the time that is left."""
    urgency: float = 1.1
    """By how many mean trips the last crane's lifts go ahead of those of a crane with plenty of time."""
    load_lead: float = 0.9
    """By how many mean trips loads go ahead of discharges, since their vehicles set out earlier."""
    tightness: float = 0.08
    """A vehicle that comes with no time to spare, and so holds the crane up as soon as anything is late."""
    spare: float = 0.15
    """How many mean trips of time to spare are enough."""
