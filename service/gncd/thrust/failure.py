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

from gncd.arrays import Array, Shape, Vector6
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
_LOST = 0.6, 1.4  # the parts of a thruster's effect that count as all of it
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
    found: tuple[int, ...] = ()

    def is_due(self, epoch_ns: int) -> bool:
        watching = (
            self.windows or self.flown or (self.commanded and self.commanded[0].start_ns < epoch_ns)
        )
        return bool(watching) and (epoch_ns >= self.due_ns or len(self.flown) >= _MOST_FIRINGS)

    def commanding(self, firings: list[Firing] | None) -> "Watch":
        """None stands for firings whose direction is not known, after which it starts again."""
        if firings is None:
            return Watch(found=self.found)
        return Watch(self.fix, self.due_ns, self.flown, tuple(firings), self.windows, self.found)


class FailureDetector:
    def __init__(self, body: Body, count: int) -> None:
        self._body, self._count = body, count

    def observe(
        self, last: Watch, epoch_ns: int, orbit: OrbitEstimate | None, mass_kg: float
    ) -> Watch:
        """`orbit` is None while it is not trusted. An estimate that states no errors is no use."""
        flown, fix = (*last.flown, *part_before(last.commanded, epoch_ns)), last.fix
        if orbit is None or orbit.covariance is None or orbit.gravity_degree is None:
            stale = fix is None or len(flown) > 2 * _MOST_FIRINGS
            return Watch(found=last.found) if stale else replace(last, flown=flown, commanded=())
        if fix and (flown or last.windows) and not last.is_due(epoch_ns):
            return Watch(fix, last.due_ns, flown, (), last.windows, last.found)
        now = Fix(epoch_ns, orbit.state, orbit.covariance[:6, :6])
        period_s, windows, found = _period_s(orbit.state), tuple[Window, ...](), last.found
        if fix and (flown or last.windows) and epoch_ns - fix.epoch_ns < period_s * SECOND:
            try:
                windows = self._carried(
                    self._opened(last.windows, fix, flown, period_s), fix, flown, orbit, mass_kg
                )
                found += tuple(
                    {_culprit(window, now.covariance) for window in windows} - {-1, *found}
                )
            except (Impact, np.linalg.LinAlgError, ValueError):
                windows = ()
        oldest_ns = epoch_ns - nanoseconds(_WINDOW_ORBITS * period_s)
        windows = tuple(w for w in windows if w.start_ns > oldest_ns and found == last.found)
        return Watch(now, epoch_ns + nanoseconds(_CHECK_ORBITS * period_s), (), (), windows, found)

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
    ) -> tuple[Window, ...]:
        """From the last check to this one."""
        cuts_ns = np.linspace(
            0,
            orbit.epoch_ns - fix.epoch_ns,
            2
            + int((orbit.epoch_ns - fix.epoch_ns) / SECOND / _period_s(fix.state) / _CHECK_ORBITS),
        )
        edges_ns = np.unique(
            [
                *(fix.epoch_ns + cuts_ns[:-1].astype(np.int64)),
                orbit.epoch_ns,
                *(ns for f in flown for ns in f[1:3]),
            ]
        )
        accelerations = np.zeros((len(edges_ns) - 1, self._count, 3))
        for thruster, start_ns, end_ns, thrust_n, direction_rtn in flown:
            first, last = edges_ns.searchsorted((start_ns, end_ns))
            accelerations[first:last, thruster] = thrust_n / mass_kg * np.array(direction_rtn)
        drag_m2_kg = self._body.drag_m2 * max(orbit.drag_scale, 0.0) / mass_kg
        radiation_m2_kg = self._body.radiation_m2 * orbit.radiation_scale / mass_kg
        model = ForceModel(orbit.gravity_degree or 0, True, True, drag_m2_kg, radiation_m2_kg)
        reckoned = propagate(model, edges_ns, fix.state, accelerations.sum(axis=1))[-1]

        simple = ForceModel(2, drag_m2_kg=max(drag_m2_kg, self._body.drag_m2 / mass_kg))
        states, partials = propagate_with_transition(simple, edges_ns, fix.state)
        transition, spans_s = partials[-1, :, :6], np.diff(edges_ns) / SECOND
        # What a change of velocity along each orbit axis, at each edge, makes of the last state.
        axes = np.array([rtn_from_inertial(state).T for state in states])
        kicks = transition @ np.linalg.inv(partials[:, :, :6])[:, :, 3:] @ axes
        pushes = (kicks[1:] + kicks[:-1]) / 2 * spans_s[:, None, None]
        signatures = np.einsum("kia,kja->ij", pushes, accelerations)
        thrust_errors = np.einsum(
            "kia,k->ia", pushes, _THRUST_ERROR * np.linalg.norm(accelerations, axis=2).sum(axis=1)
        )
        noise = thrust_errors @ thrust_errors.T
        noise += _gravity_noise(fix.state, orbit.gravity_degree or 0) * np.einsum(
            "kia,kja,a,k->ij", pushes, pushes, _GRAVITY_AXES, 1 / spans_s
        )
        checks = max(_period_s(fix.state) / spans_s.sum(), 1.0)
        noise += _DRAG_ERROR**2 * checks * np.outer(partials[-1, :, 6], partials[-1, :, 6])
        return tuple(
            Window(
                window.start_ns,
                transition @ window.residual + orbit.state - reckoned,
                transition @ window.covariance @ transition.T + noise,
                transition @ window.signatures + signatures,
            )
            for window in windows
        )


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
    explained = np.clip(lost, 0, _LOST[1]) * (2 * lost - np.clip(lost, 0, _LOST[1])) * information
    best, (second, first) = int(explained.argmax()), np.sort(np.append(explained, 0))[-2:]
    clear = first > _SIGMAS**2 and first - second > _CLEAR_LEAD
    fits = _LOST[0] < lost[best] < _LOST[1] and residual @ weighted[:, 0] - first < _MOST_MISFIT
    return best if clear and fits else -1
