"""Working ahead on other cores while the caller writes to the database."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Held = TypeVar("Held", covariant=True)
# More threads than this would wait for Python's lock, and each holds one file's or station's values.
THREADS = min(os.cpu_count() or 1, 3)


class Pending(Protocol[Held]):
    def result(self) -> Held: ...


# Like `ahead`, wherever the work is done.
Spreader = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[tuple[Any, Pending[Any]]]]


def in_window(
    start: Callable[[Item], Result], items: Iterable[Item], window: Callable[[], int]
) -> Iterator[tuple[Item, Result]]:
    """Each item, in order, with what starting it gave. Only a window's worth are started ahead of the caller."""
    started: deque[tuple[Item, Result]] = deque()
    for item in items:
        started.append((item, start(item)))
        while len(started) > window():
            yield started.popleft()
    while started:
        yield started.popleft()


def ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Future[Result]]]:
    """Each item, in order, with its result on the way. Only a few are in hand at once."""
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield from in_window(lambda item: pool.submit(work, item), items, lambda: THREADS)
    finally:
        pool.shutdown(cancel_futures=True)
