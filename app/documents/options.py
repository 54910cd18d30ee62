"""How a user asks for a solve."""

import os
from typing import Annotated, Any

from pydantic import Field

from app.documents.fields import WHOLE, Document, Id, Seed


class SolveOptions(Document):
    solver: Id = "auto"
    time_limit: Annotated[float, Field(strict=True, gt=0, le=86_400)] = 10
    """Wall time in seconds, model building and bounds included."""
    seed: Seed = 0
    threads: Annotated[int, Field(strict=True, ge=1, le=64), WHOLE] | None = None
    """By default the machine's cores, 8 at most."""
    max_iterations: Annotated[int, Field(strict=True, ge=1, le=10**12), WHOLE] | None = None
    """For each thread. With it, the same request gives the same plan unless the time limit comes first."""
    target_gap: Annotated[float, Field(strict=True, ge=0, le=1000)] | None = None
    """Stop at this gap, a fraction: 0.02 is 2%."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """The solver's own, as listed by `GET /v1/problems`."""


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
