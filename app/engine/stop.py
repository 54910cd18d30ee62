"""When a search ends."""

import threading
import time
from dataclasses import dataclass, replace
from typing import Any

from app.engine.incumbent import Incumbent


@dataclass(frozen=True)
class StopRules:
    deadline: float
    """On the `time.monotonic` clock."""
    max_iterations: int | None = None
    target_gap: float = 0.0
    signals: tuple[threading.Event, ...] = ()

    def reached(self, incumbent: Incumbent[Any], iterations: int) -> bool:
        return (
            self.out_of_time()
            or (self.max_iterations is not None and iterations >= self.max_iterations)
            or self.good_enough(incumbent)
        )

    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline or any(signal.is_set() for signal in self.signals)

    def good_enough(self, incumbent: Incumbent[Any]) -> bool:
        objective, bound = incumbent.best.objective, incumbent.lower_bound
        return bool(objective - bound <= incumbent.margin(objective) + self.target_gap * max(bound, 0))

    def share(self, share: float, iterations_done: int) -> "StopRules":
        """The rules for a phase that may use this share of what is left."""
        if self.max_iterations is not None:
            # An earlier deadline would let the clock steer a search that has to repeat.
            return replace(self, max_iterations=max(1, int(share * (self.max_iterations - iterations_done))))
        now = time.monotonic()
        return replace(self, deadline=now + share * (self.deadline - now))
