"""A temporary Prefect server that cannot outlive this process, and every other use of Prefect's internals.

Check this module before raising the cap on Prefect's version. Importing it does not import Prefect.

Prefect's own server is left running when its parent is killed, and starts only once the parent has imported all of
Prefect. This one starts at once, beside the parent's imports, and stops when its standard input closes.
"""

import asyncio
import atexit
import gc
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

from climate_db.errors import InputError
from climate_db.whole_files import whole_file

START_WAIT_S = 180
STOP_WAIT_S = 2.0
_SERVER_SETTINGS = {
    "PREFECT_SERVER_UI_ENABLED": "0",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "0",  # termasol uses none
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "0",  # it would import Dask, to list its blocks
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "0",  # termasol uses no automation
    "PY_KEY_VALUE_DISABLE_BEARTYPE": "1",  # run-time type checks in a library of the server, slow to set up
}
_USED_ROUTES = ("/flows", "/flow_runs", "/logs", "/artifacts", "/events", "/csrf-token", "/admin")
# Prefect reads its settings on import. The user's own values win.
QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
}


class TemporaryServer:
    def __init__(self) -> None:
        self._url = ""
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the server)
        self._process = subprocess.Popen(
            # -P: a prefect.py in the user's folder must not be imported.
            [sys.executable, "-P", "-m", "pipelines.flows.prefect_server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=QUIET | dict(os.environ),
            # Out of Ctrl-C's reach, so that it can still record the interrupted run.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        atexit.register(self.stop)

    def is_running(self) -> bool:
        return self._process.poll() is None

    def was_used(self) -> bool:
        return bool(self._url)

    def url(self) -> str:
        """Its API's address, once it answers."""
        if not self._url and self._process.stdout:
            impatience = threading.Timer(START_WAIT_S, self._process.kill)
            impatience.start()
            try:
                self._url = self._process.stdout.readline().decode().strip()
            finally:
                impatience.cancel()
        if not self._url:
            self._process.wait()
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").strip().splitlines()
            raise InputError(
                f"Prefect's temporary server did not start ({said[-1] if said else 'it was too slow'}). It keeps its "
                "history in ~/.prefect: set PREFECT_HOME to a new folder on a disk with room, and try again."
            )
        return self._url

    def stop(self) -> None:
        if self.is_running():
            self._process.communicate()
        self._errors.close()
        atexit.unregister(self.stop)


_server: TemporaryServer | None = None


def temporary_server() -> TemporaryServer:
    """This process's one server, started if need be. It returns before the server answers."""
    global _server
    if _server is None or not _server.is_running():
        _server = TemporaryServer()
    return _server


@contextmanager
def started_early() -> Iterator[None]:
    """Around slow imports and the flow after them. If the flow is never reached, the server is stopped again.

    If a Prefect profile proves to name a server, this one leaves by itself.
    """
    server = None if os.environ.get("PREFECT_API_URL") else temporary_server()
    try:
        yield
    finally:
        if server and not server.was_used():
            server.stop()


def send_history() -> None:
    """Tasks and logs travel in the background, and are lost if the server stops before they are sent."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all()
    APILogWorker.drain_all()


def result_of(state: Any) -> Any:
    """A task's result, even where an event loop runs, as in a notebook."""
    return state.result(_sync=True)


# What follows runs in the server's own process. It prints its address, and serves until its input closes.


def is_history(url: str, history: PurePath) -> bool:
    """Whether Prefect's database is this file. On Windows, its address mixes both kinds of slash."""
    return type(history)(url.partition(":///")[2]) == history


def _leave_with_parent(lifeline: int, serving: threading.Event, stopping: threading.Event) -> None:
    os.read(lifeline, 1)
    stopping.set()
    if serving.is_set():
        time.sleep(STOP_WAIT_S)
    os._exit(0)


async def _create_history(path: Path) -> None:
    """In memory first. Prefect's migrations are not all atomic, and a kill among them would break every later run."""
    from prefect.server.database import provide_database_interface
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import temporary_database_interface

    with temporary_database_interface(AioSqliteConfiguration("sqlite+aiosqlite:///:memory:")):
        database = provide_database_interface()
        await database.create_db()
        engine = await database.engine()
        async with engine.connect() as connection:
            sqlite = (await connection.get_raw_connection()).driver_connection
            assert sqlite is not None
            with whole_file(path, replace=False) as scratch:
                await sqlite.execute("VACUUM INTO ?", [str(scratch)])
        await engine.dispose()


async def _serve(serving: threading.Event, stopping: threading.Event) -> None:
    import uvicorn
    from prefect.server.api import server as api
    from prefect.settings import PREFECT_API_DATABASE_CONNECTION_URL, PREFECT_HOME

    history = Path(PREFECT_HOME.value()) / "prefect.db"
    if is_history(PREFECT_API_DATABASE_CONNECTION_URL.value(), history) and not history.exists():
        history.parent.mkdir(parents=True, exist_ok=True)
        await _create_history(history)
    listener = socket.create_server(("127.0.0.1", 0))
    # FastAPI prepares every router that it tries on the way to a request's own.
    used_first = sorted(api.API_ROUTERS, key=lambda router: router.prefix not in _USED_ROUTES)
    api.API_ROUTERS = tuple(used_first)  # type: ignore[assignment]
    server = uvicorn.Server(uvicorn.Config(api.create_app(ephemeral=True), log_level="error", lifespan="on"))
    gc.freeze()
    gc.enable()
    running = asyncio.create_task(server.serve([listener]))
    while not running.done():
        if server.started and not serving.is_set():
            serving.set()
            print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", flush=True)
        server.should_exit |= stopping.is_set()
        await asyncio.sleep(0.02)
    running.result()
    os._exit(0)  # the history is written; unloading Prefect would only keep the parent waiting


def main() -> None:
    # On Windows, a thread that waits on standard input itself blocks the loading of libraries.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    serving, stopping = threading.Event(), threading.Event()
    threading.Thread(target=_leave_with_parent, args=(lifeline, serving, stopping), daemon=True).start()
    os.environ.update(_SERVER_SETTINGS)
    gc.disable()  # while importing, which makes many objects and no garbage

    from prefect.settings import PREFECT_API_URL

    if not PREFECT_API_URL.value():
        asyncio.run(_serve(serving, stopping))


if __name__ == "__main__":
    main()
