"""Where the processor time of the national run goes, beside the time that the aim allows on two cores.

Run `python -m benchmarks.stages`. The stages run in this process, without Prefect or workers. The start is measured
from outside, as a whole run of one place.
"""

import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.measure import termasol
from benchmarks.national import LEAST_OPTIMA_PER_SAM_DESIGN, sam_seconds
from climate_db.threads import THREADS
from pipelines.bulk.spread import local_workers
from pipelines.jobs import run
from sizing.heater import kernel_call

ONE_PLACE = "name,country,latitude,longitude\nHotel,CU,22.4,-79.96\n"


def start_seconds(folder: Path) -> float:
    (folder / "one.csv").write_text(ONE_PLACE)
    own_prefect = {"PREFECT_HOME": str(folder / "prefect"), "PREFECT_API_URL": ""}
    runs = [
        termasol(
            "run", "--localities", "one.csv", "--db", f"{n}.duckdb", "--out", n, cwd=folder, env=own_prefect
        )
        for n in range(3)
    ]
    return min(each.cpu_seconds for each in runs[1:])  # the first makes Prefect's history


def stage_seconds(folder: Path) -> tuple[Counter[str], int, int]:
    """And how many localities were sized, and how many years of the tank that took."""
    seconds, years, run_years = Counter[str](), [0], kernel_call.run_years

    def tank(*arguments):
        began, totals = time.thread_time(), run_years(*arguments)
        seconds["tank"] += time.thread_time() - began
        years[0] += len(totals)
        return totals

    def step(kind, title, work):
        began, done = time.process_time(), work()
        seconds[kind] += time.process_time() - began
        return done

    kernel_call.run_years, run.FEW_PLACES = tank, float("inf")
    with local_workers() as workers:
        workers.stop()
        for name, countries in (("warm", ["CU"]), ("whole", [])):
            seconds.clear()
            years[0] = 0
            places = str(folder / name), str(folder / f"{name}.duckdb")
            done = run.run_now(
                run.RunJob([], countries, ["apartments"], [], [], None, *places, None, "en"), step
            )
    return seconds, done.sized.localities, years[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        sam_s, start_s = sam_seconds(), start_seconds(Path(name))
        sam_s += sam_seconds()
        seconds, count, years = stage_seconds(Path(name))
    allowed_s = count * statistics.median(sam_s + sam_seconds()) / LEAST_OPTIMA_PER_SAM_DESIGN * THREADS
    parts = {
        "a run of one place, with Prefect's server": start_s,
        "the climate and its typical days, stored": seconds["build"],
        f"the tank, {years / count:.0f} years for each locality": seconds["tank"],
        "the rest of the sizing": seconds["size"] - seconds["tank"],
        "maps and tables": seconds["publish"],
    }
    parts["all"] = sum(parts.values())
    print(f"{THREADS} cores that never wait have {allowed_s:.1f} s of processor time for the aim")
    for words, taken_s in parts.items():
        print(f"{taken_s:5.1f} s {taken_s / allowed_s:5.0%}  {words}")


if __name__ == "__main__":
    main()
