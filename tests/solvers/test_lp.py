import numpy as np
import pytest

from gncd.solvers import lp
from gncd.solvers.status import Status


def random_programme(rng, rows, size):
    matrix = rng.normal(size=(rows, size)) * 10 ** rng.uniform(-3, 3, (rows, 1))
    centre = matrix @ rng.uniform(-0.3, 1.3, size) * rng.choice([1, 1, 3])
    width = np.abs(matrix).max(axis=1) * rng.choice(
        [0, 0.1, 5, np.inf], rows, p=[0.05, 0.15, 0.6, 0.2]
    )
    bounds = np.append(np.zeros(size), centre - width), np.append(np.ones(size), centre + width)
    return lp.Lp(rng.uniform(-0.2, 1, size).round(rng.choice([1, 9])), matrix, *bounds)


@pytest.mark.parametrize(("rows", "size"), [(6, 400), (60, 40), (5, 3)])
def test_the_dual_simplex_agrees_with_highs(monkeypatch, rows, size):
    highs, rng, seen = lp.solve_with_highs, np.random.default_rng(rows), set()
    monkeypatch.setattr(lp, "solve_with_highs", lambda _: pytest.fail("the fast path gave up"))
    for _ in range(30):
        programme = random_programme(rng, rows, size)
        ours, theirs = lp.solve_lp(programme), highs(programme)
        assert ours.status is theirs.status
        assert programme.costs @ ours.x == pytest.approx(programme.costs @ theirs.x, abs=1e-6)
        seen.add(ours.status)
    assert Status.OPTIMAL in seen


def test_least_effort_brakes_a_double_integrator_at_the_ends():
    lever = np.arange(10, 0, -1) - 0.5
    ends = np.array([0.0, 9.0])
    problem = lp.LeastEffort(
        np.ones(10), -np.ones(10), np.ones(10), np.array([np.ones(10), lever]), ends, ends
    )
    np.testing.assert_allclose(problem.solve().x, [1, 0, 0, 0, 0, 0, 0, 0, 0, -1], atol=1e-9)
