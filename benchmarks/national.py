"""The whole `termasol run`, from start to exit, beside SAM's time for one design; and a warm `termasol size`.

Run `python -m benchmarks.national [--large] [--dask local] [--stations FOLDER]`. It exits with 1 if a target is missed.
"""

import argparse
import statistics
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

from benchmarks.kernel import pvlib_years, sam_model
from benchmarks.measure import Usage, termasol
from benchmarks.release import released_command
from climate_db import embedded
from climate_db.places import positions

LARGE = 200_000
ROUNDS = 3
LEAST_OPTIMA_PER_SAM_DESIGN = 80
MOST_GB = 1.5
MOST_REPEAT_SHARE, MOST_SCENARIO_SHARE, MOST_SIZE_TO_IMPORTS = 0.40, 0.35, 1.3
# The second changes no design's heat, so its scenarios share their simulations.
SWEEPS = ("demand.people=50,40,60", "economics.discount_rate=0.08,0.05,0.12")
LOADING = """
from termasol.cli.main import tune_process
from termasol.cli.startup import load_models
tune_process()
load_models()
import pipelines.jobs.size
"""
SIZE_COMMANDS = (
    (None, ("size", "La Serena", "--db", "0.duckdb")),
    ([sys.executable], ("-c", LOADING)),
    ([sys.executable], ("-c", "import pandas, duckdb, pvlib")),
)


def sam_seconds() -> list[float]:
    return timeit.repeat(sam_model(pvlib_years()[0], 3.0).execute, number=1, repeat=11)


def write_synthetic_localities(path: Path) -> None:
    """Made-up places within some kilometres of the embedded ones, so in the same countries' proportions."""
    random = np.random.default_rng(0)
    places = embedded.localities().sample(2 * LARGE, replace=True, random_state=0)
    moved = {
        axis: (places[axis] + random.normal(0, 0.03, len(places))).round(5)
        for axis in ("latitude", "longitude")
    }
    places = places.assign(**moved, name=[f"Synthetic {number}" for number in range(len(places))])
    inside = positions.lies_in(
        *(places[column].to_numpy() for column in ("country", "latitude", "longitude"))
    )
    columns = ["name", "country", "latitude", "longitude", "population"]
    places[inside][columns][:LARGE].to_csv(path, index=False)


def show(title: str, usage: Usage) -> None:
    print(f"{title}: {usage.seconds:.1f} s, {usage.cpu_seconds:.1f} s of processor, {usage.peak_gb:.2f} GB")


def measure(folder: Path, given: argparse.Namespace) -> dict[str, bool]:
    """Each target in words, and whether it was met."""
    extra = ([given.stations.absolute()] if given.stations else []) + (
        ["--dask", given.dask] if given.dask else []
    )
    count = len(embedded.localities())

    def run(title: str, name: str, *arguments: object, program: list[str] | None = None) -> Usage:
        own_prefect = {"PREFECT_HOME": str(folder / "prefect"), "PREFECT_API_URL": ""}
        places = ("--db", f"{name}.duckdb", "--out", name)
        usage = termasol("run", *places, *extra, *arguments, cwd=folder, env=own_prefect, program=program)
        show(title, usage)
        return usage

    released = released_command("0.1.0", folder)
    for program in (None, released):  # compile the tank, and make Prefect's history
        run("Warming up", f"warm-{bool(program)}", "--country", "CU", program=program)
    # A shared machine's speed drifts, so each ratio is of neighbours in time, and the middle one counts.
    firsts, ratios = [], []
    for name in map(str, range(ROUNDS)):
        sam_s = sam_seconds()
        firsts.append(first := run(f"{count:,} localities, a new database", name))
        design_s = statistics.median(sam_s + sam_seconds())
        print(f"SAM: {design_s:.3f} s a design")
        again = run("Again, with nothing changed", name)
        further = []
        for number, sweep in enumerate(SWEEPS):
            swept = run(f"A sweep, {sweep}", f"sweep-{name}-{number}", "--sweep", sweep)
            further.append((swept.seconds / first.seconds - 1) / sweep.count(","))
        ratios.append((count / first.seconds * design_s, again.seconds / first.seconds, *further))
    optima, repeat, *further = np.median(ratios, axis=0)
    usual = sorted(firsts)[ROUNDS // 2]
    run("The scenario home", "home", "--scenario", "home")
    run("Release 0.1.0, with fewer outputs and losses", "released", program=released)
    size_s, loading_s, imports_s = np.transpose(
        [
            [
                termasol(*arguments, cwd=folder, program=program).seconds
                for program, arguments in SIZE_COMMANDS
            ]
            for _ in range(3 * ROUNDS)
        ]
    )
    imports = np.median(size_s / imports_s)
    print(f"Only loading the code of `size`: {np.median(loading_s / imports_s):.2f} times the imports")
    targets = {
        f"{optima:.0f} optima in one SAM design": optima >= LEAST_OPTIMA_PER_SAM_DESIGN,
        f"{usual.peak_gb:.2f} GB": usual.peak_gb < MOST_GB,
        f"{repeat:.0%} for a repeated run": repeat <= MOST_REPEAT_SHARE,
        **{
            f"{share:.0%} for each further scenario of {sweep}": share <= MOST_SCENARIO_SHARE
            for sweep, share in zip(SWEEPS, further, strict=True)
        },
        f"{imports:.2f} times the imports for a warm size": imports <= MOST_SIZE_TO_IMPORTS,
    }

    if given.large:
        write_synthetic_localities(folder / "large.csv")
        large = run(f"{LARGE:,} synthetic localities", "large", "--localities", "large.csv")
        print(f"Its database: {(folder / 'large.duckdb').stat().st_size / 1e9:.2f} GB")
        times = large.seconds / usual.seconds
        targets[f"{times:.1f} times the time for {LARGE / count:.1f} times the localities"] = (
            times <= LARGE / count
        )
        targets[f"{large.peak_gb:.2f} GB for {LARGE:,}"] = large.peak_gb < MOST_GB
    return targets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help=f"also {LARGE:,} synthetic localities")
    parser.add_argument("--dask", metavar="local|ADDRESS", help="passed to each run")
    parser.add_argument(
        "--stations", type=Path, metavar="FOLDER", help="station files for each run to ingest"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        targets = measure(Path(folder), given)
    for words, met in targets.items():
        print("met   " if met else "MISSED", words)
    sys.exit(not all(targets.values()))


if __name__ == "__main__":
    main()
