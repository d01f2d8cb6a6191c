"""The test of whether a thruster's firings are missing from the estimated orbit.

It is the generalised likelihood ratio test (Willsky and Jones, 1976) over sliding windows. Each
window holds r, the estimate less the orbit that was dead-reckoned from the window's start; the
covariance P of that; and for each thruster s, what its firings should have added. If thruster k
gave nothing, r = -s_k, so the part of its thrust that is lost is

    f = -s' W r / (s' W s),  with the variance 1 / (s' W s),  where W = (P + P_estimate)^-1.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray, Integers, Matrix, Shape, Vector6
from gncd.astro.constants import EARTH_RADIUS, GM_EARTH
from gncd.astro.forces import NOMINAL_SCALES, Forces, with_areas
from gncd.astro.integrator import integrate, with_unit_partials
from gncd.astro.vectors import add, norm, orbit_axes, put, rotate, scaled, take
from gncd.jit.kernel import kernel
from gncd.solvers.cholesky import solve_positive_definite
from gncd.solvers.dense import add_outer, add_scaled, copy_into, inner, product
from gncd.solvers.kalman import transform_covariance

_CHECK_ORBITS, _SPACING_ORBITS, _WINDOW_ORBITS = 1 / 48, 1 / 6, 1.5
_MOST_WINDOWS = 12
_THRUST_ERROR = 0.08  # in each check, on every axis; a steady 2 % or 1 degree adds up to this
_DRAG_ERROR = 1.0  # of the drag, lasting for an orbit
_GRAVITY_AXES = 1.0, 0.1, 1.0  # along track it cannot add up, as the field keeps energy
_SIGMAS = 4.0
_LOST = 0.7, 1.4  # the parts of a thruster's effect that count as all of it
_MOST_MISFIT = 25.0  # chi-square with five degrees of freedom
_CLEAR_LEAD = 9.0  # in chi-square, over the next thruster
_BY_DRAG = 6  # among the partials


class Fix(NamedTuple):
    epoch_ns: int
    state: Vector6
    covariance: Annotated[Array, Shape(6, 6)]


class Estimate(NamedTuple):
    fix: Fix
    mass_kg: float
    drag_scale: float
    radiation_scale: float


class Areas(NamedTuple):
    """Each times its coefficient; and the degree of the field in which the orbit is estimated."""

    drag_m2: float
    radiation_m2: float
    gravity_degree: int


class Fields(NamedTuple):
    fine: Forces  # to dead-reckon in
    coarse: Forces  # to linearise in


class Firings(NamedTuple):
    spans: Annotated[IntArray, Shape(None, 3)]  # the thruster, the start and the end
    thrusts: Matrix  # the thrust, and its direction on the orbit's axes


class Windows(NamedTuple):
    starts_ns: Integers
    residuals: Matrix
    covariances: Annotated[Array, Shape(None, 6, 6)]
    signatures: Annotated[Array, Shape(None, 6, None)]


class _Linear(NamedTuple):
    """The derivatives of the state at a check."""

    transition: Array  # by the state at the last one
    pushes: Array  # [interval, state, axis]: by an acceleration along each orbit axis
    by_drag: Array  # by the scale of drag


@kernel
def period_s(state: Array) -> float:
    """Of a circle at this distance."""
    return 2 * math.pi * math.sqrt(norm(take(state, 0)) ** 3 / GM_EARTH)


@kernel
def next_check_ns(fix: Fix) -> int:
    return fix.epoch_ns + round(_CHECK_ORBITS * period_s(fix.state) * 1e9)


@kernel
def _edges_ns(fix: Fix, flown: Firings, end_ns: int) -> IntArray:
    """Every switch of a thruster and, at the spacing of checks, times between."""
    step_ns, edges_ns = max(next_check_ns(fix) - fix.epoch_ns, 10**9), [fix.epoch_ns]
    while edges_ns[-1] < end_ns:
        last_ns = edges_ns[-1]
        next_ns = min(last_ns + step_ns - (last_ns - fix.epoch_ns) % step_ns, end_ns)
        for k in range(len(flown.spans)):
            for switch_ns in flown.spans[k, 1:]:
                next_ns = switch_ns if last_ns < switch_ns < next_ns else next_ns
        edges_ns.append(next_ns)
    return np.array(edges_ns)


@kernel
def _accelerations(flown: Firings, edges_ns: IntArray, thrusters: int, mass_kg: float) -> Array:
    """[interval, thruster, axis]"""
    accelerations = np.zeros((len(edges_ns) - 1, thrusters, 3))
    for k in range(len(flown.spans)):
        thruster, start_ns, end_ns = flown.spans[k]
        acceleration = scaled(flown.thrusts[k, 0] / mass_kg, take(flown.thrusts[k], 1))
        for interval in range(len(accelerations)):
            if start_ns <= edges_ns[interval] < end_ns:
                put(accelerations[interval, thruster], 0, acceleration)
    return accelerations


@kernel
def _linearised(coarse: Forces, times: Array, state: Array) -> _Linear:
    """The transition F is symplectic, so a kick at t moves the start by (-Frv', Frr')."""
    coasting = np.zeros((len(times) - 1, 3))
    rows = integrate(coarse, NOMINAL_SCALES, coasting, times, with_unit_partials(state))
    transition, back = rows[-1, 6:42].copy().reshape(6, 6).T.copy(), np.empty((6, 3))
    pushes = np.zeros((len(times) - 1, 6, 3))
    for k in range(len(times)):
        axes = orbit_axes(take(rows[k], 0), take(rows[k], 3))
        for i in range(3):
            put(back[i], 0, scaled(-1.0, rotate(axes, take(rows[k], 6 + 6 * (3 + i)))))
            put(back[3 + i], 0, rotate(axes, take(rows[k], 6 + 6 * i)))
        kicks = product(transition, back)
        for interval in range(max(k - 1, 0), min(k + 1, len(pushes))):
            add_scaled(pushes[interval], (times[interval + 1] - times[interval]) / 2, kicks)
    return _Linear(transition, pushes, rows[-1, 6 + 6 * _BY_DRAG :][:6])


@kernel
def _gravity_noise(state: Array, degree: int) -> float:
    """The density of the field beyond a degree, by Kaula's rule, and a floor for the tides.

    Degree n gives the acceleration 2e-5 g (R / r)^n / sqrt(n), for about 1 / 2n of an orbit.
    """
    radius_m, total = norm(take(state, 0)), 0.0
    for n in range(max(degree, 1) + 1, 200):
        total += (2e-5 * GM_EARTH / radius_m**2 * (EARTH_RADIUS / radius_m) ** n / n) ** 2 / 2
    return total * period_s(state) + 1e-10


@kernel
def _noise(state: Array, times: Array, linear: _Linear, accelerations: Array, degree: int) -> Array:
    """The covariance that errors of thrust, gravity and drag add between two checks."""
    noise, thrust, density = np.zeros((6, 6)), np.zeros((6, 3)), _gravity_noise(state, degree)
    for k, pushes in enumerate(linear.pushes):
        for acceleration in accelerations[k]:
            add_scaled(thrust, _THRUST_ERROR * norm(take(acceleration, 0)), pushes)
        for axis, share in enumerate(_GRAVITY_AXES):
            add_outer(noise, share * density / (times[k + 1] - times[k]), pushes[:, axis].copy())
    for axis in range(3):
        add_outer(noise, 1.0, thrust[:, axis].copy())
    checks = max(period_s(state) / (times[-1] - times[0]), 1.0)
    add_outer(noise, _DRAG_ERROR**2 * checks, linear.by_drag)
    return noise


@kernel
def _opened(last: Windows, fix: Fix, burned: bool, period_ns: float) -> Windows:
    """A copy. A window opens with a burn, and now and then during a long one."""
    count = len(last.starts_ns)
    spaced = not count or fix.epoch_ns - last.starts_ns[-1] >= _SPACING_ORBITS * period_ns
    size = count + (burned and spaced and count < _MOST_WINDOWS)
    starts_ns, residuals = np.empty(size, np.int64), np.zeros((size, 6))
    covariances, signatures = np.empty((size, 6, 6)), np.zeros((size, *last.signatures.shape[1:]))
    for k in range(size):
        starts_ns[k] = last.starts_ns[k] if k < count else fix.epoch_ns
        copy_into(covariances[k], last.covariances[k] if k < count else fix.covariance)
    copy_into(residuals[:count], last.residuals)
    copy_into(signatures[:count], last.signatures)
    return Windows(starts_ns, residuals, covariances, signatures)


@kernel
def _isolate_failed_thruster(residual: Array, covariance: Array, signatures: Array) -> int:
    """The one thruster whose loss explains the residual, or -1."""
    weighted = solve_positive_definite(covariance, residual)
    best, best_lost, first, second = -1, 0.0, 0.0, 0.0
    for k in range(signatures.shape[1]):
        signature = signatures[:, k].copy()
        information = inner(signature, solve_positive_definite(covariance, signature))
        lost = -inner(signature, weighted) / max(information, 1e-300)
        possible = min(max(lost, 0.0), _LOST[1])
        explained = possible * (2 * lost - possible) * information  # the fall in chi-square
        second = max(second, min(explained, first))
        if explained > first:
            best, best_lost, first = k, lost, explained
    clear = first > _SIGMAS**2 and first - second > _CLEAR_LEAD
    fits = _LOST[0] < best_lost < _LOST[1] and inner(residual, weighted) - first < _MOST_MISFIT
    return best if clear and fits else -1


@kernel
def check(
    body: Areas, fields: Fields, last: Windows, fix: Fix, flown: Firings, now: Estimate
) -> tuple[bool, Windows, BoolArray]:
    """Carries the windows from the last check, at `fix`, to this one.

    It gives whether they are finite, those that are still open, and which thrusters have failed.
    """
    thrusters, (end_ns, state, covariance) = last.signatures.shape[2], now.fix
    edges_ns, period_ns = _edges_ns(fix, flown, end_ns), 1e9 * period_s(state)
    times = (edges_ns - fields.fine.sky.origin_ns) / 1e9
    accelerations = _accelerations(flown, edges_ns, thrusters, now.mass_kg)
    drag_m2_kg, drag_scale = body.drag_m2 / now.mass_kg, max(now.drag_scale, 0.0)
    radiation_m2_kg = body.radiation_m2 * now.radiation_scale / now.mass_kg
    coarse = with_areas(fields.coarse, drag_m2_kg * max(drag_scale, 1.0), 0.0)
    linear = _linearised(coarse, times, fix.state)
    noise = _noise(fix.state, times, linear, accelerations, body.gravity_degree)

    total, added = np.zeros((len(accelerations), 3)), np.zeros((6, thrusters))
    for k, each in enumerate(accelerations):
        add_scaled(added, 1.0, product(linear.pushes[k], each.T.copy()))
        for acceleration in each:
            put(total[k], 0, add(take(total[k], 0), take(acceleration, 0)))
    fine = with_areas(fields.fine, drag_m2_kg * drag_scale, radiation_m2_kg)
    reckoned = integrate(fine, NOMINAL_SCALES, total, times, fix.state)[-1]

    windows, found = (
        _opened(last, fix, len(flown.spans) > 0, period_ns),
        np.zeros(thrusters, np.bool_),
    )
    finite, closed = np.isfinite(reckoned[0] + noise[0, 0]), 0
    for k, start_ns in enumerate(windows.starts_ns):
        residual, own, signatures = (
            windows.residuals[k],
            windows.covariances[k],
            windows.signatures[k],
        )
        carried = product(linear.transition, residual.reshape(6, 1))
        for i in range(6):
            residual[i] = carried[i, 0] + state[i] - reckoned[i]
        transform_covariance(linear.transition, own)
        add_scaled(own, 1.0, noise)
        copy_into(signatures, product(linear.transition, signatures))
        add_scaled(signatures, 1.0, added)
        finite &= np.isfinite(residual.sum() + own.sum() + signatures.sum())
        both = own.copy()
        add_scaled(both, 1.0, covariance)
        culprit = _isolate_failed_thruster(residual, both, signatures)
        found[culprit] |= culprit >= 0
        closed += end_ns - start_ns >= _WINDOW_ORBITS * period_ns
    starts_ns, residuals, covariances, every = windows
    still_open = Windows(
        starts_ns[closed:], residuals[closed:], covariances[closed:], every[closed:]
    )
    return finite, still_open, found
