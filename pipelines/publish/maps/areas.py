"""Regions, provinces and municipalities, each with the mean of its localities weighted by population."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, islice

import numpy as np
import pandas as pd

from climate_db import embedded
from climate_db.geometry import earth_centred_km
from climate_db.names import fold
from climate_db.places import boundaries, municipalities
from pipelines.publish.columns import VALUES
from pipelines.publish.maps.atlas import degrees_of, region_rings
from pipelines.publish.maps.layers import Places
from pipelines.publish.maps.packing import thinned

MOST_COARSE_POINTS = 70_000  # for a whole country in view, where more would not show
Outline = list[list[np.ndarray]]  # polygons: each a ring of longitude and latitude, then those of its holes


@dataclass(frozen=True)
class Areas:
    kind: str  # regions, provinces or municipalities
    table: pd.DataFrame  # name, longitude and latitude; below regions, also code and region
    outlines: list[Outline]  # empty for an area that has none, which is drawn as a point
    places: Places
    member: np.ndarray  # each place's row of `table`, or −1
    count_in_country: int  # with those that hold none of the places

    def has(self, column: str) -> bool:
        return column != "population" and self.places.has(column)

    def numbers(self, column: str, month: int | None = None) -> np.ndarray:
        """As `Places.numbers`. A difference is that of the two scenarios' means."""
        own = self.summary_of(self.places, column, month)
        if self.places.baseline and self.places.is_difference(column):
            return own - self.summary_of(self.places.baseline, column)
        return own

    def summary_of(self, places: Places, column: str, month: int | None = None) -> np.ndarray:
        """The mean; of ranked categories, the rank that half the people reach; of kits, the one that most get."""
        numbers, value = places.own_numbers(column, month), VALUES[column]
        if value.named:
            shares = np.array([self._mean(numbers == rank) for rank in range(len(places.kits))])
            return np.where(np.isnan(self._mean(numbers)), np.nan, shares.argmax(axis=0))
        if value.categories:
            return np.sum(
                [self._mean(numbers >= rank) >= 0.5 for rank in range(1, len(value.categories))], 0, float
            )
        return self._mean(numbers)

    def _mean(self, numbers: np.ndarray) -> np.ndarray:
        within = self.member >= 0
        return weighted_means(numbers[within].astype(float), self.places.weights[within], self.member[within])

    @cached_property
    def unpaid(self) -> np.ndarray:
        return self._mean(self.places.unpaid) > 0.5

    @cached_property
    def unpaid_percent(self) -> np.ndarray:
        return whole_percent(self._mean(self.places.unpaid))

    @property
    def counts(self) -> np.ndarray:
        """Of the places in each."""
        return np.bincount(self.member + 1)[1:]

    @property
    def population(self) -> np.ndarray:
        return np.bincount(self.member + 1, self.places.weights)[1:]

    @cached_property
    def caveats(self) -> pd.Series:
        """The codes of the warnings that apply to at least half of each area's population, joined by commas."""
        of_place, texts = pd.factorize(self.places.table.warnings.fillna(""))
        flagged = pd.Series(texts).str.get_dummies(",")
        common = np.zeros((len(self.table), flagged.shape[1]), bool)
        for column, flags in enumerate(flagged.to_numpy().T):
            common[:, column] = self._mean(flags[of_place]) >= 0.5
        codes = flagged.columns.tolist()
        return pd.Series([",".join(compress(codes, row)) for row in common.tolist()])

    @cached_property
    def rings(self) -> list[list[np.ndarray]]:
        return [[ring for polygon in outline for ring in polygon] for outline in self.outlines]

    def thinned_rings(self, most_points: int) -> list[list[np.ndarray]]:
        """An area too small to show at that detail keeps its own rings."""
        left = iter(thinned([ring for rings in self.rings for ring in rings], most_points))
        return [[ring for ring in islice(left, len(own)) if len(ring)] or own for own in self.rings]

    @cached_property
    def coarse_rings(self) -> list[list[np.ndarray]]:
        return self.thinned_rings(MOST_COARSE_POINTS)

    @cached_property
    def outlined(self) -> np.ndarray:
        return np.array([bool(outline) for outline in self.outlines], bool)

    @cached_property
    def drawing_order(self) -> np.ndarray:
        """The most populous last."""
        return np.argsort(self.population, kind="stable")


Layer = Places | Areas


@dataclass(frozen=True)
class Divisions:
    """A country's areas that hold any of the places. Each kind is worked out when it is first drawn."""

    country: str
    places: Places
    own_outlines: Mapping[str, Outline] | None = None  # the user's, of municipalities

    @cached_property
    def regions(self) -> Areas:
        return regions_of(self.country, self.places)

    @cached_property
    def municipalities(self) -> Areas | None:
        """None where no place has a code."""
        outlines = boundaries.outlines(self.country) if self.own_outlines is None else self.own_outlines
        return municipalities_of(self.country, self.places, outlines)

    @cached_property
    def provinces(self) -> Areas | None:
        """Drawn in place of municipalities that have no outlines."""
        if self.own_outlines is not None or not self.municipalities:
            return None
        return provinces_of(self.country, self.municipalities, boundaries.outlines(self.country))


def whole_percent(share: np.ndarray) -> np.ndarray:
    """Some is never rounded to none, nor most to all."""
    return np.where(share % 1 > 0, np.clip(100 * share, 1, 99), 100 * share).round().astype(int)


def weighted_means(numbers: np.ndarray, weight: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each group from 0 up, over its numbers that are not NaN.

    NaN if those hold under half its weight: a few villages must not stand for a city where nothing is built.
    """
    held = np.bincount(group, weight * ~np.isnan(numbers))
    enough = 2 * held >= np.bincount(group, weight)
    return np.bincount(group, weight * np.nan_to_num(numbers)) / np.where(enough, held, np.nan)


def regions_of(country: str, places: Places) -> Areas:
    """The outlined regions that hold any of the places."""
    member, names = pd.factorize(_outlined_region(country, places.table), sort=True)
    table = pd.DataFrame({"name": names}).join(places.table[["latitude", "longitude"]].groupby(member).mean())
    outlines = [[[ring] for ring in region_rings(country)[name]] for name in names]
    return Areas("regions", table, outlines, places, member, len(region_rings(country)))


def municipalities_of(country: str, places: Places, outlines: Mapping[str, Outline]) -> Areas | None:
    """As in `municipal_results`, the user's own places count only in a municipality that has no other."""
    listed = municipalities.table().query("country == @country")
    codes, own = places.table.municipality_code, places.table.locality_id.str.startswith("user:")
    codes = codes.mask(own & codes.isin(codes[~own].unique()))
    return _coded(
        "municipalities",
        listed.assign(code=listed.municipality_code, name=listed.municipality),
        codes,
        places,
        outlines,
    )


def provinces_of(country: str, within: Areas, outlines: Mapping[str, Outline]) -> Areas | None:
    """For a country whose embedded outlines are those of the level above the municipality."""
    if boundaries.LEVEL[country] != "province":
        return None
    listed = municipalities.table().query("country == @country").sort_values("municipality_code")
    province = within.table.code.map(listed.set_index("municipality_code").outline_code)
    # A province's first municipality is its capital's.
    provinces = listed.assign(code=listed.outline_code, name=listed.province).drop_duplicates("code")
    return _coded("provinces", provinces, province.reindex(within.member), within.places, outlines)


def _coded(
    kind: str, listed: pd.DataFrame, codes: pd.Series, places: Places, outlines: Mapping[str, Outline]
) -> Areas | None:
    """Those of `listed` that hold any of the places, whose codes are `codes`."""
    table = listed[listed.code.isin(codes.dropna().unique())].sort_values("code", ignore_index=True)
    if table.empty:
        return None
    shapes = [outlines.get(code, []) for code in table.code]
    shown = table[["code", "name", "region", "latitude", "longitude"]]
    return Areas(kind, shown, shapes, places, pd.Index(table.code).get_indexer(codes), len(listed))


def _outlined_region(country: str, places: pd.DataFrame) -> pd.Series:
    """The outline that a place's region names, else the region of the nearest embedded locality."""
    outlined = {fold(name): name for name in region_rings(country)}
    given = places.region.fillna("")
    region = given.map({name: outlined.get(fold(name)) for name in given.unique()}).astype(object)
    if (unknown := region.isna()).any():
        from scipy.spatial import KDTree  # slow to import

        towns = embedded.localities()[embedded.localities().country == country]
        known, asked = (earth_centred_km(*degrees_of(each).T[::-1]) for each in (towns, places[unknown]))
        region[unknown] = towns.region.to_numpy(object)[KDTree(known).query(asked)[1]]
    return region
