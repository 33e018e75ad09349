"""Municipalities under their official codes, and the one that a position lies in.

A code is text, and is unique only with its country: 07101 is both Tuxtla Gutiérrez and Talca.
"""

import re
from functools import cache

import numpy as np
import pandas as pd

from climate_db import embedded
from climate_db.countries import COUNTRIES
from climate_db.geometry import earth_centred_km
from climate_db.names import fold
from climate_db.places import boundaries

CODE_DIGITS: dict[str, int] = {key: country.code["digits"] for key, country in COUNTRIES.items()}
CODE_NAMES: dict[str, str] = {key: country.code["name"] for key, country in COUNTRIES.items()}
_CODE = r"(cod(igo|e)?|clave|cve|id)"
COUNTRY_HEADERS = {key: country.code_headers.replace("CODE", _CODE) for key, country in COUNTRIES.items()}
CODE_HEADER = "|".join(
    [*COUNTRY_HEADERS.values(), rf"{_CODE} ?(del? )?mun(icipio|icipal)?|(municipality|municipio) {_CODE}"]
)
# These lost land to a municipio that is newer than the embedded outlines.
DIVIDED_MUNICIPIOS = (
    *("02001", "02002", "04001", "04004", "07080", "12012", "12023"),
    *("12041", "12053", "17022", "24028", "25006", "25011"),
)
GUESSES = ("nearest", "old-outline")  # among the values of municipality_source
# A position this near an embedded locality is that locality; and this near a new municipio's seat, is in it.
SAME_LOCALITY_KM = 0.25
NEW_SEAT_KM = 3.0
# Where no outline decides, a place with a municipality's name lies in it if its main place is this near.
NAMESAKE_KM = 10.0
COLUMNS = ["municipality", "municipality_code", "municipality_source", "population_weight"]


@cache
def table() -> pd.DataFrame:
    """The `municipalities` view, and `other_names`: folded spellings joined by `|`. Cached: do not change it."""
    places = embedded.localities()[["locality_id", "latitude", "longitude", "elevation_m"]]
    return embedded.municipalities().merge(places, how="left")


@cache
def _by_key() -> pd.DataFrame:
    return table().set_index(table().country + table().municipality_code)


@cache
def spellings() -> pd.Series:
    """Each folded name of a municipality, under its row of `table()`."""
    names = (table().municipality.map(fold) + "|" + table().other_names).str.split("|").explode()
    return names[names != ""].groupby(level=0).unique().explode().astype(str)


def named(name: str, country: str | None = None) -> pd.DataFrame:
    """The rows of `table()` with this name, whatever its case and accents. Names repeat, even in one region."""
    found = table().loc[spellings().index[spellings() == fold(name)]]
    return found if country is None else found[found.country == country]


def official_codes(values: pd.Series, country: str | pd.Series) -> pd.Series:
    """Codes as text, with the zeros that a spreadsheet took: 1001 is `01001`. Null where the country has none such."""
    countries = pd.Series(country, values.index, dtype="str")
    digits = values.astype("str").str.extract(r"^\s*'?0*([0-9]{1,6})(?:[.,]0+)?\s*$")[0]
    codes = pd.Series(index=values.index, dtype="str")
    for code, width in CODE_DIGITS.items():
        if (rows := countries == code).any():
            codes = codes.mask(rows, digits.str.zfill(width))
    return codes.where(_by_key().index.get_indexer(countries + codes) >= 0)


def countries_of_header(header: str) -> list[str]:
    """The countries whose codes a column can hold: `CVEGEO` is Mexico's alone, and `municipality_code` anyone's."""
    own = {key: country.code["own_words"] for key, country in COUNTRIES.items()}
    return [country for country, words in own.items() if re.search(words, fold(header))] or list(CODE_DIGITS)


def examples(country: str) -> str:
    """For a message: `01001 (Aguascalientes), …`."""
    listed = table()[table().country == country]
    shown = listed.iloc[[0, len(listed) // 2]]
    return ", ".join(shown.municipality_code + " (" + shown.municipality + ")")


def _query(
    known_km: np.ndarray, points_km: np.ndarray, balanced: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    from scipy.spatial import KDTree  # slow to import, and not needed to draw a map

    return KDTree(known_km, balanced_tree=balanced).query(points_km)


def _nearest(known: pd.DataFrame, points_km: np.ndarray) -> pd.DataFrame:
    distance_km, rows = _query(
        earth_centred_km(known.latitude.to_numpy(), known.longitude.to_numpy()), points_km
    )
    return known.iloc[rows].reset_index(drop=True).assign(distance_km=distance_km)


def _nearest_outline(country: str, points_km: np.ndarray) -> np.ndarray:
    shapes = boundaries.outlines(country)
    rings = [(code, polygon[0]) for code, polygons in shapes.items() for polygon in polygons]
    longitude, latitude = np.concatenate([ring for _, ring in rings]).T
    codes = np.repeat(np.array([code for code, _ in rings], object), [len(ring) for _, ring in rings])
    return codes[_query(earth_centred_km(latitude, longitude), points_km, balanced=False)[1]]


def codes_at(country: str, latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The municipality_code and municipality_source of positions that lie in this country, or on its shore."""
    points_km = earth_centred_km(latitude, longitude)
    code = boundaries.outline_at(country, latitude, longitude)
    outside = pd.isna(code)
    if outside.any():
        code[outside] = _nearest_outline(country, points_km[outside])
    source = np.where(outside, "nearest", "outline").astype(object)

    known = embedded.localities()[embedded.localities().country == country]
    if boundaries.LEVEL[country] == "province":
        for province, rows in pd.Series(code).groupby(code).indices.items():
            within = known[known.municipality_code.str.startswith(str(province))]
            code[rows] = _nearest(within, points_km[rows]).municipality_code
        source[:] = "nearest"
    nearest = _nearest(known, points_km)
    if country == "MX":
        divided = np.isin(code, DIVIDED_MUNICIPIOS)
        is_new = ~nearest.municipality_code.isin(boundaries.outlines(country).keys())
        at_new_seat = divided & is_new & (nearest.distance_km < NEW_SEAT_KM)
        source[divided] = "old-outline"
        code[at_new_seat], source[at_new_seat] = nearest.municipality_code[at_new_seat], "nearest"
    same = (nearest.distance_km < SAME_LOCALITY_KM) & (nearest.municipality_source != "inside")
    code[same], source[same] = nearest.municipality_code[same], nearest.municipality_source[same]
    return code, source


def _namesakes(places: pd.DataFrame) -> pd.Series:
    """By the places' own index, the code of the nearby municipality that each is named after, if there is one."""
    names = pd.DataFrame({"key": spellings()}).join(
        table()[["country", "municipality_code", "latitude", "longitude"]]
    )
    pairs = places.assign(key=places.name.map(fold), row=places.index).merge(
        names.dropna(), on=["key", "country"], suffixes=("_own", "")
    )
    own, listed = (
        earth_centred_km(pairs[f"latitude{side}"].to_numpy(float), pairs[f"longitude{side}"].to_numpy(float))
        for side in ("_own", "")
    )
    near = pairs.assign(km=np.linalg.norm(own - listed, axis=-1)).query("km < @NAMESAKE_KM")
    return near.sort_values("km").groupby("row").municipality_code.first()


def locate(places: pd.DataFrame) -> pd.DataFrame:
    """`places` with `COLUMNS`, from country, latitude and longitude; null outside the four countries.

    An official code that is there already is kept, as `given`. An empty region becomes the municipality's.
    """
    given = places.reindex(columns=["municipality_code", "region", "population"])
    country = places.country.astype("str")
    code = official_codes(given.municipality_code, country).to_numpy(object, na_value=None, copy=True)
    source = np.where(pd.isna(code), np.array(None), "given")
    at = places[["latitude", "longitude"]].to_numpy(float)
    for each in CODE_DIGITS:
        if (rows := (country == each).to_numpy() & pd.isna(code)).any():
            code[rows], source[rows] = codes_at(each, *at[rows].T)
    if "name" in places and (guessed := np.isin(source, GUESSES)).any():
        named = _namesakes(
            places[["name", "country", "latitude", "longitude"]].reset_index(drop=True)[guessed]
        )
        code[named.index], source[named.index] = named, "name"
    codes = pd.Series(code, places.index, dtype="str")
    found = _by_key().reindex(country + codes).set_axis(places.index)
    region = given.region.astype("str")
    return places.assign(
        region=region.where(region.notna() & (region != ""), found.region),
        municipality=found.municipality,
        municipality_code=codes,
        municipality_source=pd.Series(source, places.index, dtype="str"),
        population_weight=given.population.astype(float),
    )
