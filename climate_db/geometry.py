"""Distances on the Earth, and values on regular grids."""

from itertools import product
from typing import NamedTuple

import numpy as np

EARTH_RADIUS_KM = 6371.0


def earth_centred_km(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Cartesian points (…, 3). Up to 1,000 km apart, their distance is the great circle's within 0.1 %."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    return EARTH_RADIUS_KM * np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], -1)


def arc_km(chord_km: np.ndarray) -> np.ndarray:
    """The distance over the ground between earth-centred points that lie `chord_km` apart."""
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * EARTH_RADIUS_KM), 1))


def _either_side(degrees: np.ndarray, axis: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The index and the weight of the two nodes around each position."""
    position = np.asarray(np.interp(degrees, axis, np.arange(len(axis))))
    before = np.nan_to_num(position).astype(int)
    weight = 1 - (position - before)
    return [(before, weight), (np.where(before + 1 < len(axis), before + 1, before - 1), 1 - weight)]


class Grid(NamedTuple):
    """Values (latitude, longitude) or (latitude, longitude, month) on ascending axes."""

    latitudes: np.ndarray
    longitudes: np.ndarray
    values: np.ndarray

    @property
    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """The latitude and the longitude of every node."""
        latitude, longitude = np.meshgrid(self.latitudes, self.longitudes, indexing="ij")
        return latitude, longitude

    def at(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """Bilinear interpolation; beyond the grid, the value at its edge. An unknown position gives NaN."""
        latitude, longitude = np.broadcast_arrays(latitude, longitude)
        months = (..., *[None] * (self.values.ndim - 2))
        # SciPy would go over the sites once for each month, and is slow to import.
        corners = product(_either_side(latitude, self.latitudes), _either_side(longitude, self.longitudes))
        found = np.zeros(latitude.shape + self.values.shape[2:])
        for (row, of_row), (column, of_column) in corners:
            found += self.values[row, column].astype(float) * of_row[months] * of_column[months]
        return found

    def covers(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        south, north = self.latitudes[[0, -1]]
        west, east = self.longitudes[[0, -1]]
        return (latitude >= south) & (latitude <= north) & (longitude >= west) & (longitude <= east)
