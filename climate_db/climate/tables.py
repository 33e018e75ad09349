"""The climate of many sites as the long tables that the database holds."""

import numpy as np
import pyarrow as pa

from climate_db.climate.blend import SiteClimate, text_where
from climate_db.climate.months import HORIZON_AZIMUTHS_DEG
from climate_db.climate.typical import Days, class_days, mean_days, standard_tilts_deg, tilted_kwh_m2_day

_PLANES = np.array(["latitude-10", "latitude", "latitude+10", "wall"], object)  # as standard_tilts_deg


def _long(site_ids: np.ndarray, columns: dict[str, np.ndarray], keep: np.ndarray) -> pa.Table:
    """One row for each cell of `keep` (site, 12, …) that is true, with NaN as NULL."""
    site, month, *_ = np.ix_(*(np.arange(size, dtype=np.int32) for size in keep.shape))
    rows = slice(None) if keep.all() else keep.ravel()
    arrays = {
        name: pa.array(np.broadcast_to(values, keep.shape).ravel()[rows], from_pandas=True)
        for name, values in ({"site_id": site, "month": month + 1} | columns).items()
    }
    site_id = pa.DictionaryArray.from_arrays(arrays["site_id"], pa.array(site_ids, pa.string()))
    return pa.table(arrays | {"site_id": site_id})


def _horizons(site_ids: np.ndarray, horizon_deg: np.ndarray) -> pa.Table:
    shaded = horizon_deg.any(axis=1)
    return pa.table(
        {
            "site_id": pa.array(site_ids[shaded].repeat(horizon_deg.shape[1]), pa.string()),
            "azimuth_deg": np.tile(HORIZON_AZIMUTHS_DEG, shaded.sum()),
            "horizon_deg": horizon_deg[shaded].ravel(),
        }
    )


def climate_tables(
    site_ids: np.ndarray, climate: SiteClimate, classes: Days | None = None
) -> dict[str, pa.Table]:
    """monthly_climate, typical_days, tilted_irradiation and horizons. A month with no value has no row.

    `classes` are the climate's `class_days`, where they are at hand.
    """
    months = climate.months
    lit, warm = ~np.isnan(months.ghi_kwh_m2_day), ~np.isnan(months.temp_mean_c)
    values = ("ghi_kwh_m2_day", "clearness", "temp_mean_c", "temp_min_c", "temp_max_c", "mains_temp_c")
    monthly = {
        name: getattr(months, name)
        for name in (*values, "ghi_uncertainty", "temp_uncertainty_c", "temp_min_uncertainty_c")
    }
    for name in ("ghi_basis", "temp_basis", "nearest_station_km", "nearest_station_id"):
        monthly[name] = getattr(climate, name)
    for name in ("temp_min_c", "temp_max_c"):  # a station's borrowed extremes only shape its typical day
        monthly[name] = np.where(np.isnan(months.temp_min_uncertainty_c), np.nan, monthly[name])
    if climate.raster_credit is not None:
        monthly["raster_credit"] = text_where(climate.raster_credit != "", climate.raster_credit)[:, None]
    monthly["caveat"] = text_where(climate.caveat != "", climate.caveat)[:, None]

    days = mean_days(classes or class_days(months))
    hours = {name: getattr(days, name)[:, :, 0] for name in ("ghi_wm2", "dni_wm2", "dhi_wm2", "temp_air_c")}
    has_hours = ~(np.isnan(hours["ghi_wm2"]) & np.isnan(hours["temp_air_c"]))

    tilts_deg = standard_tilts_deg(months.latitude)
    plane = tilted_kwh_m2_day(days, months.latitude, tilts_deg)
    distinct = np.diff(tilts_deg, axis=1, append=np.inf) > 0
    return {
        "monthly_climate": _long(site_ids, monthly, lit | warm),
        "typical_days": _long(site_ids, {"hour": np.arange(24, dtype=np.int8), **hours}, has_hours),
        "tilted_irradiation": _long(
            site_ids,
            {"tilt_deg": tilts_deg[:, None], "poa_kwh_m2_day": plane.astype(float), "plane": _PLANES},
            lit[..., None] & distinct[:, None],
        ),
        "horizons": _horizons(site_ids, months.horizon_deg),
    }
