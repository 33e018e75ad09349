"""Other Python processes on this machine, for work that holds Python's lock: reading, checking and drawing.

They are started as a module and not through multiprocessing, which would run the user's script again in each. A
worker ends when its standard input closes, so none outlives a killed command. It costs over a second to start,
so this process works too, and a short job starts none.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any

from climate_db.threads import THREADS, in_window
from pipelines.bulk.memory import release_memory

WORTH_A_WORKER_S = 0.4  # of this process's time, after which there is likely to be much more to do
# Small jobs are queued by the dozen, so that no worker runs out while a transaction is written.
MOST_AHEAD, MOST_BYTES_AHEAD = 64, 32 * 2**20
PIPE_BYTES = 2**20
IDLE_S = 0.2  # after which a worker gives back its memory


class _Worker:
    def __init__(self, modules: Sequence[str]) -> None:
        self.process = subprocess.Popen(
            # -P: a pandas.py in the user's folder must not be imported.
            [sys.executable, "-P", "-m", __name__, *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of Ctrl-C's reach
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        if sys.platform == "linux":  # each pipeful that this process reads must wait for Python's lock
            import fcntl

            assert self.process.stdout
            with suppress(OSError):
                fcntl.fcntl(self.process.stdout, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def send(self, message: Any) -> None:
        assert self.process.stdin
        pickle.dump(message, self.process.stdin, pickle.HIGHEST_PROTOCOL)
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


class _Job(Future[Any]):
    def __init__(self, workers: "Workers", work: Callable[[Any], Any], item: Any) -> None:
        super().__init__()
        self.workers, self.order = workers, (work, item)

    def settle(self, succeeded: bool, outcome: Any) -> None:
        del self.order
        (self.set_result if succeeded else self.set_exception)(outcome)

    def result(self, timeout: float | None = None) -> Any:
        self.workers.help_until(self)
        return super().result()


class Workers:
    """A worker for each core but one. They take jobs in order, and so does whoever waits for a result."""

    def __init__(self) -> None:
        self._started: list[_Worker] = []
        self._jobs: deque[_Job] = deque()
        self._changed = threading.Condition()
        self._helped_s, self._stopped = 0.0, False

    def start(self, *modules: str) -> None:
        """Each takes jobs once it has imported the modules."""
        for _ in range(0 if self._stopped else THREADS - 1 - len(self._started)):
            with suppress(OSError):
                self._started.append(worker := _Worker(modules))
                threading.Thread(target=self._feed, args=(worker,), daemon=True).start()

    def _tell(self, first: _Job | None = None, last: _Job | None = None) -> None:
        with self._changed:
            self._jobs.extendleft([first] if first else [])
            self._jobs.extend([last] if last else [])
            self._changed.notify_all()

    def _next_job(self, unless: Callable[[], bool]) -> _Job | None:
        with self._changed:
            self._changed.wait_for(lambda: unless() or self._jobs)
            return None if unless() else self._jobs.popleft()

    def _feed(self, worker: _Worker) -> None:
        job = None
        try:
            worker.receive()
            while job := self._next_job(unless=lambda: self._stopped):
                worker.send(job.order)
                job.settle(*worker.receive())
                self._tell()
        except Exception:  # it was killed, or its answer is unreadable: another takes its job
            worker.process.kill()
            self._tell(first=job)

    def help_until(self, awaited: _Job) -> None:
        while job := self._next_job(unless=awaited.done):
            if self._helped_s > WORTH_A_WORKER_S and self._jobs:
                self.start(job.order[0].__module__)
            began = time.monotonic()
            job.settle(*_attempt(*job.order))
            self._helped_s += time.monotonic() - began

    def spread(self, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[tuple[Any, Future[Any]]]:
        """An item that does not give its size as `nbytes` counts as a large one."""
        sizes: deque[int] = deque()

        def submit(item: Any) -> _Job:
            sizes.append(getattr(item, "nbytes", MOST_BYTES_AHEAD))
            self._tell(last=(job := _Job(self, work, item)))
            return job

        for started in in_window(
            submit, items, lambda: MOST_AHEAD if sum(sizes) < MOST_BYTES_AHEAD else 2 * THREADS
        ):
            sizes.popleft()
            yield started

    def stop(self) -> None:
        """Any later job is done by whoever waits for it."""
        self._stopped = True
        self._tell()
        for worker in self._started:
            worker.stop()


def _attempt(work: Callable[[Any], Any], item: Any) -> tuple[bool, Any]:
    """Whether it succeeded, and its result or its error."""
    try:
        return True, work(item)
    except Exception as error:
        return False, error


def _take_orders(descriptor: int, orders: "SimpleQueue[Any]") -> None:
    try:
        with os.fdopen(descriptor, "rb") as pipe:
            while True:
                orders.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main() -> None:
    # On Windows, a thread that waits on standard input itself blocks the loading of libraries.
    incoming, answers = os.dup(0), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    orders: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_take_orders, args=(incoming, orders), daemon=True).start()
    gc.set_threshold(50_000)
    for module in sys.argv[1:]:
        import_module(module)
    gc.freeze()
    answer: Any = "ready"
    while True:
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        answer = None
        try:
            order = orders.get(timeout=IDLE_S)
        except Empty:
            gc.collect()
            release_memory()
            order = orders.get()
        answer, order = _attempt(*order), None


if __name__ == "__main__":
    main()
