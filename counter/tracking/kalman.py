"""Kalman filters for the four edges of many boxes at once, and a smoother for one path.

Each edge has a position and a velocity. These are filterpy's equations written out for that case, because a filter
object for each vehicle would cost more than detecting it. The tests hold the two equal.
"""

import numpy as np

POSITION, VELOCITY, POSITION_VARIANCE, COVARIANCE, VELOCITY_VARIANCE = range(5)
UNKNOWN_VARIANCE = 1e4


def predict(state: np.ndarray, elapsed_s: float, nearing: np.ndarray, acceleration_density: np.ndarray) -> None:
    """Step `state` (5 x boxes x edges) on in place.

    `nearing` is the factor by which a box grows in that time. In perspective, a vehicle at a steady speed covers that
    many times the distance in the picture, and ends up with the square of it in velocity.
    """
    position, velocity, position_variance, covariance, velocity_variance = state
    reach, gain = elapsed_s * nearing, nearing * nearing
    position += reach * velocity
    velocity *= gain
    carried = covariance + reach * velocity_variance
    position_variance += reach * (covariance + carried) + acceleration_density * (elapsed_s**3 / 3)
    covariance[:] = gain * carried + acceleration_density * (elapsed_s**2 / 2)
    velocity_variance *= gain * gain
    velocity_variance += acceleration_density * elapsed_s


def update(state: np.ndarray, measured: np.ndarray, noise_variance: np.ndarray) -> None:
    position, velocity, position_variance, covariance, velocity_variance = state
    total_variance = position_variance + noise_variance
    surprise = (measured - position) / total_variance
    position += position_variance * surprise
    velocity += covariance * surprise
    velocity_variance -= covariance * covariance / total_variance
    kept = noise_variance / total_variance
    covariance *= kept
    position_variance *= kept


def smoothed_velocity(
    times_s: np.ndarray, measured: np.ndarray, noise_variance: np.ndarray, acceleration_density: float
) -> float:
    """The velocity at time 0 that a Rauch-Tung-Striebel smoother would give, by one solve in place of its two loops."""
    since_s, now_s = times_s - times_s[0], min(max(-times_s[0], 0), times_s[-1] - times_s[0])
    earlier_s, later_s = np.minimum.outer(since_s, since_s), np.maximum.outer(since_s, since_s)
    covariance = UNKNOWN_VARIANCE * (1 + earlier_s * later_s) + np.diag(noise_variance)
    covariance += acceleration_density * earlier_s**2 * (3 * later_s - earlier_s) / 6
    shared_s = np.minimum(since_s, now_s)
    with_velocity = UNKNOWN_VARIANCE * since_s + acceleration_density * shared_s * (since_s - shared_s / 2)
    return float(with_velocity @ np.linalg.solve(covariance, measured))
