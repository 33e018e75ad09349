"""The tables that ship with termasol. They are cached: do not change what these functions return."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from pyarrow.parquet import ParquetFile

from climate_db.geometry import Grid


def _table(name: str) -> pd.DataFrame:
    with (files("termasol_data") / name).open("rb") as file:
        return ParquetFile(file).read().to_pandas()  # pandas would import all of Arrow's datasets


@cache
def localities() -> pd.DataFrame:
    """The columns of the `localities` view, `region_capital`, and `other_names`: folded spellings joined by `|`."""
    return _table("localities.parquet")


@cache
def municipalities() -> pd.DataFrame:
    """As stored. `places.municipalities.table` adds the position of each one's main place."""
    return _table("municipalities.parquet")


@cache
def senamhi_catalogue() -> pd.DataFrame:
    """code, old_code, name, latitude, longitude, elevation_m, automatic, river."""
    return _table("senamhi_stations.parquet")


@cache
def grid(name: str) -> Grid:
    """One of the grids that data/SOURCES.md lists."""
    with (files("termasol_data") / "grids.npz").open("rb") as file, np.load(file) as arrays:
        return Grid(*(arrays[f"{name}.{part}"] for part in Grid._fields))


@cache
def outlines() -> dict[str, Any]:
    """`regions` (country, region, rings of [longitude, latitude]) and the rings of other countries' `land`."""
    return json.loads((files("termasol_data") / "outlines.json").read_text(encoding="utf-8"))
