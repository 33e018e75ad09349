"""How a value, what it rests on and its verdict look: marks for localities, fills and hatches for areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from pipelines.publish.maps.canvas import Box, Canvas, outline
from pipelines.publish.maps.layers import MEASURED, PARTLY_MEASURED
from pipelines.publish.maps.scale import COLOURS

_MARKS = [MarkerStyle(mark) for mark in "osX^"]
_DISC, _SQUARE, _CROSS, _TRIANGLE = (mark.get_path().transformed(mark.get_transform()) for mark in _MARKS)
HATCHES = {PARTLY_MEASURED: "////", MEASURED: "////\\\\\\\\"}
UNPAID_HATCH = "-----"


def fills(classes: np.ndarray, colours: Sequence[str], unpaid: np.ndarray, unpaid_colour: str) -> np.ndarray:
    palette = np.array([*colours, COLOURS["no_value"]], object)
    return np.where(unpaid & (classes < 0), unpaid_colour, palette[classes])


def draw_places(
    canvas: Canvas,
    points: np.ndarray,
    size: float,
    fill: np.ndarray,
    basis: np.ndarray,
    unpaid: np.ndarray,
    clip: Box | None = None,
) -> None:
    """A rim for measurements, a square where they carry the value, a cross where solar does not pay."""
    kind = np.select([unpaid, basis == MEASURED], [2, 1], 0)
    rimmed = basis >= PARTLY_MEASURED
    of_point, colours = pd.factorize(fill)
    faces = to_rgba_array(list(colours))[of_point]
    # A darker edge keeps pale marks visible on the pale land, and parts those that touch.
    edges = np.where(rimmed[:, None], (0, 0, 0, 1), faces * (0.8, 0.8, 0.8, 1))
    canvas.marks(
        points,
        [(_DISC, _SQUARE, _CROSS)[each] for each in kind],
        size * np.array([1, 1.05, 1.2])[kind],
        clip,
        facecolors=faces,
        edgecolors=edges,
        linewidths=size * (np.where(rimmed, 0.115, 0.06) if rimmed.any() else 0.06),  # one width is quicker
    )


def draw_stations(canvas: Canvas, points: np.ndarray, size: float, clip: Box | None = None) -> None:
    canvas.marks(
        points,
        [_TRIANGLE],
        size,
        clip,
        facecolors=COLOURS["station"],
        edgecolors="black",
        linewidths=size / 8,
    )


def draw_dots(canvas: Canvas, points: np.ndarray, size: float) -> None:
    canvas.marks(points, [_DISC], size, facecolors=COLOURS["ink"], edgecolors="white", linewidths=size / 6)


def ink_on(colour: str) -> str:
    return "black" if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.45 else "white"


def draw_area(
    canvas: Canvas,
    rings: Sequence[np.ndarray],
    fill: str,
    basis: float,
    unpaid: bool,
    clip: Box | None = None,
    within: Path | None = None,
    edge_pt: float = 0,
) -> None:
    """With `edge_pt`, each ring has a line of a shade that shows against the fill."""
    shape = outline(rings)
    # An edge of the fill's own colour closes the hairline that smoothing leaves between neighbours.
    edge = 0.6 * np.array(to_rgb(fill)) + 0.4 * np.array(to_rgb(ink_on(fill))) if edge_pt else fill
    canvas.shape(shape, clip, within, fc=fill, ec=edge, lw=edge_pt or 0.25)
    # A PDF's hatch takes the opacity of the edge, so that has a colour though it has no width.
    if unpaid:
        canvas.shape(shape, clip, within, hatch=UNPAID_HATCH, ec=COLOURS["unpaid"], hatch_linewidth=0.8)
    if basis in HATCHES:
        canvas.shape(shape, clip, within, hatch=HATCHES[int(basis)], ec=ink_on(fill), hatch_linewidth=0.3)
