"""Colour classes with round limits. The palettes rise steadily in lightness, so they suit any eye and grey print."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pipelines.messages.language import Language
from pipelines.publish import columns
from pipelines.publish.columns import VALUES

MOST_CLASSES = 10
# Among many values, the few most extreme share the end classes instead of stretching the scale.
MANY, TAIL_PERCENT = 200, 0.5
COLOURS = {
    "sea": "#e3edf3",
    "abroad": "#e6e4df",
    "abroad_line": "#bdbab2",
    "land": "#fbfaf7",
    "region_line": "#8a8a8a",
    "border": "#555555",
    "ink": "#1c1c1c",
    "faint_ink": "#5f6468",
    "unpaid": "#c44500",
    "unpaid_area": "#f7e3d4",
    "no_value": "#c4c4c4",
    "same": "#efefe9",
    "station": "#ffffff",
}


@dataclass(frozen=True)
class Scale:
    breaks: list[float]  # a value on a break belongs to the class above it
    colours: list[str]
    ticks: list[str]  # one for each class if `discrete`, else one for each limit, empty at an open end
    discrete: bool
    decimals: int

    def classes(self, numbers: np.ndarray) -> np.ndarray:
        """Of the numbers as they are printed; −1 for no value."""
        found = np.searchsorted(self.breaks, numbers.round(self.decimals), side="right")
        return np.where(np.isnan(numbers), -1, found)


def _shades(palette: str, shares: np.ndarray) -> list[str]:
    import matplotlib as mpl  # slow to import, and not needed when every map is up to date

    return [mpl.colors.to_hex(colour) for colour in mpl.colormaps[palette](shares)]


@cache
def _colours(column: str, count: int) -> list[str]:
    value = VALUES[column]
    if column == "feasible":
        return [COLOURS["unpaid"], "#56b4e9"]
    reach = min(0.47, 0.2 * (count - 1))
    shares = 0.52 + np.linspace(-reach, reach, count) * (-1 if value.low_is_good else 1)
    return _shades("plasma" if value.of == "site" else "viridis", shares)


def _diverging(column: str, middles: np.ndarray) -> list[str]:
    """Green for a change for the better and purple for the worse, each darker with its size. Grey is no change."""
    gains = middles * (-1 if VALUES[column].low_is_good else 1)
    ranks = np.array([((gains * gain > 0) & (abs(gains) <= abs(gain))).sum() for gain in gains])
    depths = 0.08 + 0.38 * ranks / max(ranks.max(initial=0), 2)
    colours = _shades("PRGn", 0.5 + np.sign(gains) * depths)
    return [each if gain else COLOURS["same"] for each, gain in zip(colours, gains, strict=True)]


def _parted_at_zero(limits: np.ndarray, decimals: int) -> np.ndarray:
    """With a narrow class about zero, so that no change is not drawn as a small rise."""
    if limits[0] > 0 or limits[-1] < 0:
        return limits
    margin = max((limits[1] - limits[0]) / 10, 10.0**-decimals / 2)
    return np.union1d(limits[limits != 0], [-margin, margin])


def _limits(column: str, numbers: np.ndarray, decimals: int) -> np.ndarray:
    from matplotlib.ticker import MaxNLocator

    if column == "population":
        powers = np.log10(np.maximum([numbers.min(), numbers.max()], 1)).astype(int)
        return 10.0 ** np.arange(powers[0], powers[1] + 2)
    low, high = np.percentile(numbers, [TAIL_PERCENT, 100 - TAIL_PERCENT], method="nearest")
    if len(numbers) <= MANY or low == high:
        low, high = numbers.min(), numbers.max()
    last_digit = 10.0**-decimals
    locator = MaxNLocator(MOST_CLASSES, steps=[1, 2, 2.5, 5, 10], integer=True)
    ticks = np.asarray(locator.tick_values(round(low / last_digit), round(high / last_digit)))
    return (ticks * last_digit).round(decimals)


def scale_of(
    column: str,
    numbers: np.ndarray,
    say: Language,
    *,
    means: bool = False,
    names: Sequence[str] = (),
    difference: bool = False,
) -> Scale:
    """The scale that suits these numbers. `means` of whole things get a decimal; `names` are those of ranks."""
    value = VALUES[column]
    decimals = max(columns.decimals(column, numbers), means and column == "collectors")
    if value.is_category:
        names = names if value.named else [say(key).capitalize() for key in value.categories]
        ranks = np.unique(numbers[np.isfinite(numbers)]) if value.named else np.arange(len(names))
        ticks = [names[int(rank)] for rank in ranks]
        return Scale((ranks[1:] - 0.5).tolist(), _colours(column, len(ranks)), ticks, True, 0)
    numbers = numbers[np.isfinite(numbers)].round(decimals)
    distinct = np.unique(numbers)
    discrete = len(distinct) <= (MOST_CLASSES if value.stepped and not means else 1)
    marks = distinct if discrete else _limits(column, numbers, decimals)
    if difference and not discrete:
        marks = _parted_at_zero(marks, decimals)
    ticks = _printed(marks, say, decimals + 2 * difference, difference)
    between = (marks[1:] + marks[:-1]) / 2
    middles = marks if discrete else between
    colours = _diverging(column, middles) if difference else _colours(column, len(middles))
    if discrete:
        return Scale(between.tolist(), colours, ticks, True, decimals)
    if numbers.min() < marks[0]:
        ticks[0] = ""
    if numbers.max() > marks[-1]:
        ticks[-1] = ""
    return Scale(marks[1:-1].tolist(), colours, ticks, False, decimals)


def signed(number: float, say: Language, decimals: int, plus: bool) -> str:
    """With `plus`, a rise has a sign too."""
    number = round(number, decimals) + 0.0
    return "+" * bool(plus and number > 0) + say.number(number, decimals)


def _printed(marks: np.ndarray, say: Language, most_decimals: int, plus: bool) -> list[str]:
    """All with the digits that any needs; but differences, whose limits are uneven, each with its own."""
    needed = [
        next(
            d
            for d in range(most_decimals + 1)
            if math.isclose(mark, round(mark, d), rel_tol=1e-14, abs_tol=1e-9)
        )
        for mark in marks.tolist()
    ]
    return [
        signed(mark, say, digits if plus else max(needed), plus)
        for mark, digits in zip(marks, needed, strict=True)
    ]
