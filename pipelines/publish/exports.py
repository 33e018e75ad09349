"""Tables for other programs: CSV for Excel, GeoJSON for GIS."""

import json
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.publish.csv_files import write_csv

DECIMALS = 6
ROWS_AT_ONCE = 2_000


def write_results_csv(results: pd.DataFrame, path: Path, **same: str) -> None:
    """`same` are columns that have one text in every row."""
    first_row = np.zeros(len(results), np.int8)
    repeated = {name: pd.Categorical.from_codes(first_row, [text]) for name, text in same.items()}
    rows = pa.Table.from_pandas(results.round(DECIMALS).assign(**repeated), preserve_index=False, nthreads=1)
    with path.open("wb") as file:
        write_csv(rows, file)


def _geometry(longitude: float, latitude: float, polygons: Sequence[Sequence[np.ndarray]]) -> str:
    if not polygons:
        return f'{{"type":"Point","coordinates":[{longitude:.6f},{latitude:.6f}]}}'
    coordinates = [[ring.round(DECIMALS).tolist() for ring in rings] for rings in polygons]
    return json.dumps({"type": "MultiPolygon", "coordinates": coordinates}, separators=(",", ":"))


def write_geojson(
    results: pd.DataFrame,
    about: dict[str, str],
    path: Path,
    outlines: Sequence[Sequence[Sequence[np.ndarray]]] | None = None,
) -> None:
    """In WGS 84, one feature to a line: each row's polygons in `outlines`, or else its point."""
    head = json.dumps({"type": "FeatureCollection", **about}, ensure_ascii=False)
    geometries = map(_geometry, results.longitude, results.latitude, outlines or repeat(()))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(head.removesuffix("}") + ', "features": [')
        for first in range(0, len(results), ROWS_AT_ONCE):
            rows = results.iloc[first : first + ROWS_AT_ONCE]
            lines = rows.to_json(orient="records", lines=True, double_precision=DECIMALS, force_ascii=False)
            features = (
                f'\n{{"type":"Feature","geometry":{next(geometries)},"properties":{line}}}'
                for line in lines.rstrip("\n").split("\n")
            )
            file.write("," * bool(first) + ",".join(features))
        file.write("\n]}\n")
