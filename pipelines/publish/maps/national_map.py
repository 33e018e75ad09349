"""What a national map shows, whichever way it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipelines.messages.language import Language
from pipelines.publish import columns
from pipelines.publish.columns import VALUES, Value
from pipelines.publish.maps.areas import Areas, Divisions, Layer
from pipelines.publish.maps.layers import Cells, Places
from pipelines.publish.maps.scale import Scale, scale_of
from pipelines.publish.maps.view import MapView
from pipelines.publish.price_terms import describe_prices
from sizing.scenario import Scenario


class Baseline(NamedTuple):
    """The scenario that a map of differences subtracts."""

    scenario: str
    definition: Scenario


@dataclass(frozen=True)
class NationalMap:
    country: str
    say: Language
    view: MapView
    scenario: str
    definition: Scenario
    places: Places
    divisions: Divisions
    cells: Cells | None
    sources: pd.DataFrame  # all the stations and modelled series that inform the climate
    stale: int  # results older than the station data
    rule_methods: Sequence[str]  # the methods that size by a rule, and not by cost
    baseline: Baseline | None = None
    boundaries: str | None = None  # the name of the user's file of outlines
    rasters: Sequence[str] = ()  # the credits of those that the climate rests on

    @property
    def regions(self) -> Areas:
        return self.divisions.regions

    @property
    def municipalities(self) -> Areas | None:
        return self.divisions.municipalities

    @property
    def provinces(self) -> Areas | None:
        return self.divisions.provinces

    @property
    def layers(self) -> list[Layer]:
        return [
            each
            for each in (self.places, self.municipalities, self.provinces, self.regions, self.cells)
            if each
        ]

    @property
    def layer(self) -> Layer:
        if self.view.municipalities:
            return self.provinces or self.municipalities or self.places
        return self.cells or (self.regions if self.view.regions else self.places)

    @property
    def stations(self) -> pd.DataFrame:
        return self.sources[(self.sources.country == self.country) & ~self.sources.modelled.astype(bool)]

    @property
    def value(self) -> Value:
        return VALUES[self.view.value]

    @property
    def of_scenario(self) -> bool:
        """Whether the value shown depends on the scenario."""
        return self.value.of != "site"

    @cached_property
    def price_terms(self) -> str:
        return describe_prices(self.definition, self.places.table, self.say)

    @cached_property
    def scale(self) -> Scale:
        layer, column = self.layer, self.view.value
        return self.scale_for(layer, column, [layer.numbers(column, month) for month in self.view.months])

    def scale_for(self, layer: Layer, column: str, by_month: list[np.ndarray]) -> Scale:
        """The months share one, so that they can be compared."""
        places = layer if isinstance(layer, Places) else layer.places
        return scale_of(
            column,
            np.concatenate(by_month),
            self.say,
            means=isinstance(layer, Areas),
            names=places.kits if VALUES[column].named else (),
            difference=places.is_difference(column),
        )

    def heading(self, column: str) -> str:
        """Of a table's column, which holds the scenario's own figures."""
        return columns.heading(column, self.say, self.places.currency)

    def map_heading(self, column: str) -> str:
        return columns.heading(column, self.say, self.places.currency, self.places.is_difference(column))
