"""Giving freed memory back to the system."""

import ctypes
import sys
from contextlib import suppress


def release_memory() -> None:
    """Each thread's allocator would otherwise keep its own peak for the whole run."""
    if arrow := sys.modules.get("pyarrow"):  # not imported here, so that a worker can be started before it is
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(AttributeError):  # only the GNU C library has it
            ctypes.CDLL(None).malloc_trim(0)
