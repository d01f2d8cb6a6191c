"""The low-thrust transfer: averaged optimal control, replanned, with a Q-law to finish."""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH, GRAVITY_RADIUS, J2
from gncd.astro.elements import elements_from_state, mean_motion
from gncd.astro.frames import axes_of_date, sidereal_angle
from gncd.astro.sky import SUN, look_up, sky_between
from gncd.astro.station import GEO_RADIUS_M
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Mat, rotate
from gncd.errors import BadInput
from gncd.model.mission import AcquisitionPhase, PerigeeLoweringPhase, TransferPhase
from gncd.model.quality import Quality
from gncd.model.trend import Objective
from gncd.solvers.status import Status
from gncd.thrust.mission.averaged import (
    OBLIQUITY_RAD,
    SPENT,
    TIME,
    Model,
    fixed_costate,
    follow,
    path_length,
    straight_costate,
)
from gncd.thrust.mission.operation import Craft, Progress, within_time
from gncd.thrust.mission.shooting import Extremal, Shooter, turn_rate_rad_s
from gncd.thrust.mission.steering import (
    Engine,
    Guidance,
    Target,
    equinoctial,
    miss_over_tolerance,
    steer,
    target_elements,
)

_AIM = 0.8  # of the tolerances: the rest is for errors over the last command
_Q_LAW_COAST = 0.25  # always thrusting, it can stall: the apsides then just follow the vehicle
_AVERAGING_ORBITS = 1.5  # with less than this to go, the average over an orbit means little
_REPLAN_PART = 0.1  # of the time to go
_REPLAN_TURN_RAD = 0.2  # by J2, or against the shadow
_PHASING_ORBITS = 100  # of the target; the drift over more cannot be foreseen to half a turn
_STALLED_ORBITS, _SWINGS = 10, 4
_ON_TIME_GUARD_S = 1e-3  # against rounding
_MIDDLE = 0.05  # of the tolerance, for the mean semi-major axis
_FINEST_A_M = 300.0
_PERIGEE_TOLERANCE_M = 5e3
_LEAST_BRAKING = 0.1  # of an orbit, in ten; an eclipse at the apogee leaves only short arcs
# A transfer from a checkpoint of format 1, whose notes have no price, goes on as it was planned:
# with two bodies, and a wide guard around eclipses. So an upgrade does not move its burns.
_FORMAT_1_NOTES = 5
_FOR_Q_LAW: tuple[Array, Array] = np.zeros((0, 5)), np.zeros(0)  # no costates, and no notes


@dataclass(frozen=True)
class Transfer:
    target: Target
    max_duration_s: float | None = None
    caution: str = ""
    station: AcquisitionPhase | None = None  # that follows, and near which it should end

    @classmethod
    def of(cls, phase: TransferPhase, craft: Craft, station: AcquisitionPhase | None) -> "Transfer":
        a_tolerance_m, oblate = phase.a_tolerance_m, craft.model.gravity_degree >= 2
        if phase.mean_elements:
            least_burn_m = 2 * craft.least_delta_v_m_s / mean_motion(phase.a_m)
            finest_m = max(_MIDDLE * a_tolerance_m, _FINEST_A_M, least_burn_m)
            a_tolerance_m = min(a_tolerance_m, finest_m)
        target = Target(
            phase.a_m,
            phase.e,
            phase.i_rad,
            (a_tolerance_m, phase.e_tolerance, phase.i_tolerance_rad),
            phase.coast_below,
            EARTH_RADIUS + phase.min_perigee_height_m,
            phase.mean_elements and oblate,
        )
        synchronous = abs(phase.a_m - GEO_RADIUS_M) < phase.a_tolerance_m and not phase.coast_below
        caution = phase.caution if oblate else ""
        return cls(target, phase.max_duration_s, caution, station if synchronous else None)

    @classmethod
    def lowering(cls, phase: PerigeeLoweringPhase) -> "Transfer":
        """It stops on entering the tolerance, so that lies wholly below the height."""
        radius_m = EARTH_RADIUS + phase.height_m - _PERIGEE_TOLERANCE_M
        tolerances = _PERIGEE_TOLERANCE_M, np.inf, np.inf
        return cls(Target(radius_m, 0.0, 0.0, tolerances, phase.coast_below, 0.0, True, True))

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        of_date = axes_of_date(craft.epoch_ns)
        x = equinoctial(self.target, of_date, craft.state)[0]
        if not (np.hypot(x[1], x[2]) < 1 and np.hypot(x[3], x[4]) < 100):
            raise BadInput("", "a transfer needs a closed orbit, with an inclination below 179 deg")
        if miss_over_tolerance(self.target, x) <= (1 + _AIM) / 2:
            return Progress(progress.start_ns, end_ns=craft.epoch_ns)

        unit_m_s, period_s = (
            np.sqrt(GM_EARTH / self.target.a_m),
            2 * np.pi / mean_motion(self.target.a_m),
        )
        wanted, model = target_elements(self.target, x), self._model(craft, of_date, unit_m_s)
        inherited = len(progress.notes) == _FORMAT_1_NOTES
        model, station = (
            (model.with_perturbations_scaled(0.0), None) if inherited else (model, self.station)
        )
        to_go_m_s = unit_m_s * path_length(x, straight_costate(x, wanted))
        found, quality = None, Quality(solved=True)
        if self.target.perigee_only:
            above_m = miss_over_tolerance(self.target, x) * self.target.tolerances[0]
            to_go_m_s = above_m / self.target.a_m * unit_m_s / 4
        elif to_go_m_s / craft.acceleration > _AVERAGING_ORBITS * period_s:
            guess, price = progress.notes[:5], float(progress.notes[5:6].sum())
            shooter = Shooter(x, wanted, model._replace(east_price=price))
            found = shooter.solve(guess if len(guess) == 5 else None)
            if found and station and found.end[TIME] < _PHASING_ORBITS * period_s:
                found = shooter.phased(found, *_phasing(station, craft, of_date))
            quality = Quality(solved=True, iterations=shooter.paths)
            if found is None:
                quality = replace(
                    quality,
                    status=Status.UNFINISHED,
                    detail="no averaged optimum was found, so the Q-law steers",
                )

        to_go_s = (
            -np.expm1(-to_go_m_s / craft.exhaust_speed_m_s)
            * craft.exhaust_speed_m_s
            / craft.acceleration
        )
        due_s = _REPLAN_PART * to_go_s
        if found:
            to_go_m_s, to_go_s = unit_m_s * found.end[SPENT], found.end[TIME]
            turn_s = _REPLAN_TURN_RAD / max(turn_rate_rad_s(x, model), 1e-30)
            due_s = min(_REPLAN_PART * to_go_s, turn_s)
        due_ns = nanoseconds(max(due_s, period_s / 8))
        in_flight = span_ns > 0  # the timeline is then one command, and the next step plans again
        span_ns, due_ns = (span_ns, min(due_ns, span_ns // 4)) if in_flight else (due_ns, due_ns)
        costates, notes = (
            _costates_ahead(x, found, unit_m_s, span_ns, due_ns) if found else _FOR_Q_LAW
        )
        notes = notes[:_FORMAT_1_NOTES] if inherited else notes
        directions, arrived = self._steer(craft, of_date, costates, span_ns, in_flight, inherited)
        last_ns, due_ns = int(directions.edges_ns[-1]), craft.epoch_ns + due_ns
        if arrived or not in_flight:  # on the ground a last burn may run on, to its minimum
            due_ns = min(due_ns, last_ns) if in_flight else last_ns
        total_s = (craft.epoch_ns - progress.start_ns) / SECOND + to_go_s
        quality, to_go_m_s = within_time(quality, total_s, self.max_duration_s), float(to_go_m_s)
        objective = self._objective(craft, to_go_m_s, period_s)
        trend = progress.trend.after(craft.epoch_ns, objective)
        if stalled_s := trend.stalled_s(craft.epoch_ns, objective):
            why = (
                f"the delta-v to go, now {to_go_m_s:.4g} m/s, has not fallen for {stalled_s:.0f} s"
            )
            quality = quality.unmet(why)
        quality = quality.noting(self.caution) if self.caution else quality
        return Progress(
            progress.start_ns, due_ns, None, directions, quality, notes, to_go_m_s, trend
        )

    def _model(self, craft: Craft, of_date: Mat, unit_m_s: float) -> Model:
        """Two bodies alone if the vehicle coasts, which spoils the timing; if the target has a
        perigee, which J2 would turn; or if it is low and osculating, so that J2's swings rule.
        """
        target = self.target
        model = Model(
            unit_m_s / craft.acceleration,
            craft.exhaust_speed_m_s / unit_m_s,
            mean_motion_rad_s=mean_motion(target.a_m),
        )
        if target.coast_below or target.e > target.tolerances[1] or self.caution:
            return model
        sky = sky_between(craft.epoch_ns, craft.epoch_ns)
        sun = rotate(of_date, look_up(sky, sky.seconds(craft.epoch_ns), SUN))
        j2_rad_s = 1.5 * mean_motion(target.a_m) * J2 * (GRAVITY_RADIUS / target.a_m) ** 2
        return model._replace(
            j2_rad_s=j2_rad_s * (craft.model.gravity_degree >= 2),
            shade=float(craft.no_burn.in_eclipse),
            earth_radius=EARTH_RADIUS / target.a_m,
            sun_longitude=float(np.arctan2(sun[1] / np.cos(OBLIQUITY_RAD), sun[0])),
        )

    def _steer(
        self,
        craft: Craft,
        of_date: Mat,
        costates: Array,
        span_ns: int,
        in_flight: bool,
        inherited: bool,
    ) -> tuple[Timeline, bool]:
        forces = craft.model.between(craft.epoch_ns, craft.epoch_ns + span_ns)
        now = forces.sky.seconds(craft.epoch_ns)
        a, e, i = (_AIM * tolerance for tolerance in self.target.tolerances)
        windows = forces.sky.times(craft.no_burn.windows_ns) + np.array([-1e-3, 1e-3])
        coast_below = max(self.target.coast_below, 0.0 if len(costates) else _Q_LAW_COAST)
        aim = self.target._replace(tolerances=(a, e, i), coast_below=coast_below)
        engine = Engine(
            craft.mass_kg,
            craft.thrust_n,
            craft.exhaust_speed_m_s,
            windows,
            craft.no_burn.in_eclipse,
            craft.min_on_ns / SECOND + _ON_TIME_GUARD_S * bool(craft.min_on_ns),
            in_flight,
            inherited and craft.no_burn.in_eclipse,
        )
        guidance, end = Guidance(aim, of_date, costates), now + span_ns / SECOND
        rows, arrived = steer(forces, guidance, engine, now, end, craft.state)
        edges_ns = craft.epoch_ns + np.rint((rows[:, 0] - now) * SECOND).astype(np.int64)
        return Timeline(edges_ns, rows[1:, 1:].copy()), arrived

    def _objective(self, craft: Craft, to_go_m_s: float, period_s: float) -> Objective:
        """In ten orbits the delta-v to go must fall by a tenth, or by one orbit's rated thrust.

        J2 swings it with the osculating elements, so weak thrust gets the time to outrun that.
        """
        a, ex, ey = elements_from_state(craft.state)[:3]
        period_s = max(period_s, 2 * np.pi / mean_motion(a))
        rated_m_s2 = craft.acceleration / craft.thrust_scale
        swing_m_s = J2 * (GRAVITY_RADIUS / (a * (1 - ex * ex - ey * ey))) ** 2 * a * mean_motion(a)
        outrun_s = 0.0 if self.target.mean_elements else _SWINGS * swing_m_s / rated_m_s2
        allowed_s = max(_STALLED_ORBITS * period_s, float(outrun_s))
        burning_s = period_s * (_LEAST_BRAKING if self.target.perigee_only else 1.0)
        return Objective(to_go_m_s, 0.0, allowed_s, min(rated_m_s2 * burning_s, to_go_m_s / 10))


def _phasing(station: AcquisitionPhase, craft: Craft, of_date: Mat) -> tuple[float, float]:
    """How far east the station is of the mean longitude, and what the acquisition would pay for
    each radian of that: 2 / (3 n T) of the speed, to start a drift and to stop it.
    """
    state = (craft.state.reshape(2, 3) @ np.transpose(of_date)).ravel()
    _, _, _, _, node, latitude_argument = elements_from_state(state)
    east_rad = station.longitude_rad + sidereal_angle(craft.epoch_ns) - node - latitude_argument
    return float(east_rad), 2 / (3 * EARTH_RATE * station.duration_s)


def _costates_ahead(
    x: Array, found: Extremal, unit_m_s: float, span_ns: int, due_ns: int
) -> tuple[Array, Array]:
    """The costate with its change for each m/s over the span; and the notes for the next plan,
    which are a guess of its costate, and the price of longitude.
    """
    part, soon = (min(ns / SECOND / found.end[TIME], 0.5) for ns in (span_ns, due_ns))
    ahead = follow(x, found.costate, found.model, part, 2)
    change = fixed_costate(ahead) - found.costate
    guess = (found.costate + soon / part * change) * (1 - soon)
    return np.array([found.costate, change / (unit_m_s * ahead[SPENT])]), np.append(
        guess, found.model.east_price
    )
