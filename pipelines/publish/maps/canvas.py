"""A page to draw on, measured in points from its top left corner. Its height is set when it is finished."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform, TransformedBbox

from pipelines.publish.maps.scale import COLOURS

LEADING = 1.35
MOST_VECTOR_MARKS = 25_000  # past this, an SVG or PDF holds the marks as an image
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def ring(self) -> np.ndarray:
        return np.array(self)[[[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]]]

    def holds(self, points: np.ndarray) -> np.ndarray:
        x, y = points[..., 0], points[..., 1]
        return np.asarray((x >= self.left) & (x <= self.right) & (y >= self.top) & (y <= self.bottom))

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def outline(rings: Sequence[np.ndarray]) -> Path:
    """Rings that end on their first point, as one shape."""
    ends = np.cumsum([len(ring) for ring in rings], dtype=int)
    if not len(ends):
        return Path(np.zeros((0, 2)))
    codes = np.full(ends[-1], Path.LINETO)
    codes[np.append(0, ends[:-1])], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    return Path(np.concatenate(rings), codes)


@lru_cache(maxsize=4096)
def _width_em(text: str, weight: str) -> float:
    font = FontProperties(family=["DejaVu Sans"], size=100, weight=weight)
    return text_to_path.get_text_width_height_descent(_UNPRINTABLE.sub(" ", text), font, False)[0] / 100


def text_width(text: str, size: float, weight: str = "normal") -> float:
    return _width_em(text, weight) * size


def shortened(text: str, size: float, room: float) -> str:
    if text_width(text, size) <= room:
        return text
    return shortened(text[: min(len(text) - 2, int(room / size * 3))] + "…", size, room)


def wrapped(text: str, size: float, room: float, weight: str = "normal") -> list[str]:
    space = text_width("n n", size, weight) - text_width("nn", size, weight)
    lines, used = [""], 0.0
    # A word too long for any line, such as a scenario's name, is cut into pieces.
    for word in re.findall(f"[^ ]{{1,{int(room / size)}}}", text):
        width = text_width(word, size, weight)
        if used and used + width > room:
            lines.append("")
            used = 0
        lines[-1] += word + " "
        used += width + space
    return [line.rstrip(" ") for line in lines]


class Canvas:
    def __init__(self, width: float) -> None:
        self.width = width
        self.figure = Figure()
        self._from_top = Affine2D().scale(1 / 72, -1 / 72)
        self.transform = self._from_top + self.figure.dpi_scale_trans

    def finish(self, height: float) -> Figure:
        self.figure.set_size_inches(self.width / 72, height / 72)
        self._from_top.translate(0, height / 72)
        return self.figure

    def _add(self, artist: Artist, clip: Box | None = None) -> Artist:
        """Later artists lie over earlier ones."""
        artist.set_zorder(len(self.figure.artists))
        self.figure.add_artist(artist)
        if isinstance(clip, Box):
            corners = Bbox.from_extents(*clip)
            artist.set_clip_box(TransformedBbox(corners, self.transform))
        return artist

    def shape(self, path: Path, clip: Box | None = None, within: Path | None = None, **style: Any) -> None:
        if len(path):
            style = {"fc": "none", "ec": "none", "lw": 0.0, "joinstyle": "round", "snap": False} | style
            patch = self._add(PathPatch(path, transform=self.transform, **style), clip)
            if within is not None:
                patch.set_clip_path(within, self.transform)

    def line(self, points: Any, clip: Box | None = None, **style: Any) -> None:
        self.shape(Path(points), clip, **style)

    def marks(
        self, points: np.ndarray, shapes: Sequence[Path], sizes: Any, clip: Box | None = None, **style: Any
    ) -> None:
        """`shapes` are one point across, and are drawn `sizes` times that."""
        if len(points):
            marks = PathCollection(
                shapes,
                np.square(np.atleast_1d(sizes)),
                offsets=points,
                offset_transform=self.transform,
                **style,
            )
            marks.set(transform=IdentityTransform(), snap=False, rasterized=len(points) > MOST_VECTOR_MARKS)
            self._add(marks, clip)

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """One line, whose capitals are centred on the height `y`."""
        style.setdefault("color", COLOURS["ink"])
        style.update(parse_math=False, size=size, transform=self.transform)
        self._add(Text(x, y + 0.36 * size, _UNPRINTABLE.sub(" ", text), **style))

    def paragraph(self, box: Box, text: str, size: float, weight: str = "normal", **style: Any) -> float:
        """Wrap text from the top of the box; return the height where it ends."""
        lines = wrapped(text, size, box.right - box.left, weight)
        for number, line in enumerate(lines):
            self.text(box.left, box.top + (number + 0.5) * LEADING * size, line, size, weight=weight, **style)
        return box.top + len(lines) * LEADING * size
