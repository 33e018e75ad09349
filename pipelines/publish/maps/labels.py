"""Names set beside their places, clear of each other and of as many marks as can be."""

from typing import Any

import numpy as np

from pipelines.publish.maps.canvas import Box, Canvas, outline, shortened, text_width
from pipelines.publish.maps.scale import COLOURS

REACHES_PT = (3, 8, 15, 24, 34, 46, 60)
LONGEST_PT = 110
MOST_MARKS_WEIGHED = 20_000
_DIRECTIONS = np.array([(1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1)])


class Labels:
    """The lettering of one frame."""

    def __init__(self, canvas: Canvas, frame: Box) -> None:
        self._sheet, self._frame = canvas, frame
        self._taken: list[Box] = []
        self._marks, self._mark_size = np.zeros((0, 2)), 0.0

    def reserve(self, box: Box) -> None:
        self._taken.append(box)

    def avoid(self, marks: np.ndarray, size: float) -> None:
        self._marks, self._mark_size = marks[:: 1 + len(marks) // MOST_MARKS_WEIGHED], size

    def free(self, box: Box) -> bool:
        return bool(self._frame.holds(box.ring()).all()) and not any(
            box.meets(other) for other in self._taken
        )

    def _crossed(self, points: np.ndarray) -> bool:
        boxes = np.reshape(self._taken, (-1, 1, 4))
        return bool(((points > boxes[..., :2]) & (points < boxes[..., 2:])).all(axis=-1).any())

    def at(self, point: np.ndarray, text: str, size: float, plate: bool = False, **style: Any) -> bool:
        """Centred on the point, if there is room."""
        box = _box(point, text_width(text, size, style.get("weight", "normal")), size)
        if not self.free(box):
            return False
        self.reserve(box)
        if plate:
            self._sheet.shape(outline([box.ring()]), fc="white", alpha=0.78)
        self._sheet.text(point[0], point[1], text, size, ha="center", **style)
        return True

    def beside(self, point: np.ndarray, text: str, size: float, least_reach: float = 0, **style: Any) -> None:
        """On a leader line, where the label hides least. With no room anywhere, it is left out."""
        text = shortened(text, size, LONGEST_PT)
        width = text_width(text, size, style.get("weight", "normal"))
        near = self._marks[(np.abs(self._marks - point) < max(REACHES_PT) + width + size).all(axis=1)]
        reaches = np.repeat([reach for reach in REACHES_PT if reach >= least_reach], len(_DIRECTIONS))
        ranks = np.arange(len(reaches)) % len(_DIRECTIONS)
        directions = _DIRECTIONS[ranks]
        ends = (
            point + directions * (reaches + self._mark_size / 2)[:, None] / np.hypot(*directions.T)[:, None]
        )
        centres = ends + directions * np.where(directions[:, :1], (width / 2 + 1, 0), (0, 0.6 * size))
        covered = [_box(centre, width + self._mark_size, size + self._mark_size) for centre in centres]
        hidden = np.array([box.holds(near).sum() for box in covered])
        for best in np.argsort(hidden * self._mark_size**2 + 2.5 * reaches + ranks, kind="stable"):
            leader = np.linspace(point, ends[best], 2 + reaches[best] // 2)
            if self.free(_box(centres[best], width, size)) and not self._crossed(leader[1:]):
                self._sheet.line([point, ends[best]], ec="white", lw=1.0, alpha=0.7)
                self._sheet.line([point, ends[best]], ec=COLOURS["ink"], lw=0.4)
                self.at(centres[best], text, size, plate=True, **style)
                self._taken += [Box(*(step - 1), *(step + 1)) for step in leader]
                return


def _box(centre: np.ndarray, width: float, size: float) -> Box:
    half = np.array([width / 2 + 0.9, 0.6 * size])
    return Box(*(centre - half), *(centre + half))
