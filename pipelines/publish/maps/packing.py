"""Numbers and outlines made small enough to travel inside a page."""

from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np
import pandas as pd

UNITS_PER_DEGREE = 10_000  # a unit is about 11 m
_BITS, _MORE, _FIRST_CHARACTER = 5, 32, 63


def packed(numbers: np.ndarray, decimals: int = 0) -> str:
    """A column of numbers, or the rows of a table, as text that `unpack` in map-data.js reads.

    As in the encoded polyline format, each number is its difference from the one above, in units of the last
    digit, with its sign in the lowest bit and five bits to a character. Here the code 0 stands for no value.
    """
    table = np.asarray(numbers, float).reshape(len(numbers), int(np.prod(np.shape(numbers)[1:])))
    codes = np.zeros(table.shape, np.int64)
    for column, values in enumerate(table.T):
        held = np.isfinite(values)
        steps = np.diff((values[held].round(decimals) * 10**decimals).round().astype(np.int64), prepend=0)
        codes[held, column] = np.where(steps < 0, -2 * steps, 2 * steps + 1)
    return _encoded(codes)[0]


def _encoded(codes: np.ndarray) -> tuple[str, np.ndarray]:
    """And how many characters each code takes."""
    codes = codes.ravel()
    most_characters = int(codes.max(initial=0)).bit_length() // _BITS + 1
    characters, lengths = np.empty((len(codes), most_characters), np.uint8), np.ones(len(codes), np.uint8)
    for place in range(most_characters):
        more = (rest := codes >> _BITS * place) >= _MORE
        characters[:, place] = (rest.astype(np.uint8) & _MORE - 1) + np.uint8(_MORE) * more + _FIRST_CHARACTER
        lengths += more
    return characters[np.arange(most_characters) < lengths[:, None]].tobytes().decode(), lengths.astype(int)


def packed_degrees(degrees: np.ndarray) -> str:
    """(n, 2) of longitude and latitude."""
    return packed(degrees * UNITS_PER_DEGREE)


def packed_rings(outlines: Sequence[Sequence[np.ndarray]]) -> list[list[str]]:
    """`packed_degrees` of each ring of each outline, all at once."""
    rings = [ring for outline in outlines for ring in outline]
    starts = np.cumsum([0, *map(len, rings)])
    units = (np.concatenate([np.empty((0, 2)), *rings]) * UNITS_PER_DEGREE).round().astype(np.int64)
    steps, firsts = np.diff(units, axis=0, prepend=0), starts[:-1][np.diff(starts) > 0]
    steps[firsts] = units[firsts]
    text, lengths = _encoded(np.where(steps < 0, -2 * steps, 2 * steps + 1))
    texts = (text[a:b] for a, b in pairwise(np.append(0, lengths.cumsum())[2 * starts]))
    return [list(islice(texts, len(outline))) for outline in outlines]


def thinned(rings: Sequence[np.ndarray], most_points: int) -> list[np.ndarray]:
    """The rings with about `most_points` points in all, or fewer. One that shrinks to nothing comes back empty.

    All the points in a cell of a square lattice become their mean, whichever ring they belong to, so neighbours
    still share their border. The cell grows until few enough are left.
    """
    lengths = [len(ring) for ring in rings]
    if sum(lengths) <= most_points:
        return list(rings)
    points, ring_of = np.concatenate(rings), np.repeat(np.arange(len(rings)), lengths)
    first = np.diff(ring_of, prepend=-1) != 0
    cell_deg, (longitude, latitude) = 1 / UNITS_PER_DEGREE, points.T.copy()
    while True:
        cells = np.floor(longitude / cell_deg) * 2**26 + np.floor(latitude / cell_deg)  # exact in 53 bits
        kept = first | np.append(False, cells[1:] != cells[:-1])
        if np.count_nonzero(kept & ~first) <= most_points:
            break
        cell_deg *= 1.5
    cell = pd.factorize(cells)[0]
    means = np.column_stack([np.bincount(cell, axis) / np.bincount(cell) for axis in points.T])
    left = np.split(means[cell[kept]], np.flatnonzero(first[kept])[1:])
    return [ring if len(ring) > 3 else ring[:0] for ring in left]
