"""The ladder's nonlinear MPC (Ferreira, 4.2), solved by Gauss-Newton steps on a boxed QP."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.elements import element_difference
from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.model.quality import Quality
from gncd.orbit.gauss import ElementFrame, linearise, roll_out
from gncd.orbit.law import Situation
from gncd.solvers.condensing import input_response
from gncd.solvers.qp import Qp, solve_qp
from gncd.solvers.status import Status

_COST_TOLERANCE = 1e-4
_STEP_LENGTHS = 0.5 ** np.arange(6)
_DAMPING = 1e-10  # of the largest curvature: the paper's control weight is next to nothing


@dataclass(frozen=True)
class Mpc:
    step_ns: int
    horizon_steps: int
    applied_steps: int
    element_weights: Array
    control_weight: float
    max_iterations: int

    def plan(self, situation: Situation, last_plan: Timeline) -> tuple[Timeline, Quality]:
        """The force over the horizon, starting from what is left of the last plan."""
        edges_ns = situation.estimate.epoch_ns + np.arange(self.horizon_steps + 1) * self.step_ns
        problem = _Problem(self, situation)
        guess = last_plan.averaged(edges_ns).values.ravel() / problem.unit_n
        throttle, quality = problem.solve(np.clip(guess, problem.lower, problem.upper))
        return Timeline(edges_ns, throttle.reshape(-1, 3) * problem.unit_n), quality


class _Problem:
    """The unknowns are the forces over the strongest that the thrusters give."""

    def __init__(self, mpc: Mpc, situation: Situation) -> None:
        estimate, limits = situation.estimate, situation.limits
        self._mpc = mpc
        self.unit_n = limits.strongest_n
        self.lower = np.tile(limits.lowest_n / self.unit_n, mpc.horizon_steps)
        self.upper = np.tile(limits.highest_n / self.unit_n, mpc.horizon_steps)
        self._unit_m_s2 = self.unit_n / estimate.mass_kg
        self._effort = (mpc.control_weight * self._unit_m_s2) ** 2
        self._durations = np.full(mpc.horizon_steps, mpc.step_ns / SECOND)
        frame = ElementFrame.suiting(estimate.epoch_ns, situation.reference_state)
        self._pole = frame.pole
        self._start = frame.elements(estimate.state)
        # The reference is forecast with the same model, so what the model lacks largely cancels.
        reference = frame.elements(situation.reference_state)
        self._target = self._track(reference, np.zeros(len(self.lower)))[1:]

    def solve(self, throttle: Array) -> tuple[Array, Quality]:
        cost = self._cost(throttle)
        for iteration in range(1, self._mpc.max_iterations + 1):
            solution = solve_qp(self._approximation(throttle))
            if solution.status is not Status.OPTIMAL:
                detail = "the MPC's quadratic programme failed, so thrust is off"
                return np.zeros(len(throttle)), Quality(Status.FAILED, detail, True, iteration)
            before = cost
            for length in _STEP_LENGTHS:
                if (trial := self._cost(throttle + length * solution.x)) < cost:
                    throttle, cost = throttle + length * solution.x, trial
                    break
            if before - cost <= _COST_TOLERANCE * before:
                return throttle, Quality(Status.OPTIMAL, "", True, iteration)
        detail = "the MPC was still improving at its iteration limit"
        return throttle, Quality(Status.UNFINISHED, detail, True, self._mpc.max_iterations)

    def _accelerations(self, throttle: Array) -> Array:
        return throttle.reshape(-1, 3) * self._unit_m_s2

    def _track(self, start: Array, throttle: Array) -> Array:
        return roll_out(start, self._accelerations(throttle), self._durations, self._pole)

    def _residuals(self, track: Array) -> Array:
        return (element_difference(track[1:], self._target) * self._mpc.element_weights).ravel()

    def _cost(self, throttle: Array) -> float:
        residuals = self._residuals(self._track(self._start, throttle))
        return float(residuals @ residuals + self._effort * throttle @ throttle)

    def _approximation(self, throttle: Array) -> Qp:
        track = self._track(self._start, throttle)
        a, b = linearise(track, self._accelerations(throttle), self._durations, self._pole)
        response = input_response(a, b * self._unit_m_s2) * self._mpc.element_weights[:, None]
        jacobian = response.reshape(-1, len(throttle))
        hessian = jacobian.T @ jacobian + self._effort * np.eye(len(throttle))
        gradient = jacobian.T @ self._residuals(track) + self._effort * throttle
        scale = max(hessian.diagonal().max(), 1e-300)
        hessian = hessian / scale + _DAMPING * np.eye(len(throttle))
        return Qp(hessian, gradient / scale, self.lower - throttle, self.upper - throttle)
