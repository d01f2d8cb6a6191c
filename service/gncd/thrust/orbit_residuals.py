"""Finds a thruster whose firings are missing from the estimated orbit.

It is the generalised likelihood ratio test (Willsky and Jones, 1976) over sliding windows. Each
window holds r, the estimate less the orbit that was dead-reckoned from the window's start; the
covariance P of that; and for each thruster s, what its firings should have added. If thruster k
gave nothing, r = -s_k, so the part of its thrust that is lost is

    f = -s' W r / (s' W s),  with the variance 1 / (s' W s),  where W = (P + P_estimate)^-1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Shape, Vector6
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.forces import ForceModel
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.propagation import Impact, propagate, propagate_with_transition
from gncd.astro.time import SECOND, nanoseconds
from gncd.model.commands import Firing
from gncd.model.estimates import OrbitEstimate
from gncd.model.vehicle import Body
from gncd.thrust.firings import part_before

_CHECK_ORBITS, _SPACING_ORBITS, _WINDOW_ORBITS = 1 / 48, 1 / 6, 1.5
_MOST_FIRINGS, _MOST_WINDOWS = 200, 12
_THRUST_ERROR = 0.08  # in each check, on every axis; a steady 2 % or 1 degree adds up to this
_DRAG_ERROR = 1.0  # of the drag, lasting for an orbit
_GRAVITY_AXES = np.array([1.0, 0.1, 1.0])  # along track it cannot add up, as the field keeps energy
_SIGMAS = 4.0
_LOST = 0.7, 1.4  # the parts of a thruster's effect that count as all of it
_MOST_MISFIT = 25.0  # chi-square with five degrees of freedom
_CLEAR_LEAD = 9.0  # in chi-square, over the next thruster


class Window(NamedTuple):
    start_ns: int
    residual: Vector6
    covariance: Annotated[Array, Shape(6, 6)]
    signatures: Annotated[Array, Shape(6, None)]


class Fix(NamedTuple):
    epoch_ns: int
    state: Vector6
    covariance: Annotated[Array, Shape(6, 6)]


@dataclass(frozen=True)
class Watch:
    fix: Fix | None = None  # the estimate at the last check
    due_ns: int = 0
    flown: tuple[Firing, ...] = ()  # since then, each with its direction
    commanded: tuple[Firing, ...] = ()  # from the last step on, likewise
    windows: tuple[Window, ...] = ()

    def is_due(self, epoch_ns: int) -> bool:
        watching = (
            self.windows or self.flown or (self.commanded and self.commanded[0].start_ns < epoch_ns)
        )
        return bool(watching) and (epoch_ns >= self.due_ns or len(self.flown) >= _MOST_FIRINGS)

    def commanding(self, firings: list[Firing] | None) -> "Watch":
        """None stands for firings whose direction is not known, after which it starts again."""
        if firings is None:
            return Watch()
        return Watch(self.fix, self.due_ns, self.flown, tuple(firings), self.windows)


class OrbitResiduals:
    def __init__(self, body: Body, count: int) -> None:
        self._body, self._count = body, count

    def observe(
        self, last: Watch, epoch_ns: int, orbit: OrbitEstimate | None, mass_kg: float
    ) -> tuple[Watch, tuple[int, ...]]:
        """With the thrusters that have failed. An estimate that states no errors is of no use."""
        flown, fix = (*last.flown, *part_before(last.commanded, epoch_ns)), last.fix
        usable = orbit and orbit.covariance is not None and orbit.gravity_degree is not None
        watching = fix and (flown or last.windows)
        if watching and not (usable and last.is_due(epoch_ns)) and len(flown) <= 2 * _MOST_FIRINGS:
            return Watch(fix, last.due_ns, flown, (), last.windows), ()
        if not (usable and orbit and orbit.covariance is not None):
            return Watch(), ()
        now, period_s = Fix(epoch_ns, orbit.state, orbit.covariance[:6, :6]), _period_s(orbit.state)
        anew = Watch(now, epoch_ns + nanoseconds(_CHECK_ORBITS * period_s))
        if not (fix and watching and epoch_ns - fix.epoch_ns < period_s * SECOND):
            return anew, ()
        try:
            opened = self._opened(last.windows, fix, flown, period_s)
            windows = self._carried(opened, fix, flown, orbit, mass_kg)
            found = {_culprit(window, now.covariance) for window in windows} - {-1}
        except (Impact, np.linalg.LinAlgError):
            return anew, ()
        if found or not all(np.isfinite(part).all() for w in windows for part in w[1:]):
            return anew, tuple(sorted(found))
        oldest_ns = epoch_ns - nanoseconds(_WINDOW_ORBITS * period_s)
        return replace(anew, windows=tuple(w for w in windows if w.start_ns > oldest_ns)), ()

    def _opened(
        self, windows: tuple[Window, ...], fix: Fix, flown: Sequence[Firing], period_s: float
    ) -> tuple[Window, ...]:
        """A window opens with a burn, and now and then during a long one."""
        if not flown or len(windows) >= _MOST_WINDOWS:
            return windows
        if windows and fix.epoch_ns - windows[-1].start_ns < _SPACING_ORBITS * period_s * SECOND:
            return windows
        return *windows, Window(
            fix.epoch_ns, np.zeros(6), fix.covariance, np.zeros((6, self._count))
        )

    def _carried(
        self,
        windows: Sequence[Window],
        fix: Fix,
        flown: Sequence[Firing],
        orbit: OrbitEstimate,
        mass_kg: float,
    ) -> list[Window]:
        """From the last check to this one."""
        edges_ns, degree = _edges_ns(fix, flown, orbit.epoch_ns), orbit.gravity_degree or 0
        accelerations = np.zeros((len(edges_ns) - 1, self._count, 3))
        for thruster, start_ns, end_ns, thrust_n, direction_rtn in flown:
            first, last = edges_ns.searchsorted((start_ns, end_ns))
            accelerations[first:last, thruster] = thrust_n / mass_kg * np.array(direction_rtn)
        drag_m2_kg, drag_scale = self._body.drag_m2 / mass_kg, max(orbit.drag_scale, 0.0)
        radiation_m2_kg = self._body.radiation_m2 * orbit.radiation_scale / mass_kg
        model = ForceModel(degree, True, True, drag_m2_kg * drag_scale, radiation_m2_kg)
        reckoned = propagate(model, edges_ns, fix.state, accelerations.sum(axis=1))[-1]

        linear = _linearised(fix, edges_ns, drag_m2_kg * max(drag_scale, 1.0))
        signatures = np.einsum("kia,kja->ij", linear.pushes, accelerations)
        noise, transition = _noise(fix, linear, accelerations, degree), linear.transition
        return [
            Window(
                window.start_ns,
                transition @ window.residual + orbit.state - reckoned,
                transition @ window.covariance @ transition.T + noise,
                transition @ window.signatures + signatures,
            )
            for window in windows
        ]


class _Linear(NamedTuple):
    """The derivatives of the state at a check."""

    transition: Array  # by the state at the last one
    pushes: Array  # by an acceleration along each orbit axis, in each interval
    by_drag: Array  # by the scale of drag
    spans_s: Array


def _edges_ns(fix: Fix, flown: Sequence[Firing], end_ns: int) -> IntArray:
    step_ns = nanoseconds(_CHECK_ORBITS * _period_s(fix.state))
    switches_ns = [ns for firing in flown for ns in (firing.start_ns, firing.end_ns)]
    return np.unique([*range(fix.epoch_ns, end_ns, step_ns), end_ns, *switches_ns])


def _linearised(fix: Fix, edges_ns: IntArray, drag_m2_kg: float) -> _Linear:
    model, spans_s = ForceModel(2, drag_m2_kg=drag_m2_kg), np.diff(edges_ns) / SECOND
    states, partials = propagate_with_transition(model, edges_ns, fix.state)
    transition, axes = partials[-1, :, :6], np.array([rtn_from_inertial(s).T for s in states])
    kicks = transition @ np.linalg.inv(partials[:, :, :6])[:, :, 3:] @ axes
    pushes = (kicks[1:] + kicks[:-1]) / 2 * spans_s[:, None, None]
    return _Linear(transition, pushes, partials[-1, :, 6], spans_s)


def _noise(fix: Fix, linear: _Linear, accelerations: Array, degree: int) -> Array:
    """The covariance that errors of thrust, gravity and drag add between two checks."""
    _, pushes, by_drag, spans_s = linear
    sizes = np.linalg.norm(accelerations, axis=2).sum(axis=1)
    thrust = _THRUST_ERROR * np.einsum("kia,k->ia", pushes, sizes)
    densities = _gravity_noise(fix.state, degree) * _GRAVITY_AXES
    gravity = np.einsum("kia,kja,a,k->ij", pushes, pushes, densities, 1 / spans_s)
    checks = max(_period_s(fix.state) / spans_s.sum(), 1.0)
    noise: Array = (
        thrust @ thrust.T + gravity + _DRAG_ERROR**2 * checks * np.outer(by_drag, by_drag)
    )
    return noise


def _period_s(state: Array) -> float:
    """Of a circle at this distance."""
    return 2 * math.pi * math.sqrt(math.hypot(*state.tolist()[:3]) ** 3 / GM_EARTH)


def _gravity_noise(state: Array, degree: int) -> float:
    """The density of the field beyond a degree, by Kaula's rule, and a floor for the tides.

    Degree n gives the acceleration 2e-5 g (R / r)^n / sqrt(n), for about 1 / 2n of an orbit.
    """
    radius_m, n = math.hypot(*state.tolist()[:3]), np.arange(max(degree, 1) + 1, 200)
    squares = (2e-5 * GM_EARTH / radius_m**2 * (EARTH_RADIUS / radius_m) ** n) ** 2 / n
    return float((squares / (2 * n)).sum() * _period_s(state)) + 1e-10


def _culprit(window: Window, estimate_covariance: Array) -> int:
    """The one thruster whose loss explains the residual, or -1."""
    residual, signatures = window.residual, window.signatures
    weighted = np.linalg.solve(
        window.covariance + estimate_covariance, np.column_stack([residual, signatures])
    )
    information = np.maximum((signatures * weighted[:, 1:]).sum(axis=0), 1e-300)
    lost = -(residual @ weighted[:, 1:]) / information
    possible = np.clip(lost, 0, _LOST[1])
    explained = possible * (2 * lost - possible) * information  # the fall in chi-square
    best, (second, first) = int(explained.argmax()), np.sort(np.append(explained, 0))[-2:]
    clear = first > _SIGMAS**2 and first - second > _CLEAR_LEAD
    fits = _LOST[0] < lost[best] < _LOST[1] and residual @ weighted[:, 0] - first < _MOST_MISFIT
    return best if clear and fits else -1
