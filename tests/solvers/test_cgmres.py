"""C/GMRES on a Van der Pol oscillator, against scipy's minimum of the same cost."""

import numpy as np
from scipy.optimize import minimize

from gncd.solvers import cgmres

STEPS, H = 12, 0.1


def states(u, x):
    track = [x]
    for push in u:
        p, v = track[-1]
        track.append(track[-1] + H * np.array([v, (1 - p * p) * v - p + push]))
    return np.array(track)


def cost(u, x):
    return H * ((states(u, x)[1:] ** 2).sum() + u @ u) / 2


def conditions(_, u, x, out):
    track, costate = states(u, x), np.zeros(2)
    for k in reversed(range(STEPS)):
        costate = costate + H * track[k + 1]
        out[k] = u[k] + costate[1]
        p, v = track[k]
        costate = costate + H * np.array(
            [(-2 * p * v - 1) * costate[1], costate[0] + (1 - p * p) * costate[1]]
        )


def test_the_continuation_stays_on_the_optimum(monkeypatch):
    # The conditions here are plain Python, so the generic parts run uncompiled.
    monkeypatch.setattr(cgmres, "solve_linearised", cgmres.solve_linearised.py_func)
    x, u, change = np.array([2.0, 0.0]), np.zeros(STEPS), np.zeros(STEPS)
    assert cgmres.correct.py_func(conditions, None, u, x, 20, STEPS, 1e-8)[0] < 1e-8
    for step in range(200):
        p, v = x
        moved = x + 0.02 * np.array([v, (1 - p * p) * v - p + u[0]])
        residual, iterations = cgmres.continue_to.py_func(
            conditions, None, u, change, cgmres.Step(x, moved, 1.0), cgmres.Gmres(STEPS, 1e-8)
        )
        x = moved
        assert residual < 5e-3
        assert iterations < STEPS
        if step % 50 == 0:
            np.testing.assert_allclose(u, minimize(cost, 0 * u, args=(x,), tol=1e-9).x, atol=2e-3)
