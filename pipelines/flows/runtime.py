"""Starting Prefect quietly, and showing a job's steps in it. Import this before any flow."""

import logging
import os
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from pipelines.flows.prefect_server import QUIET, send_history, temporary_server


def keep_loopback_off_proxies() -> None:
    """An office's proxy cannot reach this machine's ports, and Prefect's client would ask it to."""
    proxies = urllib.request.getproxies()
    exempt = proxies.pop("no", "")
    if proxies and exempt != "*":
        # Once one such variable is set, the proxies in the system's own settings are no longer read.
        for scheme, address in proxies.items():
            os.environ[f"{scheme}_proxy"] = address
        os.environ["no_proxy"] = ",".join(filter(None, [exempt, "127.0.0.1", "localhost"]))


for _name, _value in QUIET.items():
    os.environ.setdefault(_name, _value)
keep_loopback_off_proxies()

from prefect import flow, get_run_logger, task  # noqa: E402
from prefect.artifacts import create_markdown_artifact  # noqa: E402
from prefect.cache_policies import NO_CACHE  # noqa: E402
from prefect.client.orchestration import get_client  # noqa: E402
from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED, temporary_settings  # noqa: E402

from climate_db.errors import DatabaseBusy, InputError  # noqa: E402
from pipelines.messages import progress  # noqa: E402
from pipelines.messages.language import Language  # noqa: E402
from pipelines.messages.notes import heard_by  # noqa: E402
from pipelines.sources.proxies import socks_set_aside  # noqa: E402

__all__ = ["NO_CACHE", "as_task", "flow", "prefect_session", "publish_summary", "task"]

# Each try also waits five seconds for the lock, so a step waits about a minute in all.
BUSY_RETRIES, BUSY_DELAY_S = 5, 5.0
MOST_SUMMARY_LINES = 1000


def _run_logger() -> Any:
    """While Prefect is quiet on the terminal, the runs' own logs still go to its server."""
    if logging.getLogger("prefect").level == logging.CRITICAL:
        for logger in map(logging.getLogger, ("prefect.flow_runs", "prefect.task_runs")):
            logger.setLevel(logging.INFO)
            logger.propagate = False
    return get_run_logger()


def _was_busy(task: Any, run: Any, state: Any) -> bool:
    return isinstance(state.result(raise_on_failure=False), DatabaseBusy)


def as_task(kind: str, title: str, work: Callable[[], Any]) -> Any:
    """Run a step as a task, again if the database is busy. Prefect gets no inputs, since it would hash them."""

    @task(
        name=kind,
        task_run_name=lambda: title,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=BUSY_RETRIES,
        retry_delay_seconds=BUSY_DELAY_S,
        retry_condition_fn=_was_busy,
    )
    def step() -> Any:
        log, stages = _run_logger(), set()

        def log_stage(stage: str, done: int, total: int | None) -> None:
            if stage not in stages or done == total:
                stages.add(stage)
                log.info("%s%s", stage, f": {done:,} of {total:,}" if total else "")

        try:
            with (
                progress.watched_by(log_stage, too=True),
                heard_by(lambda each: log.warning(Language().note(each)), too=True),
            ):
                done = work()
        except DatabaseBusy:
            progress.report("Waiting for the database, which another program holds")
            raise
        for line in done.summary() if hasattr(done, "summary") else ():
            log.info(line)
        return done

    return step()


def publish_summary(title: str, lines: list[str]) -> None:
    """As the artifact `TITLE-summary` of the flow that is running, and in its log."""
    left_out = len(lines) - MOST_SUMMARY_LINES
    lines = lines[:MOST_SUMMARY_LINES] + [f"({left_out:,} more lines)"] * (left_out > 0)
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in lines]
    _run_logger().info("\n".join(lines))
    # Indented as code, so that no word of a file's or a service's becomes markup.
    markdown = f"# {title.capitalize()}\n\n" + "".join(f"    {line}\n" for line in lines)
    create_markdown_artifact(markdown, key=f"{title}-summary", description=f"What the {title} did")


def _answering(url: str) -> str:
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise InputError(
                f"The Prefect server at {url} does not answer. Start it, or unset PREFECT_API_URL "
                "to use a temporary one."
            )
    return url


def _server_settings(named: str | None) -> dict[Any, Any]:
    if named:
        return {PREFECT_API_URL: _answering(named)}
    import_module("fastapi")  # Prefect would import it to start the flow, after this wait for the server
    return {PREFECT_API_URL: temporary_server().url(), PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False}


@contextmanager
def prefect_session() -> Iterator[None]:
    """Uses the server that PREFECT_API_URL names, or else a temporary one."""
    progress.report("Starting Prefect")
    named = PREFECT_API_URL.value()
    with socks_set_aside(), temporary_settings(_server_settings(named)):
        try:
            yield
        finally:
            send_history()
