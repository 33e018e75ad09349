"""Work that the scenarios of a sweep share. Each thing is kept under all that it was worked out from."""

from collections.abc import Callable, Hashable
from itertools import compress

import numpy as np

from sizing.heater.plane import Plane, plane_of_array
from sizing.heater.shade import Shade
from sizing.scenario import Collector
from sizing.weather import WeatherDays

# Past these, older ones are forgotten. For 1,024 sites they take 70 and 25 MB.
MOST_PLANES, MOST_YEARS = 4, 30_000


def _each_row(values: np.ndarray) -> list[bytes]:
    rows = np.ascontiguousarray(values).reshape(len(values), -1)
    return list(rows.view(f"V{rows[0].nbytes}").ravel().tolist())


class Reuse:
    """For one thread. Scenarios with the same collector share its sunlight, and with the same draw its tank's years."""

    def __init__(self) -> None:
        self._planes: dict[Hashable, tuple[Plane, WeatherDays]] = {}
        self._years: dict[Hashable, dict[bytes, bytes]] = {}

    def plane(
        self,
        days: WeatherDays,
        collector: Collector,
        tilt_deg: np.ndarray,
        azimuth_deg: np.ndarray,
        shade: Shade,
    ) -> Plane:
        by_site = tilt_deg, azimuth_deg, shade.latitude, shade.horizon_deg
        key = (
            *(id(days), collector.model_dump_json(), shade.losses.model_dump_json(), shade.clean_share),
            *(None if each is None else each.tobytes() for each in by_site),
        )
        if key not in self._planes:
            if len(self._planes) == MOST_PLANES:
                self._planes.clear()
                self._years.clear()
            # The days are held, so that no others can take their id.
            self._planes[key] = plane_of_array(days, collector, tilt_deg, azimuth_deg, None, shade), days
        return self._planes[key][0]

    def years(
        self, plane: Plane, terms: Hashable, designs: np.ndarray, run: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The float32 totals of `designs`, one to a row. `run` gives those of the rows that it is asked for."""
        if not len(designs) or not any(plane is kept for kept, _ in self._planes.values()):
            return run(np.arange(len(designs)))
        known, keys = self._years.get(under := (id(plane), terms), {}), _each_row(designs)
        if sum(map(len, self._years.values())) > MOST_YEARS:
            self._years.clear()
        self._years[under] = known = known if len(known) <= MOST_YEARS else {}
        new = [key not in known for key in keys]
        if any(new):
            known.update(zip(compress(keys, new), _each_row(run(np.flatnonzero(new))), strict=True))
        return np.frombuffer(b"".join(map(known.__getitem__, keys)), np.float32).reshape(len(keys), -1)
