"""The plant's side of a scenario file. The services' settings are defined in proto/."""

import math
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Seconds = Annotated[float, Field(ge=0, le=1e9)]
Period = Annotated[float, Field(ge=1e-3, le=30 * 86400)]
Triple = Annotated[list[float], Field(min_length=3, max_length=3)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Orbit(Table):
    """The nominal orbit at the epoch. `elements` says which set of keys is read."""

    elements: Literal["osculating", "station", "file", "design"]
    frame: Literal["TOD", "GCRF", "EME2000", "TEME", "ITRF"] | None = None
    a_m: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    e: Annotated[float, Field(ge=0, lt=1)] = 0.0
    i_deg: Annotated[float, Field(ge=0, le=180)] = 0.0
    raan_deg: float = 0.0
    perigee_argument_deg: float = 0.0
    mean_anomaly_deg: float = 0.0

    # Any orbit that `gncctl` reads. A table needs `frame`, and its time scale in its header.
    file: str = ""
    satellite: str | None = None

    # A frozen orbit, designed in the truth's field and at its ascending node at the epoch. It is
    # Sun-synchronous unless it has `i_deg`, and its node is at `node_time` or else at `raan_deg`.
    repeat: str = ""  # days/orbits
    height_m: Annotated[float, Field(ge=200e3, le=2000e3)] | None = None  # in place of that
    node_time: str = ""

    # Station elements: means over a day.
    longitude_deg: float = 0.0
    drift_deg_day: Annotated[float, Field(ge=-20, le=20)] = 0.0
    ex: Annotated[float, Field(ge=-0.05, le=0.05)] = 0.0
    ey: Annotated[float, Field(ge=-0.05, le=0.05)] = 0.0
    ix_deg: Annotated[float, Field(ge=-10, le=10)] = 0.0
    iy_deg: Annotated[float, Field(ge=-10, le=10)] = 0.0


class Injection(Table):
    """The vehicle's near-circular elements minus the reference's."""

    a_m: float = 0.0
    ex: float = 0.0
    ey: float = 0.0
    i_deg: float = 0.0
    raan_deg: float = 0.0
    u_deg: float = 0.0


class Environment(Table):
    gravity_degree: Annotated[int, Field(ge=0, le=120)] = 40
    sun: bool = True
    moon: bool = True
    solid_tides: bool = False
    ocean_tides_file: str = ""
    density_model: Literal["nrlmsise", "gost"] = "nrlmsise"
    weather_file: str = ""  # CelesTrak's, in place of the two below
    f107: Annotated[float, Field(ge=50, le=400)] = 150.0
    ap: Annotated[float, Field(ge=0, le=400)] = 15.0


class Gnss(Table):
    """A receiver that gives Earth-fixed fixes, with errors stated per axis."""

    period_s: Period = 1.0
    position_sigma_m: NonNegative = 2.0
    velocity_sigma_m_s: NonNegative | None = None  # absent: positions alone
    correlated_fraction: Annotated[float, Field(ge=0, le=1)] = 0.0  # of the position's variance
    correlation_s: Positive = 1800.0
    latency_s: Annotated[float, Field(ge=0, le=600)] = 0.0


class Ranging(Table):
    """A receiver that gives pseudoranges and range rates, in place of fixes."""

    period_s: Period = 10.0
    orbit_files: list[str] = []  # SP3 files or one almanac; none: nominal GPS and GLONASS
    systems: list[Literal["G", "R", "E", "C", "J"]] = []  # by their letters; none: all
    threshold_db_hz: float = 25.0
    channels: Annotated[int, Field(ge=1, le=64)] = 12
    antenna: Literal["nadir", "zenith"] = "nadir"
    range_sigma_m: NonNegative = 1.0
    rate_sigma_m_s: NonNegative = 0.1
    bias_sigma_m: NonNegative = 1.0
    glonass_bias_sigma_m: NonNegative = 2.5
    bias_correlation_s: Positive = 7200.0
    clock_noise_m2_s: NonNegative = 1e-3
    drift_noise_m2_s3: NonNegative = 1e-7
    phase_sigma_m: NonNegative | None = None  # none: it gives no carrier phase
    vertical_delay_m: NonNegative = 0.0  # of the ionosphere; above zero it has one frequency
    antenna_offset_m: Triple = [0.0, 0.0, 0.0]  # radial, along-track and cross-track


class Station(Table):
    name: Annotated[str, Field(min_length=1)]
    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Field(ge=-360, le=360)]
    height_m: Annotated[float, Field(ge=-1e3, le=1e4)] = 0.0


class Tracking(Table):
    """Ground stations, in place of the receiver's fixes. Each draws constant biases."""

    stations: Annotated[list[Station], Field(min_length=1, max_length=64)]
    measures: Annotated[list[Literal["range", "range_rate", "angles"]], Field(min_length=1)] = [
        "range", "range_rate", "angles",
    ]  # fmt: skip
    period_s: Period = 10.0
    min_elevation_deg: Annotated[float, Field(ge=0, le=90)] = 5.0
    range_sigma_m: NonNegative = 2.0
    rate_sigma_m_s: NonNegative = 0.005
    angle_sigma_deg: NonNegative = 0.02
    range_bias_sigma_m: NonNegative = 10.0
    angle_bias_sigma_deg: NonNegative = 0.02


class StarTracker(Table):
    period_s: Period = 0.2
    across_sigma_arcsec: NonNegative = 5.0
    about_sigma_arcsec: NonNegative = 40.0
    axis_body: Triple = [0.0, 0.0, 1.0]
    latency_s: Annotated[float, Field(ge=0, le=60)] = 0.0
    misalignment_arcsec: Triple = [0.0, 0.0, 0.0]
    blinded_within_deg: NonNegative = 0.0  # of the Sun, or of the Earth's limb
    max_rate_deg_s: Positive | None = None  # above this it sees nothing


class DirectionSensor(Table):
    """A Sun or Earth sensor.

    The Sun's sees nothing in eclipse, and the Earth's is blinded by it.
    """

    period_s: Period = 10.0
    axis_body: Triple
    half_angle_deg: Positive = 60.0
    sigma_deg: NonNegative = 0.02
    misalignment_deg: Triple = [0.0, 0.0, 0.0]
    bias_deg: Annotated[list[float], Field(min_length=2, max_length=2)] = [0.0, 0.0]
    blinded_within_deg: NonNegative = 0.0


class CoarseSunSensor(Table):
    """Cells on every face, which the sunlit Earth also lights."""

    period_s: Period = 2.0
    sigma_deg: NonNegative = 1.0
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.1  # what is left after correction, of 0.3


class Magnetometer(Table):
    sigma_t: NonNegative = 1e-7
    bias_t: Triple = [0.0, 0.0, 0.0]
    scale_error: Triple = [0.0, 0.0, 0.0]
    misalignment_deg: Triple = [0.0, 0.0, 0.0]


class Gyro(Table):
    period_s: Period = 0.2
    random_walk_deg_sqrt_h: NonNegative = 0.003
    bias_sigma_deg_h: NonNegative = 1.0
    bias_hourly_walk_deg_h: NonNegative = 0.01
    scale_error_ppm: Triple = [0.0, 0.0, 0.0]

    @property
    def sigma_rad_s(self) -> float:
        """Of one sample."""
        return math.radians(self.random_walk_deg_sqrt_h) / 60 / math.sqrt(self.period_s)


class FlexibleMode(Table):
    """As in the vehicle's table."""

    frequency_hz: Annotated[float, Field(ge=0.005, le=100)]
    damping_ratio: Annotated[float, Field(ge=0, le=1)] = 0.005
    axis_body: Triple
    inertia_fraction: Annotated[float, Field(gt=0, le=0.95)]


class Slosh(Table):
    """The moving part of the liquid in a tank, as a mass on springs across the tank's axis."""

    mass_kg: Positive
    position_body_m: Triple  # at rest, from the centre of mass
    axis_body: Triple = [0.0, 0.0, 1.0]
    frequency_hz: Annotated[float, Field(gt=0, le=100)]  # with the tank held
    damping_ratio: Annotated[float, Field(ge=0, le=1)] = 0.01


class Plant(Table):
    """How the real vehicle differs from what the services are told. Scales are truth over told."""

    mass_scale: Positive = 1.0
    drag_scale: NonNegative = 1.0
    drag_variation: Annotated[float, Field(ge=0, le=1)] = 0.0  # one sigma, as a part of the drag
    drag_correlation_s: Positive = 259200.0
    radiation_scale: NonNegative = 1.0
    thrust_scale: NonNegative = 1.0
    thrust_noise: Annotated[float, Field(ge=0, le=0.2)] = 0.0
    thrust_noise_hold_s: Period = 1.0
    thrust_angles_deg: Annotated[list[float], Field(min_length=2, max_length=2)] = [0.0, 0.0]
    stray_sigma_m_s2: NonNegative = 0.0  # a slowly changing acceleration on each orbit axis
    stray_correlation_s: Positive = 21600.0
    attitude_dynamics: Literal["full", "error_model"] = "full"  # see truth/error_model.py
    inertia_scale: Annotated[list[Positive], Field(min_length=3, max_length=3)] = [1.0, 1.0, 1.0]
    initial_rotation_deg: Triple = [0.0, 0.0, 0.0]  # a rotation vector from the orbit frame
    initial_rate_deg_s: Triple = [0.0, 0.0, 0.0]  # against the orbit frame, in body axes
    initial_wheel_momentum_n_m_s: list[float] = []
    command_delay_s: Annotated[float, Field(ge=0, le=600)] | None = None  # absent: the vehicle's
    flexible_frequency_scale: Annotated[float, Field(ge=0.1, le=10)] = 1.0
    flexible_modes: list[FlexibleMode] = []  # beside the vehicle's
    slosh: list[Slosh] = []
    wheel_coulomb_friction_n_m: NonNegative = 0.0
    wheel_viscous_friction_n_m: NonNegative = 0.0  # at full speed
    wheel_misalignment_deg: Annotated[float, Field(ge=0, le=30)] = 0.0  # each in a seeded direction
    tachometer_sigma_n_m_s: NonNegative = 0.0
    steady_torque_n_m: Triple = [0.0, 0.0, 0.0]
    swinging_torque_n_m: Triple = [0.0, 0.0, 0.0]  # times the sine of twice the orbit's angle
    step_jitter_s: NonNegative = 0.0  # a step comes up to this much early or late


class DragFree(Table):
    """The plant of a drag-free flight. Densities are one-sided, per root hertz."""

    density_ripple: NonNegative = 9e-4  # of ln(density), times hypot(f, 2 mHz)
    cross_wind_m_s: Annotated[list[float], Field(min_length=2, max_length=2)] = [
        480.0,
        100.0,
    ]  # cos u, sin u
    cross_wind_ripple: NonNegative = 0.35  # times hypot(f, 2 mHz)
    vertical_wind_density: NonNegative = 22.0  # below 50 mHz
    steady_cross_force_n: float = 5e-5
    steady_yaw_torque_n_m: float = 2.75e-5
    dipole_a_m2: float = 1.0  # on each axis
    ion_noise_n: NonNegative = 12e-6  # rising as 1/f below 0.1 Hz
    lateral_noise_n: NonNegative = 1e-6
    torque_noise_n_m: Triple = [0.46e-6, 0.66e-6, 1.8e-6]
    thruster_bandwidth_hz: Positive = 20.0
    sensor_bandwidth_hz: Positive = 0.9
    sensor_noise: NonNegative = 3.78e-11  # rising as 1/f below 5 mHz
    sensor_range: Positive = 3e-5
    angular_bias_rad_s2: float = 1e-9
    linear: bool = False  # the paper's model, with no delay, which hands over its exact state


class Fault(Table):
    kind: Literal[
        "gnss_outage", "gnss_bias", "gnss_outliers", "cycle_slips", "tracking_outage",
        "star_tracker_outage", "star_tracker_bias", "star_tracker_outliers",
        "gyro_outage", "gyro_bias", "gyro_outliers",
        "accelerometer_outage", "accelerometer_bias", "accelerometer_outliers",
        "accelerometer_stuck", "density_surge", "clock_jump", "stray_burn",
        "thruster_failure", "wheel_failure", "steps_lost", "steps_late", "steps_duplicated",
    ]  # fmt: skip
    start_s: Seconds = 0.0
    end_s: Seconds = 1e9
    name: str = ""  # of the actuator, or of the one GNSS satellite or station that is struck
    size: NonNegative = 0.0  # of a bias or an outlier, in the sensor's own SI unit
    probability: Annotated[float, Field(ge=0, le=1)] = 1.0
    announced: bool = True  # whether frames name a failed actuator; no other fault ever is


class OtherObject(Table):
    """It passes the reference, with the reference's velocity turned about the vertical."""

    name: Annotated[str, Field(min_length=1)]
    encounter_s: Seconds
    crossing_deg: Annotated[float, Field(ge=-180, le=180)]  # 180 is head-on
    offset_rtn_m: Triple = [0.0, 0.0, 0.0]  # from the reference then
    speed_scale: Annotated[float, Field(ge=0.99, le=1.35)] = 1.0
    hard_body_radius_m: Annotated[float, Field(ge=1e-3, le=1e4)] = 10.0  # with the vehicle's


class Scoring(Table):
    converged_below_m: Positive = 500.0
    steady_after_s: Seconds = 200.0
    settled_rate_deg_s: Positive = 0.1
    steady_orbits: Positive = 3.0
    node_local_time_h: Annotated[float, Field(ge=0, le=24)] | None = None


class Dispersion(Table):
    """What a campaign adds to a value, or to each entry of a list: the sum of both parts."""

    sigma: NonNegative = 0.0  # normal
    within: NonNegative = 0.0  # uniform, either way


class Setup(Table):
    description: str = ""
    epoch: str = ""  # absent: that of the first state in the orbit's file
    duration_s: Annotated[float, Field(gt=0, le=1e9)]
    step_s: Period
    seed: Annotated[int, Field(ge=0)] = 1
    orbit: Orbit
    injection: Injection = Injection()
    environment: Environment = Environment()
    gnss: Gnss = Gnss()
    ranging: Ranging | None = None
    tracking: Tracking | None = None
    star_tracker: StarTracker = StarTracker()
    gyro: Gyro = Gyro()
    sun_sensor: DirectionSensor | None = None
    earth_sensor: DirectionSensor | None = None
    coarse_sun_sensor: CoarseSunSensor | None = None
    magnetometer: Magnetometer = Magnetometer()
    plant: Plant = Plant()
    drag_free: DragFree | None = None
    faults: list[Fault] = []
    objects: list[OtherObject] = []
    scoring: Scoring = Scoring()
    dispersions: dict[str, Dispersion] = {}  # by quoted key, such as "injection.a_m"
    requirements: dict[str, float] = {}  # the most that each metric may be
