"""Short hashes that tell whether a site's climate has changed."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from climate_db.climate.blend import ClimateField, SiteClimate
from climate_db.threads import ahead

SITES_AT_ONCE = 2048


def _arrays(holder: Any) -> Iterator[np.ndarray]:
    for field in fields(holder):
        value = getattr(holder, field.name)
        yield from _arrays(value) if is_dataclass(value) else [np.asarray(value)]


def _bytes_by_site(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind in "OU":  # as hashes, since the width of text depends on the other sites
        values = pd.util.hash_array(values.astype(object).ravel()).reshape(values.shape)
    return np.ascontiguousarray(values).reshape(len(values), -1).view(np.uint8)


def row_fingerprints(*arrays: np.ndarray, salt: str = "") -> np.ndarray:
    """One hash for each row of the arrays, which all have the same number of rows."""
    key = hashlib.blake2b(salt.encode()).digest()[:16]
    rows = np.concatenate([_bytes_by_site(values) for values in arrays], axis=1)
    return np.array([hashlib.blake2b(row, digest_size=12, salt=key).hexdigest() for row in rows], object)


def climate_fingerprints(climate: SiteClimate) -> np.ndarray:
    """Two sites' are equal only if every array of their climate is, bit for bit."""
    return row_fingerprints(*_arrays(climate))


def fingerprints_at(field: ClimateField, places: pd.DataFrame) -> np.ndarray:
    found = np.empty(len(places), object)
    parts = (slice(first, first + SITES_AT_ONCE) for first in range(0, len(places), SITES_AT_ONCE))
    for rows, hashed in ahead(lambda rows: climate_fingerprints(field.at(places.iloc[rows])), parts):
        found[rows] = hashed.result()
    return found
