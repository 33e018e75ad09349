"""Where the heavy work runs: on this machine's cores, unless a run has named a cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from climate_db.threads import Item, Pending, Result, Spreader, ahead
from pipelines.bulk.workers import Workers

_cluster: ContextVar[Spreader | None] = ContextVar("cluster", default=None)
_workers: ContextVar[Workers | None] = ContextVar("workers", default=None)


def spread(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Pending[Result]]]:
    """Each item, in order, with its result on the way. `work` must need nothing but its item, and no file."""
    workers = _workers.get()
    return (_cluster.get() or (workers.spread if workers else ahead))(work, items)


def spread_arrays(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[tuple[Item, Pending[Result]]]:
    """The same for work in NumPy and the compiled tank, which threads can share."""
    return (_cluster.get() or ahead)(work, items)


def on_a_cluster() -> bool:
    return _cluster.get() is not None


@contextmanager
def spread_by(spreader: Spreader) -> Iterator[None]:
    token = _cluster.set(spreader)
    try:
        yield
    finally:
        _cluster.reset(token)


@contextmanager
def local_workers() -> Iterator[Workers]:
    """Inside, `spread` may start worker processes. They end with the outermost such block."""
    if workers := _workers.get():
        yield workers
        return
    token = _workers.set(workers := Workers())
    try:
        yield workers
    finally:
        _workers.reset(token)
        workers.stop()
