import numpy as np
import pytest
from scipy.optimize import linprog

from gncd.solvers.primer import LeastImpulse


@pytest.mark.parametrize("seed", range(5))
def test_on_one_axis_it_is_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    rows, most, weights = 300 * rng.standard_normal((4, 200)), rng.random(200), 1 + rng.random(200)
    wanted = rows @ (most * rng.uniform(-1, 1, 200))
    found = LeastImpulse(rows.T[:, :, None], wanted, most, weights).solve()
    best = linprog(
        np.tile(weights, 2),
        A_eq=np.hstack([rows, -rows]),
        b_eq=wanted,
        bounds=[(0, bound) for bound in np.tile(most, 2)],
    )
    assert rows @ found.values[:, 0] == pytest.approx(wanted, abs=0.02)
    assert weights @ np.abs(found.values[:, 0]) == pytest.approx(best.fun, rel=2e-3)


def test_one_tilted_impulse_is_cheaper_than_one_on_each_axis():
    found = LeastImpulse(
        1e3 * np.eye(3)[None], np.array([0, 3e3, 4e3]), np.array([9.0]), np.ones(1)
    )
    assert found.solve().values[0] == pytest.approx([0, 3, 4], abs=1e-4)


def test_beyond_reach_it_gives_all_that_it_has_and_the_costate_is_the_miss():
    found = LeastImpulse(np.full((5, 1, 1), 10.0), np.array([80.0]), np.ones(5), np.ones(5)).solve()
    assert found.values == pytest.approx(1)
    assert found.costate == pytest.approx([30], rel=2e-3)
