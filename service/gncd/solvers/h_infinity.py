"""Mixed-sensitivity H-infinity design for a stable plant with one input and one output."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, block_diag, solve_discrete_are

from gncd.arrays import Array

_BISECTIONS, _LEAST_GAMMA, _MOST_GAMMA = 24, 1e-6, 1e6
_BACK_OFF = 1.02  # at the least gamma itself the Riccati equation is singular


class System(NamedTuple):
    """x' = a x + b u and y = c x + d u, in discrete time."""

    a: Array
    b: Array
    c: Array
    d: float


def mixed_sensitivity(
    plant: System, on_output: System, on_input: System
) -> tuple[System, float] | None:
    """The law u = K y that keeps |(W_S S, W_KS K S)| under gamma at every frequency; and gamma.

    Here y = G u + w and S = 1 / (1 - G K). G is stable with d = 0, so the law can run a copy of it
    and so know w. That leaves the full-information problem, which is one Riccati equation.
    """
    sizes = np.cumsum([len(plant.a), len(on_output.a), len(on_input.a)])
    g, s, k, w, u = np.split(np.eye(sizes[-1] + 2), [*sizes, sizes[-1] + 1])
    y = plant.c @ g + w[0]
    driven = [np.outer(plant.b, u), np.outer(on_output.b, y), np.outer(on_input.b, u)]
    dynamics = block_diag(plant.a, on_output.a, on_input.a) @ np.vstack([g, s, k])
    dynamics += np.vstack(driven)
    errors = np.array([on_output.c @ s + on_output.d * y, on_input.c @ k + on_input.d * u[0]])

    low, high = _LEAST_GAMMA, _MOST_GAMMA
    for _ in range(_BISECTIONS):
        gamma = (low * high) ** 0.5
        low, high = (gamma, high) if _gains(dynamics, errors, gamma) is None else (low, gamma)
    if (gains := _gains(dynamics, errors, _BACK_OFF * high)) is None:
        return None
    # The state, w and u, each from the state and y.
    known = np.eye(sizes[-1] + 1)
    known[-1, : sizes[0]] = -plant.c
    command = gains @ known
    law = dynamics @ np.vstack([known, command])
    return System(law[:, :-1], law[:, -1], command[:-1], float(command[-1])), _BACK_OFF * high


def _gains(dynamics: Array, errors: Array, gamma: float) -> Array | None:
    """Of u on the state and w, at the saddle of sum |z|^2 - gamma^2 w^2; None if there is none."""
    size, cost = len(dynamics), errors.T @ errors
    cost[size, size] -= gamma**2
    try:
        value = solve_discrete_are(
            *np.hsplit(dynamics, [size]),
            cost[:size, :size],
            cost[size:, size:],
            s=cost[:size, size:],
        )
    except (LinAlgError, ValueError):
        return None
    total = cost + dynamics.T @ value @ dynamics
    gains: Array = -total[-1, :-1] / total[-1, -1]
    after = total[:-1, :-1] + np.outer(total[:-1, -1], gains)  # with u chosen
    residual = after[:-1, :-1] - np.outer(after[-1, :-1], after[-1, :-1]) / after[-1, -1] - value
    tolerance = 1e-7 * np.abs(value).max()
    solved = np.abs(residual).max() <= tolerance and np.linalg.eigvalsh(value)[0] >= -tolerance
    return gains if solved and total[-1, -1] > 0 > after[-1, -1] else None
