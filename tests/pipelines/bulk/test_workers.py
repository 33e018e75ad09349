"""The worker processes. Their jobs are Python expressions, since a worker cannot import a test."""

import os
import time

import numpy as np
import pytest

from pipelines.bulk import workers as module

PID = "__import__('os').getpid()"


@pytest.fixture
def workers(monkeypatch):
    monkeypatch.setattr(module, "THREADS", 2)
    started = module.Workers()
    started.start()
    yield started
    started.stop()


def left_to_the_worker(workers, expression):
    """Asking for a result would make this process help."""
    [(_, job)] = workers.spread(eval, [expression])
    deadline = time.monotonic() + 60
    while workers._jobs and time.monotonic() < deadline:
        time.sleep(0.01)
    return job


def test_a_worker_starts_on_jobs_that_nobody_waits_for_and_passes_on_their_errors(workers):
    assert left_to_the_worker(workers, PID).result() != os.getpid()
    with pytest.raises(ZeroDivisionError):
        left_to_the_worker(workers, "1 / 0").result()
    squares = [(item, job.result()) for item, job in workers.spread(eval, (f"{n}**2" for n in range(200)))]
    assert squares == [(f"{n}**2", n * n) for n in range(200)]


def test_the_job_of_a_killed_worker_is_done_here(workers, tmp_path):
    mark = tmp_path / "died"
    dies = f"open({str(mark)!r}, 'w') and __import__('os')._exit(9)"
    [(_, job)] = workers.spread(eval, [f"'done' if {PID} == {os.getpid()} else {dies}"])
    deadline = time.monotonic() + 60
    while not mark.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert job.result() == "done" and mark.exists()


def test_once_stopped_none_starts_again(workers):
    workers.stop()
    workers.start()
    assert [job.result() for _, job in workers.spread(eval, [PID] * 9)] == [os.getpid()] * 9
    assert len(workers._started) == 1


def test_many_small_items_are_held_at_once_but_only_a_few_large_ones(workers):
    small, large, taken = np.zeros(1), np.broadcast_to(0.0, 10**8), []
    items = (taken.append(each) or each for each in [small] * 100 + [large] * 100 + [None] * 100)
    workers.stop()
    held = [taken[given:] for given, _ in enumerate(workers.spread(id, items), 1)]
    assert len(held[0]) == 64 and max(sum(each is not small for each in some) for some in held) == 4
