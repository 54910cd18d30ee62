"""A solver's view of a running solve: its budget, its randomness, and where its finds go."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from app.engine.incumbent import Incumbent, Proof, S
from app.engine.stop import StopRules


class Slice(NamedTuple):
    iterations: int
    progress: float


class Search(Generic[S]):
    """Belongs to one thread. `in_parallel` gives each further thread its own."""

    def __init__(
        self, incumbent: Incumbent[S], rules: StopRules, rng: np.random.Generator, threads: int = 1
    ) -> None:
        self.rng = rng
        self.threads = threads
        self.iterations = 0
        self._incumbent = incumbent
        self._rules = rules
        self._started = time.monotonic()

    @property
    def best(self) -> S:
        return self._incumbent.best

    @property
    def lower_bound(self) -> float:
        return self._incumbent.lower_bound

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._rules.deadline - time.monotonic())

    @property
    def iterations_left(self) -> int | None:
        """Where this is a number the search has to repeat, and must not let the clock steer it."""
        limit = self._rules.max_iterations
        return None if limit is None else max(0, limit - self.iterations)

    def offer(self, schedule: S) -> None:
        self._incumbent.offer(schedule)

    def prove(self, proof: Proof) -> None:
        self._incumbent.prove(proof)

    def note(self, text: str) -> None:
        """Tell the user something about this solve."""
        self._incumbent.notes.append(text)

    def stopped(self) -> bool:
        return self._rules.reached(self._incumbent, self.iterations)

    def out_of_time(self) -> bool:
        return self._rules.out_of_time()

    def slices(self, size: int = 1) -> Iterator[Slice]:
        """Run until stopped. Kernels see no clock, so `size` iterations should take 50 ms at most."""
        while not self.stopped():
            left = self.iterations_left
            count = size if left is None else min(size, left)
            progress = self.progress
            self.iterations += count
            yield Slice(count, progress)

    @contextmanager
    def phase(self, share: float) -> Iterator["Search[S]"]:
        """A search that may use this share of the budget that is left."""
        part = Search(self._incumbent, self._rules.share(share, self.iterations), self.rng, self.threads)
        yield part
        self.iterations += part.iterations

    def in_parallel(self, tasks: Sequence[Callable[["Search[S]"], None]]) -> None:
        """Run each task on a thread of its own, with all of the budget that is left."""
        failed = threading.Event()
        left = self.iterations_left
        rules = replace(self._rules, max_iterations=left, signals=(*self._rules.signals, failed))
        shared = [self._incumbent] * len(tasks)
        incumbents = shared if left is None else self._incumbent.private_copies(len(tasks))
        rngs = self.rng.spawn(len(tasks))
        searches = [Search(incumbent, rules, rng) for incumbent, rng in zip(incumbents, rngs, strict=True)]

        def run(task: Callable[[Search[S]], None], search: Search[S]) -> None:
            try:
                task(search)
            except BaseException:
                failed.set()
                raise

        with ThreadPoolExecutor(len(tasks)) as pool:
            list(pool.map(run, tasks, searches))
        self.iterations += max(search.iterations for search in searches)

    @property
    def progress(self) -> float:
        """How much of the budget is spent, from 0 to 1."""
        if self._rules.max_iterations is not None:
            return min(1.0, self.iterations / max(self._rules.max_iterations, 1))
        return min(1.0, (time.monotonic() - self._started) / max(self._rules.deadline - self._started, 1e-9))


def rehearsal(first: S, iterations: int = 100) -> Search[S]:
    """A short search with no bound to stop it early, for warming kernels up."""
    return Search(Incumbent(first), StopRules(float("inf"), iterations), np.random.default_rng(0))
