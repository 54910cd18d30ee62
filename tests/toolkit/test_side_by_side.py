import threading

import pytest

from app.toolkit.side_by_side import side_by_side


def test_all_threads_work_at_once_in_every_round():
    meeting, met = threading.Barrier(3, timeout=60), []
    with side_by_side(3) as together:
        for _ in range(2):
            together(lambda thread: met.append((thread, meeting.wait())))
    assert sorted(thread for thread, _ in met) == [0, 0, 1, 1, 2, 2]


def test_another_threads_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError), side_by_side(2) as together:
        together(lambda thread: 1 / (thread - 1))
