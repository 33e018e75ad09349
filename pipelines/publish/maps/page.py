"""The national map as one HTML file that works offline, with Leaflet inside it."""

import re
from importlib.resources import files
from typing import Any

import pandas as pd
from markupsafe import Markup

from climate_db import embedded
from climate_db.countries import TRANSLATED_PLACES
from climate_db.series import CAVEATS
from pipelines.publish import columns
from pipelines.publish.columns import VALUES
from pipelines.publish.maps import atlas, captions
from pipelines.publish.maps.areas import Areas, Layer
from pipelines.publish.maps.atlas import ATLASES, degrees_of
from pipelines.publish.maps.layers import Cells, Places
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.packing import UNITS_PER_DEGREE, packed, packed_degrees, packed_rings
from pipelines.publish.maps.scale import COLOURS
from pipelines.publish.templating import TEMPLATES

MOST_OUTLINE_POINTS = 300_000  # about 1.3 MB of the page; official outlines can have ten times as many
_WORDS = (
    *(
        f"key_{basis}_{rank}"
        for basis in ("ghi_basis", "temp_basis")
        for rank in ("measured", "partly", "modelled")
    ),
    *("no_value", "no_match", "nothing_to_colour"),
)


def _static(name: str) -> Markup:
    """A script or style sheet to put in the page, without its pointer to a source map that is not there."""
    text = (files("pipelines.publish") / "static" / name).read_text(encoding="utf-8")
    return Markup(re.sub(r"//# sourceMappingURL=.*", "", text))


def _series(chart: NationalMap, layer: Layer, column: str, months: tuple[int | None, ...]) -> dict[str, Any]:
    by_month = [layer.numbers(column, month) for month in months]
    scale = chart.scale_for(layer, column, by_month)
    return vars(scale) | {"numbers": [packed(numbers, scale.decimals) for numbers in by_month]}


def _codes(values: pd.Series) -> dict[str, Any]:
    codes, names = pd.factorize(values.fillna(""))
    return {"codes": packed(codes), "names": list(names)}


def _areas(chart: NationalMap, layer: Areas) -> dict[str, Any]:
    say, table, verdict = chart.say, layer.table, captions.unpaid(chart.places, chart.say)
    percents = pd.Series(layer.unpaid_percent)
    shares = {each: say("maps.share_of_people", verdict=verdict, percent=each) for each in percents.unique()}
    fine, coarse = map(packed_rings, (layer.thinned_rings(MOST_OUTLINE_POINTS), layer.coarse_rings))
    features = {
        "names": table.name.tolist(),
        "outlines": fine,
        "coarse": coarse if coarse != fine else None,
        "verdicts": _codes(percents.map(shares).where(percents > 0)),
        "unpaidKey": say("maps.key_unpaid_regions", verdict=verdict),
        "about": say("maps.regional_mean"),
        "warnings": _codes(layer.caveats),
    }
    if layer.kind == "regions":
        return features
    return features | {
        "codes": table.code.tolist(),
        "regions": _codes(table.region),
        "singular": captions.area_term(chart, layer.kind, "one").capitalize(),
        "order": packed(layer.drawing_order),
    }


def _points(chart: NationalMap, layer: Places) -> dict[str, Any]:
    table = layer.table
    features = {
        "regions": _codes(table.region),
        "verdicts": _codes(captions.verdicts(chart, layer)),
        "warnings": _codes(table.warnings),
        "unpaidKey": captions.unpaid(layer, chart.say),
    }
    if isinstance(layer, Cells):
        # The centre, since a point of land near a cell's edge could be rounded into the next cell.
        return features | {"sideDeg": layer.size_deg, "points": packed_degrees(layer.corners().mean(axis=1))}
    # A capital is found by its name in either language.
    listed = embedded.localities()[["locality_id", "name"]]
    listed = listed[listed.locality_id.isin(TRANSLATED_PLACES)].set_index("locality_id").name
    translated = table.locality_id[table.locality_id.isin(TRANSLATED_PLACES)]
    return features | {
        "names": table.name.tolist(),
        "aliases": {str(row): listed[place] for row, place in translated.items()},
        "municipalities": _codes(table.municipality),
        "order": packed(layer.drawing_order),
    }


def _layer(chart: NationalMap, layer: Layer) -> dict[str, Any]:
    places = layer if isinstance(layer, Places) else layer.places
    series = {
        column: {"year": _series(chart, layer, column, (None,))}
        | ({"months": _series(chart, layer, column, tuple(range(1, 13)))} if column in places.months else {})
        for column in VALUES
        if layer.has(column)
    }
    return {
        "kind": layer.kind,
        "note": " ".join([captions.coverage(chart, layer), *captions.method_notes(chart, layer)]),
        "unpaid": packed(layer.unpaid),
        "points": packed_degrees(degrees_of(layer.table)),
        "warningWords": captions.warnings_in_words(places, chart.say),
        "series": series,
    } | (_points(chart, layer) if isinstance(layer, Places) else _areas(chart, layer))


def _values(chart: NationalMap) -> dict[str, dict[str, Any]]:
    say, places = chart.say, chart.places
    return {
        column: {
            "name": columns.name(column, say, places.is_difference(column)),
            "heading": chart.map_heading(column),
            "unit": columns.unit(column, say, places.currency, places.is_difference(column)),
            "of": value.of,
            "restsOn": value.rests_on if value.shows_basis else None,
            "showsVerdict": value.shows_verdict,
            "isCategory": value.is_category,
            "isDifference": places.is_difference(column),
        }
        for column, value in VALUES.items()
        if places.has(column)
    }


def _named_points(places: pd.DataFrame) -> dict[str, Any]:
    return {"names": places.name.tolist(), "points": packed_degrees(degrees_of(places))}


def render_page(chart: NationalMap) -> str:
    say, country = chart.say, chart.country
    regions = [ring for rings in atlas.region_rings(country).values() for ring in rings]
    data = {
        "unitsPerDegree": UNITS_PER_DEGREE,
        "bounds": atlas.mainland_bounds(country),
        "regions": packed_rings([regions])[0],
        "abroad": packed_rings([[ring for rings in atlas.foreign_rings(country)[::-1] for ring in rings]])[0],
        "cities": _named_points(atlas.cities(country, say)),
        "stations": _named_points(chart.stations),
        "layers": {layer.kind: _layer(chart, layer) for layer in chart.layers},
        "values": _values(chart),
        "caveats": list(CAVEATS),
        "colours": COLOURS,
        "thousands": say.number(1000)[1:-3],
        "words": {key: say(f"maps.{key}") for key in _WORDS},
    }
    frames = (ATLASES[country].capital.frame, *atlas.insets(country, chart.places.table))
    return TEMPLATES.get_template("map.html").render(
        chart=chart,
        say=say,
        data=data,
        static=_static,
        title=say("maps.page_title", country=say(f"common.country_{country}")),
        systems=captions.synthetic(chart) + captions.systems(chart),
        layers={layer.kind: captions.layer_name(chart, layer) for layer in chart.layers},
        views=[(say("maps.whole_country"), data["bounds"])]
        + [(say.places(frame.name), frame.bounds()) for frame in frames],
        notes=[*captions.all_prices(chart), captions.climate(chart), captions.credit(chart, outlines=True)],
    )
