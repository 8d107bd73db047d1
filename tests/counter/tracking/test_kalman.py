import numpy as np
import pytest
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter

from counter.tracking import kalman


@pytest.mark.parametrize("seed", range(5))
def test_batched_steps_equal_filterpy(seed):
    random = np.random.default_rng(seed)
    state = random.uniform(1, 50, (5, 3, 4))
    state[kalman.COVARIANCE] = 0
    filters = {}
    for box, edge in np.ndindex(3, 4):
        filters[box, edge] = reference = KalmanFilter(dim_x=2, dim_z=1)
        reference.x, reference.H = state[:2, box, edge].copy(), np.array([[1.0, 0]])
        reference.P = np.diag(state[[kalman.POSITION_VARIANCE, kalman.VELOCITY_VARIANCE], box, edge])
    for _ in range(12):
        elapsed_s, nearing = random.uniform(0.03, 1), random.uniform(0.9, 1.1, (3, 1))
        density, measured, noise = random.uniform(1, 50, (3, 3, 4))
        kalman.predict(state, elapsed_s, nearing, density)
        kalman.update(state, measured, noise)
        for (box, edge), reference in filters.items():
            move = np.array([[1, elapsed_s * nearing[box, 0]], [0, nearing[box, 0] ** 2]])
            reference.predict(F=move, Q=Q_continuous_white_noise(2, elapsed_s, density[box, edge]))
            reference.update(measured[box, edge], R=noise[box, edge])
            assert state[:, box, edge] == pytest.approx([*reference.x, *reference.P[np.triu_indices(2)]])


@pytest.mark.parametrize("seed", range(5))
def test_the_smoothed_velocity_equals_filterpys_smoother(seed):
    random = np.random.default_rng(seed)
    steps_s, noises = np.append(0, random.uniform(0.05, 0.4, 11)), random.uniform(0.01, 0.5, 12)
    measured = 10 * steps_s.cumsum() + random.normal(0, 1, 12)
    moves = [np.array([[1, step_s], [0, 1]]) for step_s in steps_s]
    drifts = [Q_continuous_white_noise(2, step_s, 0.5) for step_s in steps_s]
    reference = KalmanFilter(dim_x=2, dim_z=1)
    reference.x, reference.P, reference.H = np.zeros(2), np.eye(2) * kalman.UNKNOWN_VARIANCE, np.array([[1.0, 0]])
    states, covariances, _, _ = reference.batch_filter(measured, Fs=moves, Qs=drifts, Rs=noises.tolist())
    expected = reference.rts_smoother(states, covariances, Fs=moves, Qs=drifts)[0][:, 1]
    found = [kalman.smoothed_velocity(steps_s.cumsum() - now_s, measured, noises, 0.5) for now_s in steps_s.cumsum()]
    assert found == pytest.approx(list(expected), rel=1e-5)
