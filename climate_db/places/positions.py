"""What a position implies: its country, its clock and its height."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from climate_db import embedded
from climate_db.countries import COUNTRIES
from climate_db.geometry import earth_centred_km

SAME_PLACE_KM = 2.0
SAME_CLOCK_KM = 300.0
# Outlines are good to a few kilometres, so harbours and border posts can lie just outside them.
OUTLINE_TOLERANCE_KM = 20.0


@cache
def _locality_tree() -> KDTree:
    places = embedded.localities()
    return KDTree(earth_centred_km(places.latitude.to_numpy(), places.longitude.to_numpy()))


def nearest_locality(latitude: np.ndarray, longitude: np.ndarray) -> pd.DataFrame:
    """The embedded locality nearest each position, with `distance_km`."""
    distance_km, rows = _locality_tree().query(earth_centred_km(latitude, longitude))
    return embedded.localities().iloc[rows].reset_index(drop=True).assign(distance_km=distance_km)


@cache
def _rings() -> list[tuple[str, np.ndarray]]:
    regions = embedded.outlines()["regions"]
    return [(region["country"], np.array(ring)) for region in regions for ring in region["rings"]]


def country_at(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The code of one of termasol's countries; None elsewhere."""
    from matplotlib.path import Path

    nearest = nearest_locality(latitude, longitude)
    country = nearest.country.to_numpy(object, copy=True)
    country[nearest.distance_km >= SAME_PLACE_KM] = None
    points = np.column_stack([longitude, latitude])
    for code, ring in _rings():
        boxed = np.flatnonzero(((points >= ring.min(axis=0)) & (points <= ring.max(axis=0))).all(axis=1))
        if boxed.size:
            country[boxed[Path(ring).contains_points(points[boxed])]] = code
    for code in COUNTRIES:
        unplaced = np.flatnonzero(pd.isna(country))
        country[unplaced[_near_outline(code, latitude[unplaced], longitude[unplaced])]] = code
    return country


@cache
def _outline_tree(country: str) -> KDTree:
    """Points every few kilometres along the outlines of a country's regions, and its localities."""
    places = embedded.localities()[embedded.localities().country == country]
    points = [places[["longitude", "latitude"]].to_numpy()]
    for ring in (ring for code, ring in _rings() if code == country):
        along_deg = np.append(0, np.hypot(*np.diff(ring, axis=0).T).cumsum())
        steps = np.arange(0, along_deg[-1], 0.03)
        points.append(np.column_stack([np.interp(steps, along_deg, axis) for axis in ring.T]))
    longitude, latitude = np.concatenate(points).T
    return KDTree(earth_centred_km(latitude, longitude))


def _near_outline(country: str, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    if len(latitude) == 0:
        return np.zeros(0, bool)
    return _outline_tree(country).query(earth_centred_km(latitude, longitude))[0] < OUTLINE_TOLERANCE_KM


def lies_in(country: np.ndarray, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Whether each position is in the country said, or as near it as the outlines can tell."""
    inside = country_at(latitude, longitude) == country
    for code in COUNTRIES:
        doubtful = np.flatnonzero(~inside & (country == code))
        inside[doubtful] = _near_outline(code, latitude[doubtful], longitude[doubtful])
    return inside


def elevation_at_m(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """That of the locality at the position, else the terrain's; NaN beyond the embedded grids."""
    if len(latitude) == 0:
        return np.zeros(0)
    nearest = nearest_locality(latitude, longitude)
    terrain = embedded.grid("terrain_m")
    ground_m = np.where(terrain.covers(latitude, longitude), terrain.at(latitude, longitude).round(), np.nan)
    return np.where(nearest.distance_km < SAME_PLACE_KM, nearest.elevation_m, ground_m)


def standard_offset_hours(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The nearest locality's standard time, else that of the 15° band."""
    nearest = nearest_locality(latitude, longitude)
    return np.where(nearest.distance_km < SAME_CLOCK_KM, nearest.utc_offset_hours, np.round(longitude / 15))


def complete(places: pd.DataFrame) -> pd.DataFrame:
    """Fill country, elevation_m and utc_offset_hours where empty, and say in `elevation_source` if it was."""
    given = places.reindex(columns=["country", "elevation_m", "utc_offset_hours"])
    at = places.latitude.to_numpy(float), places.longitude.to_numpy(float)
    return places.assign(
        country=np.where(given.country.isna(), country_at(*at), given.country)
        if given.country.isna().any()
        else given.country,
        elevation_source=np.where(given.elevation_m.isna(), "terrain", "given"),
        elevation_m=np.where(given.elevation_m.isna(), elevation_at_m(*at), given.elevation_m).astype(float),
        utc_offset_hours=np.where(
            given.utc_offset_hours.isna(), standard_offset_hours(*at), given.utc_offset_hours
        ).astype(float),
    )


def terrain_range_m(latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest ground within about 10 km; NaN beyond the embedded grids."""
    terrain = embedded.grid("terrain_m")
    north, east = np.mgrid[-1:2, -1:2].reshape(2, 9, 1) / 12
    around_m = np.where(
        terrain.covers(latitude, longitude), terrain.at(latitude + north, longitude + east), np.nan
    )
    return around_m.min(axis=0), around_m.max(axis=0)


def at_sea(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Clearly so: no ground and no locality within some kilometres. False beyond the embedded grids."""
    no_ground = (terrain_range_m(latitude, longitude)[1] <= 0) & (
        embedded.grid("coast_km").at(latitude, longitude) == 0
    )
    return no_ground & (nearest_locality(latitude, longitude).distance_km.to_numpy() > OUTLINE_TOLERANCE_KM)
