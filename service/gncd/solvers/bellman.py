"""Quadratic control of x' = A x + B (u (1 + mu) + turn x u) + D + noise, for an uncertain u.

This is recursion (17) of Krasilshchikov et al., corrected in two places: an error of direction
grows with u, so it changes the gain; and additive noise enters the cost as tr(cov K).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from gncd.arrays import Array


@dataclass(frozen=True)
class Stage:
    a: Array
    b: Array
    drift: Array
    state_weight: Array
    input_weight: Array
    noise: Array | None = None  # its covariance


@dataclass(frozen=True)
class Loss:
    """The future loss x'Kx + 2 G'x + c (eq. 15)."""

    k: Array
    g: Array
    c: float = 0.0

    def at(self, x: Array) -> float:
        return float(x @ self.k @ x + 2 * self.g @ x + self.c)


@dataclass(frozen=True)
class Feedback:
    """u = -L x - d (eq. 16)."""

    gain: Array
    offset: Array
    after: Loss  # the loss of the next state, for which it is best

    def at(self, x: Array) -> Array:
        control: Array = -self.gain @ x - self.offset
        return control


def step_back(
    stage: Stage, after: Loss, size_sigma: float = 0.0, direction_sigma: float = 0.0
) -> tuple[Feedback, Loss]:
    a, b, drift = stage.a, stage.b, stage.drift
    felt = b.T @ after.k @ b
    gamma = (
        stage.input_weight
        + (1 + size_sigma**2) * felt
        + direction_sigma**2 * (np.trace(felt) * np.eye(len(felt)) - felt)
    )
    pull = after.k @ drift + after.g
    gain, offset = np.linalg.solve(gamma, b.T @ after.k @ a), np.linalg.solve(gamma, b.T @ pull)
    k = stage.state_weight + a.T @ after.k @ a - gain.T @ gamma @ gain
    c = after.c + drift @ (pull + after.g) - offset @ gamma @ offset
    if stage.noise is not None:
        c += np.trace(stage.noise @ after.k)
    return Feedback(gain, offset, after), Loss(
        (k + k.T) / 2, a.T @ pull - gain.T @ gamma @ offset, float(c)
    )


def recursion(
    stages: Sequence[Stage], terminal: Array, *sigmas: float
) -> tuple[list[Feedback], Loss]:
    """The feedback of each stage, and the mean loss from the first."""
    feedbacks, loss = [], Loss(terminal, np.zeros(len(terminal)))
    for stage in reversed(stages):
        feedback, loss = step_back(stage, loss, *sigmas)
        feedbacks.append(feedback)
    return feedbacks[::-1], loss


def steady_loss(stage: Stage, *sigmas: float) -> Array:
    """The K with which one pass of the recursion is the steady state. Any other K gives none."""
    k = stage.state_weight
    for _ in range(5000):
        k, before = step_back(stage, Loss(k, np.zeros(len(k))), *sigmas)[1].k, k
        if np.abs(k - before).max() <= 1e-10 * np.abs(k).max():
            break
    return k


def _root(weight: Array) -> Array:
    values, vectors = np.linalg.eigh(weight)
    root: Array = (vectors * np.sqrt(np.maximum(values, 0))).T[values > 0]
    return root


def min_max(
    stages: Sequence[Stage], terminal: Array, x: Array, max_error: float
) -> tuple[Array, float]:
    """The inputs whose worst loss is least when each size is off by up to `max_error`; that loss.

    The loss is convex in the errors, so the worst is at a vertex of their box. Solving again at
    each stage can only lower it.
    """
    from scipy.optimize import minimize  # slow to import

    count, inputs = len(stages), stages[0].b.shape[1]
    # The loss is |free + effect (u (1 + mu))|^2 + |effort u|^2.
    state, rows = np.column_stack([x, np.zeros((len(x), count * inputs))]), []
    for k, stage in enumerate(stages):
        rows.append(_root(stage.state_weight) @ state)
        state = stage.a @ state
        state[:, 0] += stage.drift
        state[:, 1 + k * inputs : 1 + (k + 1) * inputs] = stage.b
    stacked = np.vstack([*rows, _root(terminal) @ state])
    free, effect = stacked[:, 0], stacked[:, 1:]
    effort = block_diag(*(stage.input_weight for stage in stages))
    factors = np.repeat(
        1 + max_error * np.array(list(product((-1, 1), repeat=count))), inputs, axis=1
    )

    def losses(u: Array, chosen: Array) -> Array:
        values: Array = ((free + (chosen * u) @ effect.T) ** 2).sum(axis=1) + u @ effort @ u
        return values

    mean_hessian = effort + effect.T @ effect * (factors.T @ factors / len(factors))
    start = -np.linalg.solve(mean_hessian, effect.T @ free)
    scale = max(losses(start, factors).max(), 1e-300)
    whiten = np.linalg.inv(np.linalg.cholesky(mean_hessian / scale)).T

    def slack(z: Array, chosen: Array) -> Array:
        room: Array = z[-1] - losses(start + whiten @ z[:-1], chosen) / scale
        return room

    def slack_slope(z: Array, chosen: Array) -> Array:
        u = start + whiten @ z[:-1]
        slopes = (
            2 * ((free + (chosen * u) @ effect.T) @ effect * chosen + effort @ u) @ whiten / scale
        )
        return np.column_stack([-slopes, np.ones(len(chosen))])

    z, best, active = np.append(np.zeros(len(start)), 1.0), start, set[int]()
    for _ in range(20):
        worst = set(np.argsort(slack(z, factors), kind="stable")[:8].tolist())
        if active and slack(z, factors).min() > -1e-7:
            break
        active |= worst
        rule = {
            "type": "ineq",
            "fun": slack,
            "jac": slack_slope,
            "args": (factors[sorted(active)],),
        }
        z = minimize(
            lambda z: (z[-1], np.eye(len(z))[-1]),
            z,
            jac=True,
            constraints=rule,
            method="SLSQP",
            tol=1e-10,
        ).x
        best = min(best, start + whiten @ z[:-1], key=lambda u: losses(u, factors).max())
    return best.reshape(count, inputs), float(losses(best, factors).max())
