"""The least sum of impulses that reaches a target, from its dual (Neustadt's primer vector).

With a vector u_k of size at most c_k in each cell, and rows that are scaled as a penalty:

    minimise  sum (w_k |u_k| + eps |u_k|^2 / 2 c_k)  +  |sum B_k u_k - d|^2 / 2.

The dual has one unknown for each row, however many cells there are. Its solution y is the miss,
d - sum B_k u_k, and u_k = c_k clip((|p_k| - w_k) / eps, 0, 1) along the primer p_k = B_k' y.
The small eps makes the dual smooth, and leaves all but a few cells full or empty.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array

_RAMPS = 0.5, 0.03, 0.002  # eps, by stages
_MOST_ITERATIONS = 80
_SETTLED = 1e-3  # of the penalty's unit


class Impulses(NamedTuple):
    values: Array  # [cell, axis]
    costate: Array  # y
    iterations: int


@dataclass(frozen=True)
class LeastImpulse:
    responses: Array  # [cell, row, axis]
    wanted: Array
    most: Array
    weights: Array

    def solve(self, guess: Array | None = None) -> Impulses:
        costate, iterations = np.zeros(len(self.wanted)) if guess is None else guess, 0
        for ramp in _RAMPS if guess is None else _RAMPS[1:]:
            costate, count = self._newton(costate, ramp)
            iterations += count
        return Impulses(self._impulses(costate @ self.responses, _RAMPS[-1]), costate, iterations)

    def _impulses(self, primers: Array, ramp: float) -> Array:
        sizes = np.sqrt(np.einsum("kj,kj->k", primers, primers)) + 1e-300
        throttles = np.clip((sizes - self.weights) / ramp, 0, 1)
        impulses: Array = primers * (self.most * throttles / sizes)[:, None]
        return impulses

    def _newton(self, costate: Array, ramp: float) -> tuple[Array, int]:
        for count in range(_MOST_ITERATIONS):
            primers = costate @ self.responses
            reached = np.einsum("kij,kj->i", self.responses, self._impulses(primers, ramp))
            gradient = costate + reached - self.wanted
            if np.linalg.norm(gradient) < _SETTLED * (1 + np.linalg.norm(costate)):
                return costate, count
            step = -np.linalg.solve(self._hessian(primers, ramp), gradient)
            costate = costate + self._length(costate, step, primers, ramp) * step
        return costate, _MOST_ITERATIONS

    def _length(self, costate: Array, step: Array, primers: Array, ramp: float) -> float:
        """Of the step to the least along it. The dual is convex, so its slope only rises."""
        from scipy.optimize import brentq  # slow to import

        changes = step @ self.responses

        def slope(log_length: float) -> float:
            length = np.exp(log_length)
            pushed = np.vdot(changes, self._impulses(primers + length * changes, ramp))
            return float(step @ (costate + length * step - self.wanted) + pushed)

        if slope(0.0) <= 0 or slope(-50.0) >= 0:
            return float(slope(0.0) <= 0)
        return float(np.exp(brentq(slope, -50.0, 0.0, xtol=1e-5)))

    def _hessian(self, primers: Array, ramp: float) -> Array:
        """A cell's impulse grows along its primer while on the ramp, and turns with it."""
        sizes = np.linalg.norm(primers, axis=1)
        on = sizes > self.weights
        responses, sizes, most = self.responses[on], sizes[on], self.most[on]
        throttles = np.minimum((sizes - self.weights[on]) / ramp, 1)
        turning, growing = most * throttles / sizes, most / ramp * (throttles < 1)
        along = np.einsum("kij,kj->ki", responses, primers[on] / sizes[:, None])
        across = responses - along[:, :, None] * (primers[on] / sizes[:, None])[:, None]
        hessian: Array = np.tensordot(across * turning[:, None, None], across, ([0, 2], [0, 2]))
        hessian += (along.T * growing) @ along + np.eye(len(self.wanted))
        return hessian
