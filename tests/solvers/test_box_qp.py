import numpy as np

from gncd.solvers.box_qp import solve_box_qp
from gncd.solvers.qp import Qp, solve_qp


def test_it_agrees_with_daqp_or_gives_up():
    rng, solved = np.random.default_rng(1), 0
    for _ in range(200):
        size = int(rng.integers(1, 30))
        rows, gradient = rng.normal(size=(size + 5, size)), 10 * rng.normal(size=size)
        hessian, lower, upper = rows.T @ rows, -rng.random(size), rng.random(size)
        x, _ = solve_box_qp(hessian, gradient, lower, upper, rng.normal(size=size))
        if not np.isnan(x).all():
            expected = solve_qp(Qp(hessian, gradient, lower, upper)).x
            np.testing.assert_allclose(x, expected, atol=1e-9)
            assert solve_box_qp(hessian, gradient, lower, upper, x)[1] == 1
            solved += 1
    assert solved > 180


def test_a_matrix_that_is_not_positive_definite_gives_nan():
    one = np.ones(2)
    assert np.isnan(solve_box_qp(np.diag([1.0, -1.0]), one, -9 * one, 9 * one, 0 * one)[0]).all()
