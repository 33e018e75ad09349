"""The main job, from station files to national maps, in plain functions: ingest, check, build, size, publish."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from climate_db.readers import Options
from pipelines.bulk.batches import Sizing
from pipelines.bulk.memory import release_memory
from pipelines.bulk.outdated import sizing_of
from pipelines.bulk.spread import local_workers, on_a_cluster
from pipelines.bulk.workers import Workers
from pipelines.inputs.own_places import list_notes
from pipelines.inputs.places import choose_places
from pipelines.inputs.prices import old_prices
from pipelines.inputs.sweeps import Case, load_cases
from pipelines.jobs.build import build_places
from pipelines.jobs.ingest import Holdings, Ingestion, check, store_files
from pipelines.jobs.maps import MOST_PLACES_COPIED, Published, write_index
from pipelines.jobs.run_outputs import RunOutputs, start_ahead
from pipelines.jobs.size_localities import Sized, require_national, run_results, size_places, summarise
from pipelines.jobs.steps import Step, at_once
from pipelines.messages.language import Language
from pipelines.messages.notes import Note, heard_by, warn
from pipelines.messages.summaries import Summarised
from pipelines.publish.price_terms import describe_prices
from sizing.scenario import Scenario

FEW_PLACES = 1000  # are drawn before a worker process would be ready


@dataclass(frozen=True)
class RunJob:
    """What a run is asked to do, in plain values that Prefect can show."""

    paths: list[str]
    countries: list[str]
    scenarios: list[str | Path]
    overrides: list[str]
    sweeps: list[str]
    localities: str | None
    out: str
    db: str
    options: Options | None
    lang: str

    @cached_property
    def cases(self) -> list[Case]:
        cases = load_cases(self.scenarios, self.overrides, self.sweeps)
        for case in cases:
            require_national(case.definition)
        return cases

    @cached_property
    def places(self) -> pd.DataFrame:
        return choose_places(self.countries, self.localities)

    @cached_property
    def sizings(self) -> list[Sizing]:
        return [sizing_of(case.name, case.definition, self.places) for case in self.cases]

    @property
    def is_worth_a_worker(self) -> bool:
        return len(self.places) * len(self.cases) > FEW_PLACES and len(self.places) <= MOST_PLACES_COPIED

    def folder(self, case: Case) -> Path:
        """Several scenarios get a folder each, since their files have the same names."""
        return Path(self.out, case.folder) if len(self.cases) > 1 else Path(self.out)


@dataclass(frozen=True)
class ScenarioRun(Summarised):
    """One scenario of a run, and the folder of its outputs."""

    scenario: str
    definition: Scenario
    sized: Sized
    prices: str
    folder: Path

    def summary(self) -> list[str]:
        sized = self.sized
        unpaid = f"; solar does not pay at {sized.never_pays:,}" if sized.never_pays else ""
        if sized.outside_limits:
            unpaid += f"; no design meets the limits at {sized.outside_limits:,}"
        return [
            f"Localities:  {sized.localities:,} sized for scenario {self.scenario}{unpaid}",
            f"Prices:      {self.prices}",
        ]


@dataclass(frozen=True)
class Run(Summarised):
    """`scenario`, `definition` and `sized` are those of the first of `scenarios`."""

    scenario: str
    definition: Scenario
    files: Ingestion
    holdings: Holdings
    sized: Sized
    published: Published
    db: str
    scenarios: Sequence[ScenarioRun]
    warnings: Sequence[Note]
    out: str

    def summary(self) -> list[str]:
        basis = self.sized.by_basis
        return [
            *self.files.summary(),
            *self.holdings.summary(),
            *(line for each in self.scenarios for line in each.summary()),
            f"Sun:         {basis.get('station', 0):,} rest on measurements and {basis.get('blended', 0):,} in part; "
            f"{basis.get('satellite', 0):,} on satellite series, rasters or typical years, "
            f"{basis.get('background', 0):,} on the modelled background",
            f"Temperature: {self.sized.measured_temperature:,} rest on measurements, wholly or in part",
            f"Outputs:     {len(self.published.files)} files in {self.out}; the database is {self.db}",
        ]


def _publish(job: RunJob, step: Step, sized: list[RunOutputs], workers: Workers | None) -> Published:
    """In the order in which they were sized; they are listed by scenario, and then as the places have them."""
    done, waiting = {}, deque(sized)
    while waiting:
        release_memory()
        start_ahead(waiting, workers)
        each = waiting.popleft()
        title = f"publish {each.country}" + f" {each.scenario}" * (len(job.cases) > 1)
        done[each.scenario, each.country] = step("publish", title, each.finish)
    listed = [done[case.name, country] for case in job.cases for country in job.places.country.unique()]
    warnings = dict.fromkeys(text for part in listed for text in part.warnings)
    files = [path for part in listed for path in part.files]
    return Published([*files, write_index(listed, job.out, job.lang)], list(warnings))


def _scenario_run(
    job: RunJob, case: Case, dropped: int, warn_of: Callable[[list[Note]], None]
) -> ScenarioRun:
    results = run_results(case.name, job.places, job.db)
    prices = describe_prices(case.definition, results, Language(job.lang))
    warn_of(old_prices(results))
    return ScenarioRun(case.name, case.definition, summarise(results, dropped), prices, job.folder(case))


def run_now(job: RunJob, step: Step = at_once) -> Run:
    """The database is held for one step at a time, and each step keeps what it has finished."""
    heard: list[Note] = []

    def warn_once(notes: list[Note]) -> None:
        for each in notes:
            if each not in heard:
                warn(each)

    places, own_list = job.places, job.localities is not None
    # The largest goes first, so that it is drawn while the others are sized, and the last files are small.
    by_country = sorted(places.groupby("country", sort=False), key=lambda group: -len(group[1]))
    with heard_by(heard.append, too=True), local_workers() as workers:
        warn_once(list_notes(job.localities))
        for sizing in job.sizings:
            warn_once(sizing.pricing.notes)
        files = step("ingest", "ingest", partial(store_files, job.paths, job.db, job.options))
        holdings = step("check", "check", partial(check, job.db))
        if len(places) > MOST_PLACES_COPIED:  # their memory would count for more than their help
            workers.stop()
        dropped, outputs = [], list[RunOutputs]()
        drawers = workers if job.is_worth_a_worker and not on_a_cluster() else None
        for country, rows in by_country:
            start_ahead(outputs, drawers)
            step("build", f"build {country}", partial(build_places, rows, job.db, own_list))
            release_memory()
            work = partial(size_places, rows, job.sizings, job.db, places.locality_id)
            dropped.append(step("size", f"size {country}", work))
            release_memory()
            outputs += [
                RunOutputs(rows, case.name, job.lang, job.folder(case), Path(job.db)) for case in job.cases
            ]
        start_ahead(outputs, drawers)
        scenarios = [
            _scenario_run(job, case, sum(counts), warn_once)
            for case, *counts in zip(job.cases, *dropped, strict=True)
        ]
        published = _publish(job, step, outputs, drawers)
    first = scenarios[0]
    return Run(
        first.scenario,
        first.definition,
        files,
        holdings,
        first.sized,
        published,
        job.db,
        scenarios,
        heard,
        job.out,
    )
