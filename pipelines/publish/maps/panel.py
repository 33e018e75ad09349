"""One frame of a picture: ground, values, graticule, scale bar and names."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd
from matplotlib.path import Path

from pipelines.publish.maps import atlas, symbols
from pipelines.publish.maps.areas import Areas
from pipelines.publish.maps.atlas import Frame, degrees_of
from pipelines.publish.maps.canvas import Box, Canvas, outline, shortened, text_width
from pipelines.publish.maps.labels import Labels
from pipelines.publish.maps.layers import PARTLY_MEASURED, Cells
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.scale import COLOURS

NAME_PT, SMALL_PT = 6.5, 5.5
CLOSE_UP_KM = 150  # in a narrower frame, the regions' outlines are visibly coarser than the municipalities'


class Panel:
    def __init__(
        self, canvas: Canvas, chart: NationalMap, frame: Frame, left: float, top: float, width: float
    ) -> None:
        self.canvas, self.chart, self.frame = canvas, chart, frame
        self.pt_per_km = width / frame.width_km
        self.box = Box(left, top, left + width, top + frame.height_km * self.pt_per_km)
        self.close_up = frame.width_km < CLOSE_UP_KM
        self.labels = Labels(canvas, self.box)
        regions = atlas.region_rings(chart.country)
        self._regions = dict(zip(regions, self._visible(regions.values()), strict=True))
        self._country = outline([ring for rings in self._regions.values() for ring in rings])

    def on_page(self, degrees: np.ndarray) -> np.ndarray:
        centre = np.reshape(self.box, (2, 2)).mean(axis=0)
        return centre + self.frame.project(degrees) * (self.pt_per_km, -self.pt_per_km)

    def _visible(self, shapes: Iterable[list[np.ndarray]]) -> list[list[np.ndarray]]:
        """Of each shape's rings, those that reach into the frame, as they lie on the page."""
        shapes = list(shapes)
        drawn: list[list[np.ndarray]] = [[] for _ in shapes]
        if rings := [ring for shape in shapes for ring in shape]:
            points, ends = self.on_page(np.concatenate(rings)), np.cumsum([0, *map(len, rings)])
            low, high = (extreme.reduceat(points, ends[:-1]) for extreme in (np.minimum, np.maximum))
            owners = np.repeat(np.arange(len(shapes)), list(map(len, shapes)))
            for ring in np.flatnonzero(((high > self.box[:2]) & (low < self.box[2:])).all(axis=1)):
                drawn[owners[ring]].append(points[ends[ring] : ends[ring + 1]])
        return drawn

    def draw(self, month: int | None, mark_pt: float, graticule: bool = False) -> None:
        canvas, box, chart, layer = self.canvas, self.box, self.chart, self.chart.layer
        # Municipalities bring their own coast and borders.
        own_lines = isinstance(layer, Areas) and layer.kind != "regions" and layer.outlined.mean() > 0.5
        whole = isinstance(layer, Areas) and len(layer.table) == layer.count_in_country
        self._ground(graticule, border=not own_lines, land=not (own_lines and whole and self.close_up))
        lines_on_top = layer.kind != "places" or mark_pt < 3  # many small marks would bury them
        if not lines_on_top:
            canvas.shape(self._country, box, ec=COLOURS["region_line"], lw=0.3)

        classes = chart.scale.classes(layer.numbers(chart.view.value, month))
        basis = np.where(chart.value.shows_basis, layer.numbers(chart.value.rests_on, month), 0)
        unpaid = layer.unpaid & chart.value.shows_verdict
        looks = pd.DataFrame({"basis": np.where(basis >= PARTLY_MEASURED, basis, 0), "unpaid": unpaid})
        areas, marks = (
            looks.assign(fill=symbols.fills(classes, chart.scale.colours, unpaid, COLOURS[plain]))
            for plain in ("unpaid_area", "unpaid")
        )
        if layer.kind != "places" and not self.close_up:
            land = [_inside(ring, 3) for rings in self._regions.values() for ring in rings]
            self.labels.avoid(np.concatenate([np.zeros((0, 2)), *land]), 1.7)
        if isinstance(layer, Cells):
            self._cells(layer, areas)
        elif isinstance(layer, Areas):
            self._areas(layer, areas, (0.7 if graticule else 0.4) * own_lines)
            self._marks(
                layer.table, marks, layer.drawing_order[~layer.outlined[layer.drawing_order]], mark_pt
            )
        else:
            self.labels.avoid(self._marks(layer.table, marks, layer.drawing_order, mark_pt), mark_pt)
        if lines_on_top and not own_lines:
            canvas.shape(self._country, box, ec=COLOURS["ink"], lw=0.3 if graticule else 0.15, alpha=0.5)
        if chart.view.stations:
            points = self.on_page(degrees_of(chart.stations))
            symbols.draw_stations(canvas, points[box.holds(points)], 4.6 if graticule else 2.5, box)
        canvas.shape(outline([box.ring()]), ec=COLOURS["region_line"], lw=0.5, joinstyle="miter")

    def _ground(self, graticule: bool, border: bool, land: bool) -> None:
        canvas, box = self.canvas, self.box
        countries, regions = map(outline, self._visible(atlas.foreign_rings(self.chart.country)))
        canvas.shape(outline([box.ring()]), fc=COLOURS["sea"])
        canvas.shape(regions, box, ec=COLOURS["abroad_line"], lw=1.2)
        canvas.shape(regions, box, fc=COLOURS["abroad"], ec=COLOURS["abroad"], lw=0.5)
        canvas.shape(countries, box, fc=COLOURS["abroad"], ec=COLOURS["abroad_line"], lw=0.35)
        if graticule:
            self._graticule()
        if border:
            # The fill hides all but the outer half of this line, which leaves the national border.
            canvas.shape(self._country, box, ec=COLOURS["border"], lw=0.6 if graticule else 0.4)
        if land:
            canvas.shape(self._country, box, fc=COLOURS["land"], ec=COLOURS["land"], lw=0.15)

    def _marks(
        self, table: pd.DataFrame, looks: pd.DataFrame, rows: np.ndarray, mark_pt: float
    ) -> np.ndarray:
        """Draw these rows, the last on top, and return where those in the frame lie."""
        points = self.on_page(degrees_of(table)[rows])
        seen = self.box.holds(points)
        fill, basis, unpaid = (looks[name].to_numpy()[rows[seen]] for name in ("fill", "basis", "unpaid"))
        symbols.draw_places(self.canvas, points[seen], mark_pt, fill, basis, unpaid, self.box)
        return points[seen]

    def _areas(self, layer: Areas, looks: pd.DataFrame, region_line_pt: float) -> None:
        """Region by region: a line round each of its areas, whose fills then hide all but the region's border."""
        rings = self._visible(layer.rings if self.close_up else layer.coarse_rings)
        regions = layer.table.get("region", layer.table.name).fillna("")
        edge_pt = min(0.35, 0.05 + 0.5 * self.pt_per_km) if layer.kind != "regions" else 0
        shown = looks.assign(region=regions)[[bool(each) for each in rings]]
        shown_rows = shown.index.to_numpy()
        groups = shown.groupby(["region", *looks]).indices.items()
        for _, of_region in groupby(sorted(groups, key=itemgetter(0)), key=lambda group: group[0][0]):
            alike = {look[1:]: shown_rows[rows] for look, rows in of_region}
            if region_line_pt:
                rows = np.sort(np.concatenate(list(alike.values())))
                every = outline([ring for row in rows for ring in rings[row]])
                self.canvas.shape(every, self.box, ec=COLOURS["ink"], lw=region_line_pt + edge_pt)
            for (basis, unpaid, fill), rows in alike.items():
                shapes = [ring for row in rows for ring in rings[row]]
                symbols.draw_area(self.canvas, shapes, fill, basis, unpaid, self.box, edge_pt=edge_pt)

    def _cells(self, layer: Cells, looks: pd.DataFrame) -> None:
        cells = self.on_page(layer.corners())[:, [0, 1, 2, 3, 0]]
        seen = ((cells.max(axis=1) > self.box[:2]) & (cells.min(axis=1) < self.box[2:])).all(axis=1)
        for (basis, unpaid, fill), alike in looks[seen].groupby(list(looks)):
            # An SVG clips by a path or by a box, never by both, so the cells are cut to the frame here.
            rings = np.clip(cells[alike.index], self.box[:2], self.box[2:])
            symbols.draw_area(self.canvas, list(rings), fill, basis, unpaid, within=self._country)

    def locate(self, inset: Frame) -> None:
        """A rectangle round the ground that an inset enlarges, if that is in this frame."""
        centre = self.on_page(np.array([inset.longitude, inset.latitude]))
        if self.box.holds(centre):
            half = np.array([inset.width_km, inset.height_km]) * self.pt_per_km / 2
            for colour, width in (("white", 1.3), (COLOURS["ink"], 0.6)):
                ring = Box(*(centre - half), *(centre + half)).ring()
                self.canvas.shape(outline([ring]), ec=colour, lw=width, joinstyle="miter")

    def _graticule(self) -> None:
        step, frame, box, say = (
            atlas.ATLASES[self.chart.country].graticule_deg,
            self.frame,
            self.box,
            self.chart.say,
        )
        spread = np.linspace(-24, 24, 97)
        style = {"color": COLOURS["faint_ink"]}
        for along, centre, across in (
            (0, frame.longitude, frame.latitude),
            (1, frame.latitude, frame.longitude),
        ):
            for degree in np.arange(round(centre / step) - 5, round(centre / step) + 6) * step:
                pairs = np.column_stack([np.full_like(spread, degree), across + spread])
                line = self.on_page(pairs[:, ::-1] if along else pairs)
                if not box.holds(line).any():
                    continue
                self.canvas.line(line, box, ec="#9fb0bb", lw=0.25, alpha=0.7)
                side = "west" if not along else "south" if degree < 0 else "north" if degree else "equator"
                text = say(f"maps.degrees_{side}", degrees=abs(degree))
                if along and box.top + 3 < (y := np.interp(box.left, *line.T)) < box.bottom - 3:
                    self.canvas.text(box.left - 1.5, y, text, 5, ha="right", **style)
                if (
                    not along
                    and box.left + 8 < (x := np.interp(box.bottom, *line[::-1].T[::-1])) < box.right - 8
                ):
                    self.canvas.text(x, box.bottom + 4.5, text, 5, ha="center", **style)

    def scale_bar(self, share: float = 0.2) -> None:
        """In the bottom left corner: the roundest length within this share of the frame's width."""
        most_km = share * self.frame.width_km
        power = 10 ** np.floor(np.log10(most_km))
        km = power * max(step for step in (1, 2, 5) if step * power <= most_km)
        left, y, length = self.box.left + 6, self.box.bottom - 6, km * self.pt_per_km
        for part, colour in enumerate((COLOURS["ink"], "white")):
            half = Box(left + part * length / 2, y - 2, left + (part + 1) * length / 2, y)
            self.canvas.shape(outline([half.ring()]), fc=colour, ec=COLOURS["ink"], lw=0.4, joinstyle="miter")
        text = f"{self.chart.say.number(km)} km"
        self.labels.at(np.array([left + text_width(text, SMALL_PT) / 2, y - 6.5]), text, SMALL_PT, plate=True)
        self.labels.reserve(Box(left, y - 10, left + max(length, 24), y))

    def name_surroundings(self) -> None:
        for around in atlas.ATLASES[self.chart.country].surroundings:
            name, point = around.name[self.chart.say.code], self.on_page(np.array(around.at))
            if around.sea:
                self.labels.at(point, name, NAME_PT, color="#587a91", style="italic")
            else:
                self.labels.at(point, name.upper(), SMALL_PT, color="#75726b")

    def name_places(self, places: pd.DataFrame) -> None:
        """Those in the frame, and not under a label already."""
        points = self.on_page(degrees_of(places))
        seen = np.array([self.labels.free(_speck(point)) for point in points], bool)
        for point in points[seen]:
            self.labels.reserve(_speck(point))
        for point, name in zip(points[seen], places.name[seen], strict=True):
            self.labels.beside(point, name, NAME_PT)
        symbols.draw_dots(self.canvas, points[seen], 1.8 if self.chart.layer.kind == "places" else 2.6)

    def name_areas(self, most: int) -> None:
        """The most populous municipalities in the frame, each on its main place if there is room."""
        layer = self.chart.layer
        if isinstance(layer, Areas):
            table = layer.table.iloc[layer.drawing_order[::-1]]
            for point, name in zip(self.on_page(degrees_of(table)), table.name, strict=True):
                if most and self.box.holds(point):
                    most -= self.labels.at(point, shortened(name, 5, 50), 5, plate=True)

    def number_regions(self, numbers: dict[str, int], cities: pd.DataFrame) -> None:
        """Inside each region, clear of the cities; one too small for that has its number and name on a leader line."""
        if not numbers:
            return
        from scipy.spatial import KDTree  # slow to import

        small, towns = [], self.on_page(degrees_of(cities))
        for name, number in numbers.items():
            if not self._regions[name]:
                continue
            ring = max(self._regions[name], key=_area)
            points = _inside(ring, np.sqrt(_area(ring)) / 25)
            to_frame = np.minimum(points - self.box[:2], self.box[2:] - points).min(axis=1)
            room = np.minimum(KDTree(Path(ring).interpolated(6).vertices).query(points)[0], to_frame)
            heart, whole = points[room.argmax()], to_frame.min() > 0
            room[(np.abs(points[:, None] - towns) < 6).all(axis=2).any(axis=1)] = 0
            placed = room.max() > 3.5 and self.labels.at(
                points[room.argmax()], str(number), 6, True, weight="bold"
            )
            if whole and not placed:
                small.append((heart, f"{number} {name}"))
        for heart, text in small:
            self.labels.beside(heart, text, 6, least_reach=8, weight="bold")
            symbols.draw_dots(self.canvas, heart[None], 1.8)
            self.labels.reserve(Box(*(heart - 3), *(heart + 3)))


def _speck(point: np.ndarray) -> Box:
    return Box(*(point - 0.5), *(point + 0.5))


def _area(ring: np.ndarray) -> float:
    return abs(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2


def _inside(ring: np.ndarray, step: float) -> np.ndarray:
    """The points of a square lattice that lie within the ring."""
    axes = (np.arange(low, high, step) for low, high in zip(ring.min(axis=0), ring.max(axis=0), strict=True))
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    return points[Path(ring).contains_points(points)]
