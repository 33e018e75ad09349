"""Running the real command and measuring it from outside. Needs Linux or macOS."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SAMPLE_S = 0.1


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_info().rss
    return total


def termasol(
    *arguments: object,
    cwd: Path,
    env: dict[str, str] | None = None,
    program: list[str] | None = None,
    exit_code: int = 0,
    kill_when: Callable[[list[str]], bool] | None = None,
) -> Usage:
    """From start to exit. Memory is the resident size of the command and all its children together.

    `program` is run in place of the installed command.
    `kill_when` is asked at each sample, with the lines printed so far. The command must then end by that kill.
    """
    command = [*(program or [str(Path(sys.executable).with_name("termasol"))]), *map(str, arguments)]
    started, ended, samples = time.perf_counter(), threading.Event(), [0]
    process = subprocess.Popen(
        command,
        cwd=cwd,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    watched, lines = psutil.Process(process.pid), list[str]()

    def sample() -> None:
        while not ended.wait(SAMPLE_S):
            samples.append(_resident_bytes(watched))
            if kill_when and kill_when(list(lines)):
                watched.kill()
                return

    threading.Thread(target=sample, daemon=True).start()
    lines.extend(line.strip() for line in process.stdout or ())
    _, status, usage = os.wait4(process.pid, 0)
    stopped = time.perf_counter()
    ended.set()
    if os.waitstatus_to_exitcode(status) != (-signal.SIGKILL if kill_when else exit_code):
        sys.exit("\n".join(lines))
    largest_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)  # a peak between two samples
    return Usage(
        seconds=stopped - started,
        cpu_seconds=usage.ru_utime + usage.ru_stime,
        peak_gb=max(*samples, largest_bytes) / 1e9,
    )
