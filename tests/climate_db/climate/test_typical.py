from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from climate_db.climate import sun
from climate_db.climate.clearness_classes import CLASSES, YEAR_ORDER
from climate_db.climate.months import months_from_means
from climate_db.climate.typical import class_days, mean_days, split_light, tilted_kwh_m2_day
from termasol_data.common_year import yearly_mean


@pytest.fixture(scope="module")
def months():
    rng = np.random.default_rng(1)
    latitude = rng.uniform(-56, 33, 200)
    ghi = rng.uniform(0.2, 0.8, (200, 12)) * sun.monthly_extraterrestrial_kwh_m2_day(latitude)
    low = rng.uniform(-10, 25, (200, 12))
    span = rng.uniform(3, 20, (200, 12))
    return months_from_means(latitude, ghi, low + span * rng.uniform(0.38, 0.52, (200, 12)), low, low + span)


@pytest.mark.parametrize(("latitude", "longitude"), [(-53.2, -70.9), (-12.0, -77.0), (32.6, -115.5)])
def test_extraterrestrial_energy_agrees_with_the_full_algorithm(latitude, longitude):
    minutes = pd.date_range("2022-06-20", periods=2880, freq="min")
    middles = (minutes + pd.Timedelta(seconds=30)).tz_localize("UTC")
    zenith = pvlib.solarposition.spa_python(middles, latitude, longitude).zenith
    exact = (
        (pvlib.irradiance.get_extra_radiation(middles) * np.cos(np.radians(zenith))).clip(lower=0).to_numpy()
    )
    hours = sun.Intervals.at(latitude, longitude, minutes[::60].to_numpy(), np.full(48, 60))
    assert hours.extraterrestrial_wm2() == pytest.approx(exact.reshape(48, 60).mean(axis=1), abs=5)


def test_typical_hours_sum_back_to_their_month(months):
    days = mean_days(class_days(months))
    assert days.ghi_wm2.sum(axis=(2, 3)) / 1000 == pytest.approx(months.ghi_kwh_m2_day, rel=1e-5)
    temp_c = days.temp_air_c[:, :, 0]
    assert temp_c.mean(axis=-1) == pytest.approx(months.temp_mean_c, abs=1e-4)
    assert temp_c.min(axis=-1) == pytest.approx(months.temp_min_c, abs=0.5)
    assert temp_c.max(axis=-1) == pytest.approx(months.temp_max_c, abs=0.5)
    assert np.isin(temp_c.argmax(axis=-1), [14]).all()


def test_beam_and_diffuse_add_up_and_the_night_is_dark(months):
    days = class_days(months)
    beam = days.dni_wm2 * np.cos(np.radians(days.sun_zenith_deg))
    assert np.allclose(beam + days.dhi_wm2, days.ghi_wm2, atol=0.01)
    assert days.dni_wm2.min() >= 0 and days.dhi_wm2.min() >= 0 and days.dni_wm2.max() < 1250
    assert not (days.ghi_wm2 * (days.sun_zenith_deg > 90.001)).any()


def test_the_year_of_classes_holds_the_months_energy_and_is_mildly_persistent(months):
    daily = class_days(months).ghi_wm2.sum(axis=-1).reshape(200, -1)[:, YEAR_ORDER] / 1000
    assert daily.mean(axis=1) == pytest.approx(yearly_mean(months.ghi_kwh_m2_day), rel=1e-5)
    assert 0.2 < np.corrcoef(YEAR_ORDER[1:] % CLASSES, YEAR_ORDER[:-1] % CLASSES)[0, 1] < 0.4


def test_tilted_irradiation_from_means_matches_pvlib_on_a_full_year():
    hours, site = pvlib.iotools.read_tmy3(
        Path(pvlib.__file__).parent / "data" / "723170TYA.CSV", coerce_year=1990
    )
    hours.index -= pd.Timedelta(minutes=30)
    place = pvlib.solarposition.ephemeris(hours.index, site["latitude"], site["longitude"])
    extra = pvlib.irradiance.get_extra_radiation(hours.index)
    light = (hours.dni, hours.ghi, hours.dhi, extra)
    plane = pvlib.irradiance.get_total_irradiance(
        36, 180, place.zenith, place.azimuth, *light, albedo=0.2, model="haydavies"
    )
    means = (
        hours.assign(plane=plane.poa_global).groupby(hours.index.month)[["ghi", "temp_air", "plane"]].mean()
    )
    latitude = np.array([site["latitude"]])
    months = months_from_means(latitude, means.ghi.to_numpy()[None] * 0.024, means.temp_air.to_numpy()[None])
    found = tilted_kwh_m2_day(mean_days(class_days(months)), latitude, np.array([[36.0]]))[0, :, 0]
    assert found == pytest.approx(means.plane.to_numpy() * 0.024, rel=0.07)
    assert found.mean() == pytest.approx(means.plane.mean() * 0.024, rel=0.02)


def test_a_sites_days_do_not_depend_on_the_sites_beside_it(months):
    together = class_days(months)
    for site in (0, 127, 128, 199):
        for whole, alone in zip(together, class_days(months[site : site + 1]), strict=True):
            np.testing.assert_array_equal(whole[site : site + 1] if whole.ndim == 4 else whole, alone)


@pytest.mark.parametrize("seed", range(5))
def test_the_calendar_agrees_with_pandas(seed):
    rng = np.random.default_rng(seed)
    dates = (rng.integers(-40_000, 40_000) + rng.integers(0, 10**seed, 300)).astype("datetime64[D]")
    assert sun.day_of_year(dates).tolist() == pd.DatetimeIndex(dates).day_of_year.tolist()
    np.testing.assert_array_equal(sun.month_of(dates), dates.astype("datetime64[M]"))


def test_the_diffuse_light_is_that_of_pvlibs_erbs():
    random, day = np.random.default_rng(2), np.arange(1, 366)[:, None]
    zenith = random.uniform(0, 95, (365, 24)).astype(np.float32)
    extra = pvlib.irradiance.get_extra_radiation(day)
    ghi = (random.uniform(0, 0.95, zenith.shape) * extra * np.cos(np.radians(zenith)).clip(0.02)).astype("f4")
    expected = pvlib.irradiance.erbs(ghi, zenith, day)
    found = split_light(sun.Sun(zenith, zenith, extra), ghi, ghi, None)
    assert expected["kt"].min() < 0.22 and expected["kt"].max() > 0.8
    np.testing.assert_allclose(found.dhi_wm2, expected["dhi"], atol=1e-3)
    np.testing.assert_allclose(found.dni_wm2, expected["dni"], atol=1e-2)
