"""Projection, frames, colour classes, regional means and the grid, each against something independent."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.path import Path
from PIL import Image

from climate_db import embedded
from climate_db.countries import COUNTRIES
from pipelines.jobs.grid_cells import cell_sites
from pipelines.messages.language import Language
from pipelines.publish.columns import with_verdict
from pipelines.publish.maps import atlas
from pipelines.publish.maps.areas import regions_of
from pipelines.publish.maps.atlas import ATLASES, degrees_of
from pipelines.publish.maps.layers import Places
from pipelines.publish.maps.packing import thinned
from pipelines.publish.maps.scale import COLOURS, scale_of
from pipelines.publish.png import write_png

ENGLISH = Language()


def towns(country):
    return embedded.localities()[embedded.localities().country == country]


def haversine_km(one, other):
    (lam1, phi1), (lam2, phi2) = np.radians(one).T, np.radians(other).T
    half = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * np.sin((lam2 - lam1) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(half))


@pytest.mark.parametrize("country", COUNTRIES)
def test_the_scale_bar_holds_within_one_percent_in_every_direction(country):
    for frame in ATLASES[country].panels or (ATLASES[country].whole,):
        start = degrees_of(towns(country))
        start = start[frame.holds(start)]
        end = start + np.random.default_rng(0).normal(0, 0.2, start.shape)
        drawn_km = np.hypot(*(frame.project(end) - frame.project(start)).T)
        assert drawn_km == pytest.approx(haversine_km(start, end), rel=0.01)


@pytest.mark.parametrize("country", COUNTRIES)
def test_every_town_is_in_a_frame_and_every_region_has_an_outline(country):
    layout, places = ATLASES[country], towns(country)
    assert atlas.outside((*(layout.panels or (layout.whole,)), *layout.islands), places).empty
    assert set(places.region) == set(atlas.region_rings(country))
    assert atlas.cities(country, ENGLISH).population.min() > 20_000


def test_nubles_towns_lie_in_its_outline_and_concepcion_does_not():
    [ring], places = atlas.region_rings("CL")["Ñuble"], towns("CL")
    inside = Path(ring).contains_points(degrees_of(places))
    assert inside[places.region == "Ñuble"].mean() > 0.9
    assert not inside[places.name.isin(["Concepción", "Los Ángeles", "Linares"])].any()


@pytest.mark.parametrize(
    "column", ["solar_fraction", "investment", "heat_cost_per_kwh", "collectors", "temp_min_c"]
)
def test_every_number_lies_between_the_printed_limits_of_its_class(column):
    rng = np.random.default_rng(1)
    for _ in range(60):
        spread = 10 ** rng.uniform(-3, 7)
        numbers = spread * (rng.uniform(-2, 30) + rng.standard_t(3, rng.choice([1, 2, 7, 400])))
        scale = scale_of(column, numbers, ENGLISH)
        ticks = np.array([float(tick.replace(",", "").replace("−", "-") or "nan") for tick in scale.ticks])
        classes, shown = scale.classes(numbers), numbers.round(scale.decimals)
        assert len(set(scale.colours)) == len(scale.colours) <= 11
        if scale.discrete:
            assert ticks[classes] == pytest.approx(shown)
        else:
            assert not (shown < ticks[classes]).any() and not (shown > ticks[classes + 1]).any()


@pytest.mark.parametrize("column", ["solar_fraction", "payback_years", "ghi_kwh_m2_day"])
def test_classes_keep_their_order_in_grey(column):
    colours = to_rgba_array(scale_of(column, np.arange(101.0), ENGLISH).colours)[:, :3]
    steps = np.diff((colours**2.2 @ (0.2126, 0.7152, 0.0722)) ** (1 / 3))
    assert (steps > 0.03).all() or (steps < -0.03).all()


def test_a_region_is_its_peoples_mean_and_has_none_where_most_get_no_system():
    rows = [
        ("Maule", 300, 0.5), ("MAULE", 100, 0.9), ("Maule", None, 0.1), ("Maule", 100, np.nan),
        ("Aysén", 10, 0.4), ("Aysén", 990, np.nan),
        ("Norte Chico", None, 0.6), (None, None, 0.8),
    ]  # fmt: skip
    table = pd.DataFrame(rows, columns=["region", "population_weight", "solar_fraction"])
    table = table.assign(
        locality_id="user:x", feasible=table.solar_fraction.notna(), latitude=-29.9, longitude=-71.25
    )
    regions = regions_of("CL", Places(table, {}))
    assert list(regions.table.name) == ["Aysén", "Coquimbo", "Maule"]
    assert regions.numbers("solar_fraction") == pytest.approx([np.nan, 70, 60], nan_ok=True)
    assert list(regions.unpaid_percent) == [99, 0, 20] and list(regions.unpaid) == [True, False, False]


def test_the_verdict_tells_why_and_keeps_a_design_that_a_rule_chose(results):
    table = results[:4].assign(
        area_m2=[8, 0, 8, 0],
        npv=[5, 0, -5, 0],
        feasible=[True, False, False, False],
        warnings=[""] * 3 + ["unreachable"],
    )
    shown = with_verdict(table)
    assert list(shown.verdict) == ["pays", "never-pays", "loses-money", "outside-limits"]
    assert list(shown.area_m2.notna()) == list(shown.npv.notna()) == [True, False, True, False]


@pytest.mark.parametrize(("country", "size_deg"), [("CU", 0.1), ("CL", 0.3), ("MX", 2)])
def test_the_grid_has_one_site_in_every_cell_that_holds_land(country, size_deg):
    cells = [tuple(cell) for cell in np.floor(degrees_of(cell_sites(country, size_deg)) / size_deg)]
    assert len(cells) == len(set(cells))
    rng, missed = np.random.default_rng(2), []
    for ring in (ring for rings in atlas.region_rings(country).values() for ring in rings):
        points = rng.uniform(ring.min(axis=0), ring.max(axis=0), (40, 2))
        missed += {
            tuple(cell) for cell in np.floor(points[Path(ring).contains_points(points)] / size_deg)
        } - set(cells)
    assert missed == []


def test_an_area_takes_the_kit_that_most_of_its_people_get():
    rows = [("Maule", 60, "big", 1, 3.0), ("Maule", 50, "small", 1, 1.0), ("Maule", 50, "small", 1, 1.0),
            ("Aysén", 5, "small", 2, 2.0), ("Atacama", 9, None, None, None)]  # fmt: skip
    table = pd.DataFrame(rows, columns=["region", "population_weight", "kit", "collectors", "area_m2"])
    places = Places(
        table.astype({"collectors": "Int64"}).assign(
            locality_id="user:x", tank_l=100, latitude=-30, longitude=-71
        ),
        {},
    )
    assert places.kits == ["small", "2 × small", "big"]
    assert regions_of("CL", places).numbers("kit") == pytest.approx([np.nan, 1, 0], nan_ok=True)


@pytest.mark.parametrize(
    ("column", "better"), [("solar_fraction", 1), ("payback_years", -1), ("area_m2", -1)]
)
def test_a_difference_is_green_if_better_purple_if_worse_and_grey_if_none(column, better):
    rng = np.random.default_rng(5)
    for _ in range(40):
        numbers = np.append(
            0, 10 ** rng.uniform(-1, 3) * (rng.uniform(-2, 2) + rng.normal(size=rng.choice([3, 90])))
        )
        scale = scale_of(column, numbers, ENGLISH, difference=True)
        colours = np.array(scale.colours)[scale.classes(numbers)]
        red, green, _, _ = to_rgba_array(colours).T
        changed = colours != COLOURS["same"]
        assert not changed[0] and changed[np.abs(numbers) > max(0.2, np.ptp(numbers) / 10)].all()
        assert (np.sign(green - red) == better * np.sign(numbers))[changed].all()


def test_thinned_neighbours_keep_their_area_and_their_common_border():
    rng, heights = np.random.default_rng(6), np.linspace(0, 1, 5000)
    border = np.column_stack([0.5 + 0.1 * np.sin(9 * heights) + rng.normal(0, 1e-4, 5000), heights])
    west, east = (np.vstack([border, [[x, 1], [x, 0]], border[:1]]) for x in (0, 1))
    speck = np.array([[3, 3], [3.0001, 3], [3, 3.0001], [3, 3]]) + 1e-3
    left, right, gone = thinned([west, east, speck], 400)
    assert len(left) + len(right) <= 402 and len(gone) == 0
    points = rng.uniform(0.02, 0.98, (5000, 2))
    in_left, in_right, in_west = (Path(ring).contains_points(points) for ring in (left, right, west))
    assert (in_left != in_right).all() and (in_left == in_west).mean() > 0.995


def test_a_png_has_the_pixels_and_the_resolution_of_matplotlibs_own(tmp_path):
    figure = Figure((1.37, 1.11))
    figure.figimage(np.random.default_rng(0).random((150, 90, 3)))
    figure.text(0.5, 0.5, "Ñuñoa")
    figure.savefig(tmp_path / "theirs.png", dpi=150)
    write_png(figure, tmp_path / "ours.png", 150)
    with Image.open(tmp_path / "theirs.png") as theirs, Image.open(tmp_path / "ours.png") as ours:
        np.testing.assert_array_equal(ours, theirs.convert("RGB"))
        assert ours.info["dpi"] == theirs.info["dpi"]
    with Image.open(tmp_path / "ours.png") as ours:
        ours.verify()  # the checksums
