"""Finding a place by the name or code that someone typed, or by where they pointed."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climate_db import embedded
from climate_db.countries import CODES_BY_WORD, COUNTRIES
from climate_db.errors import InputError
from climate_db.geometry import earth_centred_km
from climate_db.ids import among
from climate_db.names import fold
from climate_db.places import municipalities
from climate_db.places.regions import region_named

OWN, STORED, EMBEDDED = 0, 1, 2  # ranks
# A town this large keeps a name that it shares with its own region.
LARGE_TOWN = 20_000
# A town this many times larger than a village shares the village's name, if its own begins so.
FAR_LARGER = 20
# Islands that the list knows only by their one town.
_ISLAND_NAMES = {
    "geonames:4030754": "rapa nui|easter island",
    "geonames:3873019": "isla robinson crusoe|robinson crusoe",
}
_MUNICIPAL_TITLE = re.compile(r"^(municipio|municipalidad|comuna|distrito|alcaldia|municipality of)( del?)? ")
_CODE = re.compile(r"(?:municipality )?(?:(?P<title>[a-z]+) ?)?(?P<digits>[0-9]{1,6})")
_CODE_TITLES = CODES_BY_WORD | {fold(name): country for country, name in municipalities.CODE_NAMES.items()}


@dataclass(frozen=True)
class Match:
    place: pd.DataFrame  # one row, with the columns of `localities`
    namesakes: (
        pd.DataFrame
    )  # what else the query could mean, largest first; each `locality_id` can be searched
    typed: str  # the name, without the region and country that follow it
    label: str  # the locality or municipality taken, as `describe` writes it
    by: str  # what matched: id, code, name, municipality, region or other-name
    region: str | None = (
        None  # the region of that name, if the place is not its capital or is named otherwise
    )

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return iter((self.place, self.namesakes))


class UnknownPlace(InputError):
    def __init__(self, query: str, close: list[str], cause: str | None = None) -> None:
        advice = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
        super().__init__(f"{cause or f'No place is called {query!r}.'}{advice} Any position works with --at.")
        self.close = close


def describe(places: pd.DataFrame) -> list[str]:
    parts = places[["name", "region", "country"]].to_numpy(object)
    return [", ".join(part for part in row if isinstance(part, str) and part) for row in parts]


def _lists(names: pd.Series, name: str) -> pd.Series:
    return ("|" + names + "|").str.contains(f"|{name}|", regex=False)


def _within(entries: pd.DataFrame, qualifiers: Sequence[str]) -> pd.DataFrame:
    """Each qualifier is a country or a region; failing that, a province or a municipality."""
    listed = municipalities.table()
    for word in qualifiers:
        regions = [each for each in entries.region.dropna().unique() if fold(each) == word]
        if region := region_named(word):
            regions += [region, *["Lima Metropolitana"] * (region == "Lima")]
        inside = (entries.country == CODES_BY_WORD.get(word, "")) | entries.region.isin(regions)
        provinces = [each for each in listed.province.dropna().unique() if fold(each) == word]
        smaller = pd.concat([municipalities.named(word), listed[listed.province.isin(provinces)]])
        if not inside.any():
            inside = (entries.country + entries.municipality_code).isin(
                smaller.country + smaller.municipality_code
            )
        entries = entries[inside]
    return entries


def _unknown_code(query: str, countries: Sequence[str]) -> UnknownPlace:
    kinds = {each: f"{COUNTRIES[each].name['en']}'s {municipalities.CODE_NAMES[each]}" for each in countries}
    known = (f"{kind}, as in {municipalities.examples(each)}" for each, kind in kinds.items())
    return UnknownPlace(query, [], f"No municipality has the code {query!r}. Give {'; or '.join(known)}.")


class Gazetteer:
    """The user's own places among `stored` first, then the rest of `stored`, then the embedded list.

    Among equals the most populous comes first. Case and accents do not matter. A municipality is an entry
    too, under its own name and the id `municipality:cl-13114`, and leads to the place that stands for it.
    """

    def __init__(self, stored: pd.DataFrame | None = None) -> None:
        places = embedded.localities().assign(rank=EMBEDDED)
        for locality_id, names in _ISLAND_NAMES.items():
            places.loc[places.locality_id == locality_id, "other_names"] += f"|{names}"
        if stored is not None:
            is_own = ~among(stored.locality_id, places.locality_id)
            # By country, so that places which an earlier release did not have rank with their neighbours.
            built = places.country.isin(stored.country[~is_own].unique())
            own = stored[is_own].assign(rank=OWN, other_names="", region_capital=False)
            places = pd.concat(
                [own, places.assign(rank=np.where(built, STORED, EMBEDDED))], ignore_index=True
            )
        self._places = places
        localities = places.assign(row=places.index, people=places.population.astype(float), municipal=False)
        listed = municipalities.table().merge(
            localities[["locality_id", "row", "rank"]].astype({"row": float}), how="left"
        )
        municipal = listed.assign(
            locality_id="municipality:" + listed.country.str.lower() + "-" + listed.municipality_code,
            name=listed.municipality,
            people=listed.population_weight,
            rank=listed["rank"].fillna(EMBEDDED),
            region_capital=False,
            municipal=True,
        )
        entries = pd.concat([localities, municipal], ignore_index=True)
        entries = entries.sort_values(["rank", "people"], ascending=[True, False], ignore_index=True)
        self._entries = entries.assign(folded=list(map(fold, entries.name.tolist())))

    def _of(self, countries: str | Sequence[str]) -> pd.DataFrame:
        wanted = [countries] if isinstance(countries, str) else list(countries)
        return self._entries[self._entries.country.isin(wanted)] if wanted else self._entries

    def find(self, query: str, countries: str | Sequence[str] = ()) -> Match:
        """The place meant by an id, an official code or a name, which `, region` and `, country` may follow."""
        entries, typed = self._of(countries), query.partition(",")[0].strip()
        wanted_id = re.sub(r"^(?=\d+$)", "geonames:", query.strip()).casefold()
        short = entries[entries.locality_id.str.len() <= len(wanted_id)]  # folding them all is slow
        if len(found := short[short.locality_id.str.casefold() == wanted_id]):
            return self._match(found.sort_values("municipal", ascending=False), typed, "id")
        name, *qualifiers = map(fold, query.split(","))
        within = _within(entries, [word for word in qualifiers if word])
        # A name can hold a comma. After a region, a region's name is a place in it.
        match = self._named(entries, query.strip(), True) if qualifiers else None
        if name and (match := match or self._named(within, typed, within.region.nunique() > 1)):
            return match
        if code := _CODE.fullmatch(name):
            possible = [each for each in COUNTRIES if each in within.country.unique()]
            if code["title"] is None or code["title"] in _CODE_TITLES:
                possible = [each for each in possible if _CODE_TITLES.get(code["title"] or "", each) == each]
                if len(found := _with_code(within, code["digits"], possible)):
                    return self._match(found, typed, "code")
                raise _unknown_code(query, possible or list(COUNTRIES))
        raise UnknownPlace(query, self._close_to(name, entries) if name else [])

    def _match(self, found: pd.DataFrame, typed: str, by: str, region: str | None = None) -> Match:
        taken, label = found.iloc[0], describe(found.iloc[:1])[0]
        if pd.isna(taken.row):
            cause = f"termasol knows no position in {label} ({taken.municipality_code})."
            raise UnknownPlace(typed, [], cause)
        place = self._places.iloc[[int(taken.row)]].reset_index(drop=True)
        by = "municipality" if taken.municipal and by in ("name", "id") else by
        return Match(place, found.drop_duplicates("row").iloc[1:], typed, label, by, region)

    def _named(self, entries: pd.DataFrame, typed: str, may_be_region: bool) -> Match | None:
        name = fold(typed)
        also = _lists(entries.other_names, name)
        exact = entries[(entries.folded == name) | (also & entries.municipal)]
        if exact.empty and (bare := _MUNICIPAL_TITLE.sub("", name)) != name:
            exact = entries[
                entries.municipal & ((entries.folded == bare) | _lists(entries.other_names, bare))
            ]
        # "Acapulco" may mean Acapulco de Juárez, but "Valladolid" must not mean Morelia, which it once did.
        shortened = entries[also & (" " + entries.folded + " ").str.contains(f" {name} ", regex=False)]
        exact = pd.concat([_known_by_first_words(name, shortened, exact), exact])
        found = pd.concat([exact, shortened])

        region = region_named(name) if may_be_region else None
        capital = entries[entries.region_capital.astype(bool) & (entries.region == region)]
        if len(capital) and not (len(exact) and _keeps_name(exact.iloc[0], capital.iloc[0])):
            return self._match(pd.concat([capital, found]), typed, "region", region)
        if len(exact):
            taken = exact.iloc[0]
            heads_it = self._places.region_capital[taken.row] if pd.notna(taken.row) else False
            beside = len(capital) and not (heads_it and taken.region.startswith(region))
            return self._match(found, typed, "name", region if beside else None)
        others = pd.concat([shortened, entries[also]])
        return self._match(others, typed, "other-name") if name and len(others) else None

    def starting_with(self, typed: str, count: int, countries: str | Sequence[str] = ()) -> pd.DataFrame:
        """The largest places and municipalities that half a name or code could become; exact ones first."""
        name, *qualifiers = map(fold, typed.split(","))
        entries = self._of(countries)
        begun = (" " + entries.folded).str.contains(f" {name}", regex=False)
        exact = entries.folded == name
        if name.isdigit():
            begun |= entries.municipal & entries.municipality_code.str.startswith(name, na=False)
            exact |= entries.municipal & (entries.municipality_code == name)
        exact |= entries.region_capital.astype(bool) & (entries.region == region_named(name))
        offered = exact | begun | ("|" + entries.other_names).str.contains(f"|{name}", regex=False)
        entries = entries[offered & entries.row.notna()]
        for word in qualifiers:
            codes = [code for spelling, code in CODES_BY_WORD.items() if spelling.startswith(word)]
            regions = [r for r in entries.region.dropna().unique() if f" {word}" in f" {fold(r)}"]
            entries = entries[entries.country.isin(codes) | entries.region.isin(regions)]
        # A mere other name is often historic or foreign, so it yields to a like-sized place that bears the name.
        weight = np.select([exact[entries.index], begun[entries.index]], [100, 10], 1)
        order = entries.assign(own=entries["rank"] == OWN, weight=weight * entries.people.fillna(1))
        order = order.sort_values(["own", "weight"], ascending=False)
        # Of a town and its municipality, the town is offered, in the better position of the two.
        first = order.drop_duplicates("row").head(count).row
        return order.sort_values("municipal").drop_duplicates("row").set_index("row").loc[first].reset_index()

    def largest_in(self, west: float, south: float, east: float, north: float, count: int) -> pd.DataFrame:
        places = self._places
        inside = places.longitude.between(west, east) & places.latitude.between(south, north)
        return places[inside].sort_values("population", ascending=False).head(count)

    def nearest(self, latitude: float, longitude: float) -> pd.DataFrame:
        points_km = earth_centred_km(*self._places[["latitude", "longitude"]].to_numpy(float).T)
        here_km = earth_centred_km(np.array([latitude]), np.array([longitude]))
        return self._places.iloc[[np.square(points_km - here_km).sum(axis=1).argmin()]]

    def _close_to(self, name: str, entries: pd.DataFrame) -> list[str]:
        """Among `entries`; but first the very name, in a country or region that the search left out."""
        everywhere = self._entries.sort_values("people", ascending=False)
        largest = (
            everywhere[everywhere.index.isin(entries.index)].drop_duplicates("folded").set_index("folded")
        )
        longer = largest.index[(" " + largest.index + " ").str.contains(f" {name} ", regex=False)]
        close = list(dict.fromkeys([*longer[:2], *difflib.get_close_matches(name, largest.index, 4, 0.7)]))
        elsewhere = everywhere[everywhere.folded == name].head(1)
        return list(dict.fromkeys([*describe(elsewhere), *describe(largest.loc[close])]))


def _with_code(entries: pd.DataFrame, digits: str, countries: Sequence[str]) -> pd.DataFrame:
    """Those whose code was typed whole, then those whose leading zero may have been dropped."""
    listed = entries[entries.municipal & entries.country.isin(countries)]
    code = listed.municipality_code
    return pd.concat([listed[code == digits], listed[(code != digits) & (code == "0" + digits)]])


def _known_by_first_words(name: str, shortened: pd.DataFrame, exact: pd.DataFrame) -> pd.DataFrame:
    """Pachuca is the city of Pachuca de Soto, not a hamlet of that name; but Parral is Chile's comuna."""
    begins = (shortened.folded + " ").str.match(rf"((el|la|los|las) )?{re.escape(name)} ")
    dwarfs = shortened.people > FAR_LARGER * exact.people.fillna(0).to_numpy().max(initial=0)
    outranked = exact.municipal.any() or (exact["rank"] == OWN).any()
    return shortened[begins & dwarfs & (not outranked)].head(1)


def _keeps_name(entry: pd.Series, capital: pd.Series) -> bool:
    """Whether a place comes before the capital of a region of the same name."""
    at_home = entry.region.startswith(capital.region) if isinstance(entry.region, str) else False
    is_capital = entry.region_capital or entry.row == capital.row
    return bool(entry["rank"] == OWN or is_capital or (at_home and entry.people >= LARGE_TOWN))
