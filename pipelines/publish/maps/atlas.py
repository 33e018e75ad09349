"""How each country is laid out: its frames, their projection, its cities and its neighbours' names."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climate_db import embedded
from climate_db.countries import COUNTRIES, TRANSLATED_PLACES
from climate_db.geometry import EARTH_RADIUS_KM
from pipelines.messages.language import Language

MOST_INSETS = 6
SURROUNDINGS_KM = 2400
INSET_KM = (56.0, 40.0)


@dataclass(frozen=True)
class Frame:
    """A rectangle of ground, in Lambert's azimuthal equal-area projection about its own centre."""

    longitude: float
    latitude: float
    width_km: float
    height_km: float
    name: str = ""

    def project(self, degrees: np.ndarray) -> np.ndarray:
        """(…, 2) of longitude and latitude to km east and north of the centre."""
        lam, phi = np.radians(degrees[..., 0] - self.longitude), np.radians(degrees[..., 1])
        sin_0, cos_0 = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        sin_phi, cos_phi, cos_lam = np.sin(phi), np.cos(phi), np.cos(lam)
        k = EARTH_RADIUS_KM * np.sqrt(2 / (1 + sin_0 * sin_phi + cos_0 * cos_phi * cos_lam))
        north = cos_0 * sin_phi - sin_0 * cos_phi * cos_lam
        return np.stack([k * cos_phi * np.sin(lam), k * north], axis=-1)

    def holds(self, degrees: np.ndarray) -> np.ndarray:
        return (np.abs(self.project(degrees)) <= (self.width_km / 2, self.height_km / 2)).all(axis=-1)

    def bounds(self) -> list[list[float]]:
        """[[south, west], [north, east]], as Leaflet takes them. For small frames."""
        half_km = np.array([self.height_km, self.width_km / np.cos(np.radians(self.latitude))]) / 2
        half_deg = np.degrees(half_km / EARTH_RADIUS_KM)
        return [
            (np.array([self.latitude, self.longitude]) + side * half_deg).round(4).tolist()
            for side in (-1, 1)
        ]


class Capital(NamedTuple):
    """The inset of a capital, whose municipalities are too small to be seen on the country's map."""

    frame: Frame
    width_pt: float
    corner: list[float] | None = None  # across and down the country's frame, 0 to 1; None is below it


class Surrounding(NamedTuple):
    name: dict[str, str]  # by language
    at: list[float]  # longitude and latitude
    sea: bool = False


class Atlas(NamedTuple):
    whole: Frame
    capital: Capital
    graticule_deg: int
    months_across: int
    cities: list[str]  # as the embedded list names them, the capital first
    surroundings: tuple[Surrounding, ...]
    panels: tuple[Frame, ...] = ()  # of one height, in place of `whole` on a full page
    islands: tuple[Frame, ...] = ()


def _atlas(keys: dict[str, Any]) -> Atlas:
    kinds = {"panels": Frame, "islands": Frame, "surroundings": Surrounding}
    lists: dict[str, Any] = {
        name: tuple(kind(**each) for each in keys.get(name, ())) for name, kind in kinds.items()
    }
    capital = Capital(**keys["capital"])._replace(frame=Frame(**keys["capital"]["frame"]))
    return Atlas(**keys)._replace(whole=Frame(**keys["whole"]), capital=capital, **lists)


ATLASES = {code: _atlas(country.atlas) for code, country in COUNTRIES.items()}


def degrees_of(places: pd.DataFrame) -> np.ndarray:
    return places[["longitude", "latitude"]].to_numpy(float)


def local_names(places: pd.DataFrame, say: Language) -> pd.Series:
    translated = places.locality_id.map(
        {place: names[say.code] for place, names in TRANSLATED_PLACES.items()}
    )
    return places.name.mask(translated.notna(), translated)


def mainland_bounds(country: str) -> list[list[float]]:
    """[[south, west], [north, east]], as Leaflet takes them."""
    west, south, east, north = COUNTRIES[country].bounds_deg
    return [[south, west], [north, east]]


def cities(country: str, say: Language) -> pd.DataFrame:
    places, names = embedded.localities(), ATLASES[country].cities
    namesakes = places[(places.country == country) & places.name.isin(names)]
    largest = namesakes.sort_values("population", na_position="first").drop_duplicates("name", keep="last")
    found = largest.set_index("name", drop=False).loc[names].reset_index(drop=True)
    return found.assign(name=local_names(found, say))


@cache
def region_rings(country: str) -> dict[str, list[np.ndarray]]:
    regions = [region for region in embedded.outlines()["regions"] if region["country"] == country]
    return {region["region"]: [np.array(ring) for ring in region["rings"]] for region in regions}


@cache
def foreign_rings(country: str) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The outlines of the countries around, and the regions of termasol's other countries."""
    others = [code for code in COUNTRIES if code != country]
    regions = [ring for code in others for rings in region_rings(code).values() for ring in rings]
    frame = ATLASES[country].whole

    def near(rings: list[np.ndarray]) -> list[np.ndarray]:
        return [ring for ring in rings if np.abs(frame.project(ring)).max(axis=1).min() < SURROUNDINGS_KM]

    return near([np.array(ring) for ring in embedded.outlines()["land"]]), near(regions)


def outside(frames: tuple[Frame, ...], places: pd.DataFrame) -> pd.DataFrame:
    degrees = degrees_of(places)
    return places[~np.any([frame.holds(degrees) for frame in frames], axis=0)]


def insets(country: str, places: pd.DataFrame) -> tuple[Frame, ...]:
    """The country's islands, then a frame for each place that would be left off the page, as room allows."""
    atlas = ATLASES[country]
    found = atlas.islands
    strays = outside((*(atlas.panels or (atlas.whole,)), *found), places)
    while len(strays) and len(found) < MOST_INSETS:
        stray = strays.iloc[0]
        found += (Frame(stray.longitude, stray.latitude, *INSET_KM, stray["name"]),)
        strays = outside(found, strays)
    return found
