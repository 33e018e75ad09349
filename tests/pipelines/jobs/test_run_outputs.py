"""A run's outputs are drawn ahead of their step, and only when they are out of date."""

import pytest

from pipelines.bulk.workers import Workers
from pipelines.jobs import run
from pipelines.publish import outputs

PLACES = "name,country,latitude,longitude\nHotel,CU,22.4,-79.96\nA,CL,-29.9,-71.2\nB,CL,-33.4,-70.6\n"


@pytest.fixture
def ran(here, monkeypatch):
    """Runs in this process, and gives the steps and the countries drawn, in order. A picture is its own name."""
    (here / "places.csv").write_text(PLACES)
    events = []

    def picture(name):
        def write(chart, folder, **_):
            events.extend([f"draw {chart.country}"] * (name == "map"))
            (path := folder / f"{chart.country.lower()}-{name}.png").write_text(name)
            return [path]

        return write

    monkeypatch.setattr(outputs, "write_overview", picture("overview"))
    monkeypatch.setattr(outputs, "write_picture", picture("map"))
    monkeypatch.setattr(Workers, "start", lambda *_: None)
    monkeypatch.setattr(run, "FEW_PLACES", 0)

    def run_once(*overrides, lang="en", before=lambda title: None):
        def step(kind, title, work):
            before(title)
            return work()

        events.clear()
        given = ["method=f-chart", *overrides]
        job = run.RunJob([], [], ["apartments"], given, [], "places.csv", "out", "t.duckdb", None, lang)
        return run.run_now(job, step).published.files, list(events)

    return run_once


def test_only_what_is_missing_changed_or_out_of_date_is_drawn_again(ran, here):
    both = ["draw CL", "draw CU"]
    files, drawn = ran()
    assert drawn == both and files[0].name == "cu-map.png" and files[-1].name == "index.html"
    contents = {path: path.read_bytes() for path in files if path.suffix != ".xlsx"}
    assert ran() == (files, [])

    (here / "out/cu-sizing.csv").write_text("edited")
    assert ran() == (files, ["draw CU"])
    (here / "out/cl-map.html").unlink()
    assert ran() == (files, ["draw CL"])
    assert {path: path.read_bytes() for path in contents} == contents

    assert ran("demand.people=20")[1] == both
    assert (here / "out/cl-sizing.csv").read_bytes() != contents[
        next(p for p in files if "cl-sizing.c" in p.name)
    ]


def test_a_folder_that_cannot_be_written_stops_the_run_only_after_all_is_sized(ran, here):
    steps = []
    (here / "out").write_text("a file")
    with pytest.raises(ValueError, match="Cannot write in"):
        ran(before=steps.append)
    assert steps[2:] == ["build CL", "size CL", "build CU", "size CU", "publish CL"]
