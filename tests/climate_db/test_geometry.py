import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from climate_db.geometry import Grid


@pytest.mark.parametrize("months", [(), (12,)])
def test_a_grid_interpolates_as_scipy_does_and_holds_its_edge(months):
    random = np.random.default_rng(0)
    grid = Grid(np.linspace(-40, 20, 7), np.linspace(-90, -60, 5), random.normal(size=(7, 5, *months)))
    at = random.uniform((-50, -100), (30, -50), (500, 2))
    expected = RegularGridInterpolator(grid[:2], grid.values)(at.clip((-40, -90), (20, -60)))
    np.testing.assert_allclose(grid.at(*at.T), expected, atol=1e-12)
    assert np.isnan(grid.at(np.array([np.nan, 0]), np.array([-70, np.nan]))).all()
