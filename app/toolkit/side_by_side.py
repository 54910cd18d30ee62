"""Several threads on one piece of work, in short rounds. `Search.on_each_thread` is for separate searches."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

Round = Callable[[Callable[[int], object]], None]


@contextmanager
def side_by_side(threads: int) -> Iterator[Round]:
    """Gives a function that runs a task once with each thread's number, and waits for all of them."""
    with ThreadPoolExecutor(max(1, threads - 1)) as pool:

        def run(task: Callable[[int], object]) -> None:
            others = [pool.submit(task, number) for number in range(1, threads)]
            task(0)
            for other in others:
                other.result()

        yield run
