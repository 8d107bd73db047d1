"""Kalman filters for the four edges of many boxes at once.

Each edge has a position and a velocity. These are filterpy's equations written out for that case, because a filter
object for each vehicle would cost more than detecting it. The tests hold the two equal.
"""

import numpy as np

POSITION, VELOCITY, POSITION_VARIANCE, COVARIANCE, VELOCITY_VARIANCE = range(5)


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
