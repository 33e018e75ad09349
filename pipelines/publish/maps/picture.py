"""The national map as a page for print: PNG, SVG or PDF."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from climate_db.whole_files import whole_file
from pipelines.publish.maps import atlas, captions, legend
from pipelines.publish.maps.areas import Areas
from pipelines.publish.maps.atlas import ATLASES, Capital, Frame
from pipelines.publish.maps.canvas import Box, Canvas, outline, shortened
from pipelines.publish.maps.national_map import NationalMap
from pipelines.publish.maps.panel import NAME_PT, Panel
from pipelines.publish.maps.scale import COLOURS
from pipelines.publish.png import write_png

DPI = 300
# 190 mm fits a report's page at full size; twelve Chiles need the page turned.
PAGE_PT, TURNED_PAGE_PT, MARGIN_PT = 540, 760, 14
GRATICULE_PT, INSET_PT, GAP_PT = 17, 70, 6
INSET_TITLE_PT, LEAST_LEGEND_PT = 11, 250
MOST_OWN_NAMES, MOST_NAMES_IN_CAPITAL = 30, 8
LEAST_IN_CAPITAL = 5  # localities or municipalities, for the capital to get an inset
# Text stays text in an SVG and a PDF, and the same map gives the same bytes.
_STYLE = {
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.hinting": "no_hinting",  # so that text is as wide as it was measured to be
    "svg.fonttype": "none",
    "svg.hashsalt": "termasol",
    "pdf.fonttype": 42,
}
_SAVING: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


def mark_pt(chart: NationalMap) -> float:
    """The fewer the marks, the larger."""
    layer = chart.layer
    if isinstance(layer, Areas):
        return float(np.clip(17 / max((~layer.outlined).sum(), 1) ** 0.225, 1.0, 2.6))
    return float(np.clip(17 / len(chart.places.table) ** 0.225, 1.0, 7.0))


def named_places(chart: NationalMap) -> pd.DataFrame:
    """A short list of the user's own places is named in full; otherwise the country's main cities are."""
    table, cities = chart.places.table, atlas.cities(chart.country, chart.say)
    if chart.view.regions:
        return cities[:5]
    return table if len(table) <= MOST_OWN_NAMES and not chart.cells else cities


def _region_numbers(chart: NationalMap) -> dict[str, int]:
    if not chart.view.regions:
        return {}
    ranked = legend.ranked_regions(chart)
    return {chart.regions.table.name[row]: rank for rank, row in enumerate(ranked, 1)}


def _capital(chart: NationalMap) -> Capital | None:
    """The capital's inset, if it would show more than the country's map does."""
    capital, layer = ATLASES[chart.country].capital, chart.layer
    crowded = capital.frame.holds(atlas.degrees_of(layer.table)).sum() >= LEAST_IN_CAPITAL
    return capital if crowded and layer.kind in ("places", "municipalities") else None


def _draw_inset(
    canvas: Canvas, chart: NationalMap, frame: Frame, left: float, top: float, width: float
) -> Box:
    """Its name, and the frame below it."""
    name = shortened(chart.say.places(frame.name), NAME_PT, width)
    canvas.text(left, top + 5, name, NAME_PT)
    panel = Panel(canvas, chart, frame, left, top + INSET_TITLE_PT, width)
    panel.draw(chart.view.months[0], max(mark_pt(chart), 3))
    panel.scale_bar()
    panel.number_regions(_region_numbers(chart), chart.places.table[:0])
    if frame is ATLASES[chart.country].capital.frame:
        panel.name_areas(MOST_NAMES_IN_CAPITAL)
    return panel.box._replace(top=top)


def _draw_capital_within(panel: Panel, capital: Capital) -> None:
    """On a white plate, in the corner of the country's frame that the atlas keeps for it."""
    size = np.array([1, capital.frame.height_km / capital.frame.width_km]) * capital.width_pt + (
        6,
        INSET_TITLE_PT + 4,
    )
    first, last = np.array(panel.box[:2]) + 4, np.array(panel.box[2:]) - 4 - size
    corner = first + (last - first) * capital.corner
    plate = Box(*corner, *(corner + size))
    panel.canvas.shape(
        outline([plate.ring()]), fc="white", ec=COLOURS["region_line"], lw=0.3, joinstyle="miter"
    )
    _draw_inset(panel.canvas, panel.chart, capital.frame, plate.left + 3, plate.top + 1, capital.width_pt)
    panel.labels.reserve(plate)


def _draw_country(canvas: Canvas, chart: NationalMap, room: Box) -> float:
    """The frames side by side, all to one scale."""
    frames = ATLASES[chart.country].panels or (ATLASES[chart.country].whole,)
    gaps = GRATICULE_PT * len(frames) + GAP_PT * (len(frames) - 1)
    pt_per_km = (room.right - room.left - gaps) / sum(frame.width_km for frame in frames)
    left, unnamed = room.left, named_places(chart)
    for frame in frames:
        panel = Panel(canvas, chart, frame, left + GRATICULE_PT, room.top, frame.width_km * pt_per_km)
        panel.draw(chart.view.months[0], mark_pt(chart), graticule=True)
        if capital := _capital(chart):
            panel.locate(capital.frame)
            if capital.corner:
                _draw_capital_within(panel, capital)
        if frame is frames[-1]:
            panel.scale_bar(0.3 if len(frames) > 1 else 0.18)
        panel.number_regions(_region_numbers(chart), unnamed)
        panel.name_surroundings()
        panel.name_places(unnamed)
        left, unnamed = panel.box.right + GAP_PT, atlas.outside((frame,), unnamed)
    return panel.box.bottom + 8


def _draw_months(canvas: Canvas, chart: NationalMap, room: Box) -> float:
    frame, across = ATLASES[chart.country].whole, ATLASES[chart.country].months_across
    width = (room.right - room.left + 3) / across - 3
    height = width * frame.height_km / frame.width_km + 14
    for index in range(12):
        left, top = room.left + index % across * (width + 3), room.top + index // across * height
        canvas.text(left, top + 5, captions.month_name(index + 1, chart.say).capitalize(), 7.5, weight="bold")
        panel = Panel(canvas, chart, frame, left, top + 11, width)
        panel.draw(index + 1, 0.45 * mark_pt(chart))
        if index == 12 - across:
            panel.scale_bar(0.3)
    return panel.box.bottom


def _draw_legend(canvas: Canvas, chart: NationalMap, insets: tuple[Frame, ...], room: Box) -> float:
    """The scale above the keys, with insets to their right. With no inset, or many, it is beside the keys."""
    capital = _capital(chart) if len(chart.view.months) == 1 else None
    right, bottom = room.right + GAP_PT, room.top
    if tall := capital is not None and capital.corner is None:
        box = _draw_inset(
            canvas, chart, capital.frame, room.right - capital.width_pt, room.top, capital.width_pt
        )
        right, bottom = box.left, box.bottom
    down = 2 if tall else 1
    for first in reversed(range(0, len(insets), down)):
        right, top = right - INSET_PT - GAP_PT, room.top
        for frame in insets[first : first + down]:
            top = _draw_inset(canvas, chart, frame, right, top, INSET_PT).bottom + GAP_PT
        bottom = max(bottom, top - GAP_PT)
    if room.left + LEAST_LEGEND_PT < right < room.right:
        narrow = room._replace(right=right - 10)
        top = legend.draw_scale(canvas, chart, narrow) + 4
        return max(bottom, legend.draw_keys(canvas, chart, narrow._replace(top=top)))
    room, middle = room._replace(top=bottom + GAP_PT * (bottom > room.top)), room.left + 315
    scale_end = legend.draw_scale(canvas, chart, room._replace(right=middle - 10))
    return max(scale_end, legend.draw_keys(canvas, chart, room._replace(left=middle)))


def below(canvas: Canvas, top: float) -> Box:
    return Box(MARGIN_PT, top, canvas.width - MARGIN_PT, np.inf)


def draw_title(canvas: Canvas, title: str, subtitles: list[str]) -> float:
    top = canvas.paragraph(below(canvas, MARGIN_PT - 3), title, 13, "bold")
    for line in subtitles:
        top = canvas.paragraph(below(canvas, top + 0.5), line, 7.5, color="#3c4043")
    return top


def finish_with_notes(
    canvas: Canvas, chart: NationalMap, notes: list[str], drawn: tuple[Frame, ...], top: float
) -> Figure:
    """The notes, a count of the places that lie outside the frames `drawn`, and the credit."""
    if chart.layer.kind == "places" and (left_out := len(atlas.outside(drawn, chart.places.table))):
        notes = [*notes, chart.say("maps.left_out", count=chart.say.number(left_out))]
    canvas.line([(MARGIN_PT, top), (canvas.width - MARGIN_PT, top)], ec="#c8ccd0", lw=0.4)
    for note in notes:
        top = canvas.paragraph(below(canvas, top + 3), note, 6.5, color="#3c4043")
    credit = f"{captions.credit(chart, chart.view.municipalities)} {chart.say('maps.projection')}"
    top = canvas.paragraph(below(canvas, top + 3), credit, 6, color=COLOURS["faint_ink"])
    return canvas.finish(top + MARGIN_PT - 3)


def compose(chart: NationalMap) -> Figure:
    view, country = chart.view, ATLASES[chart.country]
    by_month = len(view.months) > 1
    canvas = Canvas(TURNED_PAGE_PT if by_month and country.months_across == 12 else PAGE_PT)
    top = draw_title(canvas, captions.title(chart), captions.subtitles(chart))
    top = (_draw_months if by_month else _draw_country)(canvas, chart, below(canvas, top + 6))
    as_points = chart.places.table[: None if chart.layer.kind == "places" else 0]
    insets = () if by_month else atlas.insets(chart.country, as_points)
    top = _draw_legend(canvas, chart, insets, below(canvas, top + 7))
    if view.regions and not by_month:
        top = legend.draw_regions(canvas, chart, below(canvas, top + 6))
    frames = (country.whole,) if by_month else (*(country.panels or (country.whole,)), *insets)
    return finish_with_notes(canvas, chart, captions.notes(chart), frames, top + 6)


def write_pictures(
    chart: NationalMap, paths: list[Path], layout: Callable[[NationalMap], Figure] = compose, dpi: int = DPI
) -> None:
    """Each in the format that its suffix names."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = layout(chart)
        for path in paths:
            kind = path.suffix[1:]
            with whole_file(path) as scratch:
                if kind == "png":
                    write_png(figure, scratch, dpi)
                else:
                    figure.savefig(scratch, format=kind, dpi=dpi, **_SAVING[kind])
        figure.clear()  # its parts refer to one another, and would wait for the garbage collector
