"""A station with one file skips the merge, and must come out as if it had not."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from climate_db.stations.merge import merge_readings


@pytest.mark.parametrize("seed", range(5))
def test_one_file_in_order_gives_what_the_same_rows_shuffled_give(seed):
    rng = np.random.default_rng(seed)
    starts = np.datetime64("2020-01-01", "s") + np.cumsum(rng.integers(1, 4, 50)) * np.timedelta64(600, "s")
    light = np.where(rng.random(50) < 0.3, np.nan, rng.uniform(0, 900, 50))
    rows = pd.DataFrame({"series_key": 7, "start_utc": starts, "minutes": 10, "ghi_wm2": light})
    rows = rows.assign(temp_air_c=rng.normal(15, 5, 50), wind_ms=np.nan)
    series = pd.DataFrame(
        {"series_key": [7], "file_id": "a", "sensor": "", "last_utc": starts[-1], "n_rows": 50}
    )
    in_order, shuffled = (
        pd.DataFrame(merge_readings(pa.Table.from_pandas(each), series))
        for each in (rows, rows.sample(frac=1, random_state=seed))
    )
    pd.testing.assert_frame_equal(in_order, shuffled)
    np.testing.assert_array_equal(in_order.ghi_wm2, light)
