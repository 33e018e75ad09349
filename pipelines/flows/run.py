"""Starting the main job: what can be refused at once is, and then Prefect runs it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from climate_db.climate.blend import ClimateField
from climate_db.climate.records import Records
from climate_db.errors import DatabaseBusy, InputError
from climate_db.readers import Options
from climate_db.store.connection import database_path, writing
from climate_db.whole_files import prepare_folder
from climate_db.whole_files import sweep as sweep_folder
from pipelines.bulk.batches import Batch, size_batch
from pipelines.bulk.program import publisher_version, rules_version
from pipelines.bulk.spread import local_workers
from pipelines.flows.prefect_server import started_early
from pipelines.inputs.key_files import Overrides, override_texts
from pipelines.inputs.places import country_codes
from pipelines.jobs.ingest import Paths, as_paths
from pipelines.jobs.maps import DRAWING_MODULES
from pipelines.jobs.run import Run, RunJob
from pipelines.messages import progress
from pipelines.messages.language import Language
from pipelines.publish import DEFAULT_FOLDER


@contextmanager
def _workers(dask: str | None, job: RunJob) -> Iterator[None]:
    """Made ready while Prefect's server starts: the cluster, or else the tank, a worker and what every run reads."""
    if dask is not None:
        from pipelines.flows.cluster import dask_cluster

        with dask_cluster(dask):
            yield
        return
    progress.report("Starting Prefect")
    place = job.places[:1]
    size_batch((Batch(place, [job.sizings[0].at(place.index)]), ClimateField(Records.none()).at(place)))
    with local_workers() as workers:
        if job.is_worth_a_worker and not Path(job.out, "index.html").exists():
            workers.start(*DRAWING_MODULES)
        for cached in (rules_version, publisher_version):
            cached()
        yield


def run(
    paths: Paths = (),
    *,
    countries: str | Sequence[str] = (),
    scenario: str | Path | Sequence[str | Path] = "apartments",
    overrides: Overrides = (),
    sweep: str | Sequence[str] = (),
    localities: str | Path | None = None,
    out: str | Path = DEFAULT_FOLDER,
    db: str | Path | None = None,
    options: Options | None = None,
    lang: str = "en",
    dask: str | None = None,
) -> Run:
    """Ingest `paths`, check, build the climate, size every locality and publish, as a Prefect flow.

    It works offline with no paths. Files that cannot be read are in `Run.files.refused`; the rest go on.
    `localities` is a CSV file of the user's own places, sized in place of the embedded ones.
    Several scenarios, or a `sweep` such as `demand.people=2,4,6`, share one climate and get a folder each in `out`.
    `lang` is that of the maps. `dask` is "local" or a scheduler's address, and needs the extra of that name.
    """
    # Prefect takes seconds to start, so whatever can be refused at once is.
    job = RunJob(
        paths=[str(path) for path in as_paths(paths)],
        countries=country_codes(countries),
        scenarios=[scenario] if isinstance(scenario, str | Path) else list(scenario),
        overrides=override_texts(overrides),
        sweeps=[sweep] if isinstance(sweep, str) else list(sweep),
        localities=None if localities is None else str(localities),
        out=str(Path(out).expanduser()),
        db=str(database_path(db)),
        options=options,
        lang=Language(lang).code,
    )
    if dask is not None and find_spec("prefect_dask") is None:
        raise InputError(
            '--dask needs the extra of that name. In termasol\'s folder, run: pip install ".[dask]"'
        )
    _ = job.sizings  # reading the scenarios and their prices may refuse them
    prepare_folder(Path(job.out))
    with suppress(DatabaseBusy), writing(Path(job.db)):  # the tasks wait for a busy one
        pass

    with started_early():
        from pipelines.flows.run_flow import run_flow
        from pipelines.flows.runtime import prefect_session

        try:
            with _workers(dask, job), prefect_session():
                return run_flow(job)
        finally:  # a worker that was stopped leaves the file that it had begun
            for case in job.cases:
                sweep_folder(job.folder(case))
