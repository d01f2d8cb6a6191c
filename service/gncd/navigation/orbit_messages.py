"""Between the orbit filter and the messages, for both the stream and the ground calls."""

from collections.abc import Iterable

from gncd.arrays import Array
from gncd.astro.earth_orientation import bundled_earth_orientation
from gncd.astro.timeline import Timeline
from gncd.navigation.fixes import VELOCITY_SIGMA
from gncd.navigation.orbit_filter import OrbitFilter, Run, Tuning
from gncd.navigation.orbit_kernels import DRAG, OUTLIER, Noise
from gncd.v1.navigation_pb2 import MeasurementReport, NavigationSettings, OrbitEstimate
from gncd.wire.estimates import LOWER_TRIANGLE
from gncd.wire.values import write_state
from gncd.wire.vehicle import Body, read_body

_TYPICAL_BODY = Body(mass_kg=500.0, propellant_kg=0.0, drag_m2=2.5, radiation_m2=2.5)


class FilterDesign:
    """The filter that resolved settings describe."""

    def __init__(self, settings: NavigationSettings) -> None:
        self.settings = orbit = settings.orbit
        self.body = read_body(settings.vehicle) if settings.HasField("vehicle") else _TYPICAL_BODY
        noise = Noise(
            orbit.acceleration_noise_m2_s3,
            orbit.drag_variation,
            orbit.drag_scale.daily_walk**2 / 86400,
            orbit.thrust_noise,
        )
        sigmas = orbit.drag_scale.sigma, orbit.radiation_scale_sigma, orbit.thrust_scale_sigma
        self.tuning = Tuning(noise, sigmas, orbit.gate_sigma, orbit.lost_after_outliers)

    def filter(self, mass_kg: float, thrust_n: Timeline, keep_history: bool = False) -> OrbitFilter:
        model = self.body.force_model(self.settings.forces, mass_kg)
        return OrbitFilter(self.tuning, model, thrust_n, mass_kg, keep_history)


def write_estimate(message: OrbitEstimate, epoch_ns: int, x: Array, covariance: Array) -> None:
    write_state(message.state, epoch_ns, x[:6])
    message.covariance_gcrf.extend(covariance[LOWER_TRIANGLE].tolist())
    message.drag_scale, message.radiation_scale, message.thrust_scale = x[DRAG:].tolist()
    message.earth_orientation_extrapolated = not bundled_earth_orientation().covers(epoch_ns)


def write_report(message: MeasurementReport, runs: Iterable[Run]) -> None:
    for run in runs:
        used = run.innovations != OUTLIER
        with_velocity = run.fixes.rows[used, VELOCITY_SIGMA] > 0
        message.used += len(with_velocity)
        message.outliers_tai_ns.extend(run.outliers_ns.tolist())
        message.innovation_squared += float(run.innovations[used].sum())
        message.degrees_of_freedom += 3 * (len(with_velocity) + int(with_velocity.sum()))
        message.restarts += run.lost
