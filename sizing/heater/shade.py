"""What the horizon and the row in front hide from a collector. Arrays by site are (site, 1, 1, 1)."""

from dataclasses import dataclass

import numpy as np

from sizing.scenario import Losses

SUN_DEG_PER_HOUR = 15
LEAST_CLIMB_DEG = 2  # near noon the sun moves sideways, and an edge still takes some minutes to pass
SOLSTICE_DEG = 23.45
CLEAR_HOURS = 2  # "winter-sun" rows are unshaded for this long on each side of noon
LOWEST_PROFILE_DEG = 5  # past the polar circles no pitch would do
_SKY_AZIMUTHS_DEG = np.arange(2.5, 360, 5)


@dataclass(frozen=True)
class Shade:
    """What stands between the sky and the absorber, at each site."""

    latitude: np.ndarray
    horizon_deg: np.ndarray | None  # (site, n)
    losses: Losses
    clean_share: float = 1.0  # of all light, what dirt, ageing and other shade leave

    def part(self, rows: slice) -> "Shade":
        horizon_deg = None if self.horizon_deg is None else self.horizon_deg[rows]
        return Shade(self.latitude[rows], horizon_deg, self.losses, self.clean_share)


def mean_ageing(losses: Losses, lifetime_years: float) -> float:
    """The share of the light that the mean year of life has lost, when (1 − rate)^t remains after t years."""
    decay = -np.log1p(-losses.ageing_rate) * lifetime_years
    return float(1 + np.expm1(-decay) / decay) if decay else 0.0


def horizon_at(horizon_deg: np.ndarray, azimuth_deg: np.ndarray) -> np.ndarray:
    """Each site's height, joined linearly between its points. The azimuths' first axis is the site's, or 1."""
    sites, points = horizon_deg.shape
    place = np.broadcast_to(azimuth_deg, (sites, *azimuth_deg.shape[1:])).reshape(sites, -1) * (points / 360)
    before = np.floor(place).astype(int)
    low, high = (np.take_along_axis(horizon_deg, index % points, axis=1) for index in (before, before + 1))
    return np.maximum(low + (place - before) * (high - low), 0).reshape(sites, *azimuth_deg.shape[1:])


def sun_above_horizon(
    horizon_deg: np.ndarray, latitude: np.ndarray, zenith_deg: np.ndarray, azimuth_deg: np.ndarray
) -> np.ndarray:
    """The share of each hour's beam that clears the horizon. The sun climbs 15°·cos φ·sin(azimuth) in an hour."""
    climb_deg = abs(SUN_DEG_PER_HOUR * np.cos(np.radians(latitude)) * np.sin(np.radians(azimuth_deg)))
    climb_deg = np.maximum(climb_deg, LEAST_CLIMB_DEG)
    highest_deg = np.maximum(90 - zenith_deg + climb_deg / 2, 1e-3)
    lowest_deg = np.maximum(highest_deg - climb_deg, 0)
    share = (highest_deg - horizon_at(horizon_deg, azimuth_deg)) / (highest_deg - lowest_deg)
    return np.clip(share, 0, 1).astype(np.float32)


def hidden_view(horizon_deg: np.ndarray, tilt_deg: np.ndarray, facing_deg: np.ndarray) -> np.ndarray:
    """The view factor from a plane to the sky that lies behind the horizon: ∫∫ cos θ dΩ / π."""
    tilt = np.radians(tilt_deg.reshape(-1, 1))
    toward = np.sin(tilt) * np.cos(np.radians(_SKY_AZIMUTHS_DEG - facing_deg.reshape(-1, 1)))
    own_edge = np.maximum(
        np.arctan2(-toward, np.cos(tilt)), 0
    )  # behind it, the plane hides the low sky itself
    height = np.maximum(np.radians(horizon_at(horizon_deg, _SKY_AZIMUTHS_DEG[None])), own_edge)

    def up_to(angle: np.ndarray) -> np.ndarray:
        return np.cos(tilt) * np.sin(angle) ** 2 / 2 + toward * (angle / 2 + np.sin(2 * angle) / 4)

    return (2 * (up_to(height) - up_to(own_edge)).mean(axis=1)).astype(np.float32).reshape(tilt_deg.shape)


def relative_pitch(losses: Losses, latitude: np.ndarray, tilt_deg: np.ndarray) -> np.ndarray:
    """The distance between rows over their length up the slope. Rows cannot overlap."""
    tilt = np.radians(tilt_deg)
    if isinstance(losses.row_pitch_m, float | int):
        return np.maximum(losses.row_pitch_m / losses.row_length_m, np.cos(tilt))
    # The winter solstice's sun, seen along rows that face the equator.
    solstice, hour_angle = np.radians(SOLSTICE_DEG), np.radians(SUN_DEG_PER_HOUR * CLEAR_HOURS)
    zenith_deg = abs(latitude) + np.degrees(np.arctan(np.tan(solstice) / np.cos(hour_angle)))
    profile = np.radians(np.maximum(90 - zenith_deg, LOWEST_PROFILE_DEG))
    return (np.cos(tilt) + np.sin(tilt) / np.tan(profile)).astype(np.float32)


def behind_a_row(
    pitch: np.ndarray, tilt_deg: np.ndarray, zenith_deg: np.ndarray, cosine: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For long rows on level ground: the share of a row in the sun, and its view factors to sky and ground.

    A row can receive no more beam than falls on the ground of one pitch. The views are by Hottel's crossed strings.
    """
    sunlit = np.clip(pitch * np.cos(np.radians(zenith_deg)) / np.maximum(cosine, 1e-6), 0, 1)
    sky, ground = (
        (1 + pitch - np.sqrt(np.maximum(1 + pitch**2 + sign * 2 * pitch * np.cos(np.radians(tilt_deg)), 0)))
        / 2
        for sign in (-1, 1)
    )
    return sunlit, sky, ground
