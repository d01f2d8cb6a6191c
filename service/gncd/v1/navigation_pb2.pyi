from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import drag_free_pb2 as _drag_free_pb2
from gncd.v1 import gnss_pb2 as _gnss_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import stream_pb2 as _stream_pb2
from gncd.v1 import tracking_pb2 as _tracking_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class NavigationStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    NAVIGATION_STATUS_UNSPECIFIED: _ClassVar[NavigationStatus]
    NAVIGATION_STATUS_STARTING: _ClassVar[NavigationStatus]
    NAVIGATION_STATUS_TRACKING: _ClassVar[NavigationStatus]
    NAVIGATION_STATUS_COASTING: _ClassVar[NavigationStatus]
    NAVIGATION_STATUS_LOST: _ClassVar[NavigationStatus]

class DensityModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DENSITY_MODEL_UNSPECIFIED: _ClassVar[DensityModel]
    DENSITY_MODEL_NRLMSISE: _ClassVar[DensityModel]
    DENSITY_MODEL_GOST: _ClassVar[DensityModel]
NAVIGATION_STATUS_UNSPECIFIED: NavigationStatus
NAVIGATION_STATUS_STARTING: NavigationStatus
NAVIGATION_STATUS_TRACKING: NavigationStatus
NAVIGATION_STATUS_COASTING: NavigationStatus
NAVIGATION_STATUS_LOST: NavigationStatus
DENSITY_MODEL_UNSPECIFIED: DensityModel
DENSITY_MODEL_NRLMSISE: DensityModel
DENSITY_MODEL_GOST: DensityModel

class NavigateRequest(_message.Message):
    __slots__ = ("open", "step", "undo", "sequence", "want_checkpoint")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    open: NavigationOpen
    step: NavigationStep
    undo: _stream_pb2.Undo
    sequence: int
    want_checkpoint: bool
    def __init__(self, open: _Optional[_Union[NavigationOpen, _Mapping]] = ..., step: _Optional[_Union[NavigationStep, _Mapping]] = ..., undo: _Optional[_Union[_stream_pb2.Undo, _Mapping]] = ..., sequence: _Optional[int] = ..., want_checkpoint: _Optional[bool] = ...) -> None: ...

class NavigateResponse(_message.Message):
    __slots__ = ("accepted", "result", "rejection", "sequence", "checkpoint")
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    accepted: _stream_pb2.Accepted
    result: NavigationState
    rejection: _stream_pb2.Rejection
    sequence: int
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, accepted: _Optional[_Union[_stream_pb2.Accepted, _Mapping]] = ..., result: _Optional[_Union[NavigationState, _Mapping]] = ..., rejection: _Optional[_Union[_stream_pb2.Rejection, _Mapping]] = ..., sequence: _Optional[int] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class NavigationOpen(_message.Message):
    __slots__ = ("flight_id", "settings", "checkpoint")
    FLIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    flight_id: str
    settings: NavigationSettings
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, flight_id: _Optional[str] = ..., settings: _Optional[_Union[NavigationSettings, _Mapping]] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class NavigationSettings(_message.Message):
    __slots__ = ("vehicle", "orbit", "attitude", "drag_free", "max_step_s")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    ORBIT_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    DRAG_FREE_FIELD_NUMBER: _ClassVar[int]
    MAX_STEP_S_FIELD_NUMBER: _ClassVar[int]
    vehicle: _vehicle_pb2.Vehicle
    orbit: OrbitFilterSettings
    attitude: AttitudeFilterSettings
    drag_free: _drag_free_pb2.DragFreeFilterSettings
    max_step_s: float
    def __init__(self, vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., orbit: _Optional[_Union[OrbitFilterSettings, _Mapping]] = ..., attitude: _Optional[_Union[AttitudeFilterSettings, _Mapping]] = ..., drag_free: _Optional[_Union[_drag_free_pb2.DragFreeFilterSettings, _Mapping]] = ..., max_step_s: _Optional[float] = ...) -> None: ...

class AttitudeFilterSettings(_message.Message):
    __slots__ = ("star_tracker_axis_body", "star_across_sigma_rad", "star_about_sigma_rad", "gyro_sigma_rad_s", "gyro_bias_sigma_rad_s", "gyro_bias_hourly_walk_rad_s", "acceleration_sigma_rad_s2", "torque_error", "gate_sigma", "lost_after_outliers", "coasting_after_s", "star_mounting_sigma_rad", "sun_sensor", "earth_sensor", "lost_beyond_rad", "gyro_scale_sigma")
    STAR_TRACKER_AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    STAR_ACROSS_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    STAR_ABOUT_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    GYRO_SIGMA_RAD_S_FIELD_NUMBER: _ClassVar[int]
    GYRO_BIAS_SIGMA_RAD_S_FIELD_NUMBER: _ClassVar[int]
    GYRO_BIAS_HOURLY_WALK_RAD_S_FIELD_NUMBER: _ClassVar[int]
    ACCELERATION_SIGMA_RAD_S2_FIELD_NUMBER: _ClassVar[int]
    TORQUE_ERROR_FIELD_NUMBER: _ClassVar[int]
    GATE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    LOST_AFTER_OUTLIERS_FIELD_NUMBER: _ClassVar[int]
    COASTING_AFTER_S_FIELD_NUMBER: _ClassVar[int]
    STAR_MOUNTING_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    SUN_SENSOR_FIELD_NUMBER: _ClassVar[int]
    EARTH_SENSOR_FIELD_NUMBER: _ClassVar[int]
    LOST_BEYOND_RAD_FIELD_NUMBER: _ClassVar[int]
    GYRO_SCALE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    star_tracker_axis_body: _common_pb2.Vector3
    star_across_sigma_rad: float
    star_about_sigma_rad: float
    gyro_sigma_rad_s: float
    gyro_bias_sigma_rad_s: float
    gyro_bias_hourly_walk_rad_s: float
    acceleration_sigma_rad_s2: float
    torque_error: float
    gate_sigma: float
    lost_after_outliers: int
    coasting_after_s: float
    star_mounting_sigma_rad: float
    sun_sensor: DirectionSensorSettings
    earth_sensor: DirectionSensorSettings
    lost_beyond_rad: float
    gyro_scale_sigma: float
    def __init__(self, star_tracker_axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., star_across_sigma_rad: _Optional[float] = ..., star_about_sigma_rad: _Optional[float] = ..., gyro_sigma_rad_s: _Optional[float] = ..., gyro_bias_sigma_rad_s: _Optional[float] = ..., gyro_bias_hourly_walk_rad_s: _Optional[float] = ..., acceleration_sigma_rad_s2: _Optional[float] = ..., torque_error: _Optional[float] = ..., gate_sigma: _Optional[float] = ..., lost_after_outliers: _Optional[int] = ..., coasting_after_s: _Optional[float] = ..., star_mounting_sigma_rad: _Optional[float] = ..., sun_sensor: _Optional[_Union[DirectionSensorSettings, _Mapping]] = ..., earth_sensor: _Optional[_Union[DirectionSensorSettings, _Mapping]] = ..., lost_beyond_rad: _Optional[float] = ..., gyro_scale_sigma: _Optional[float] = ...) -> None: ...

class DirectionSensorSettings(_message.Message):
    __slots__ = ("sigma_rad", "mounting_sigma_rad")
    SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    MOUNTING_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    sigma_rad: float
    mounting_sigma_rad: float
    def __init__(self, sigma_rad: _Optional[float] = ..., mounting_sigma_rad: _Optional[float] = ...) -> None: ...

class ForceSettings(_message.Message):
    __slots__ = ("gravity_degree", "sun", "moon", "drag", "radiation", "solid_tides", "ocean_tides")
    GRAVITY_DEGREE_FIELD_NUMBER: _ClassVar[int]
    SUN_FIELD_NUMBER: _ClassVar[int]
    MOON_FIELD_NUMBER: _ClassVar[int]
    DRAG_FIELD_NUMBER: _ClassVar[int]
    RADIATION_FIELD_NUMBER: _ClassVar[int]
    SOLID_TIDES_FIELD_NUMBER: _ClassVar[int]
    OCEAN_TIDES_FIELD_NUMBER: _ClassVar[int]
    gravity_degree: int
    sun: bool
    moon: bool
    drag: bool
    radiation: bool
    solid_tides: bool
    ocean_tides: _containers.RepeatedCompositeFieldContainer[OceanTide]
    def __init__(self, gravity_degree: _Optional[int] = ..., sun: _Optional[bool] = ..., moon: _Optional[bool] = ..., drag: _Optional[bool] = ..., radiation: _Optional[bool] = ..., solid_tides: _Optional[bool] = ..., ocean_tides: _Optional[_Iterable[_Union[OceanTide, _Mapping]]] = ...) -> None: ...

class OceanTide(_message.Message):
    __slots__ = ("doodson", "c_plus", "s_plus", "c_minus", "s_minus")
    DOODSON_FIELD_NUMBER: _ClassVar[int]
    C_PLUS_FIELD_NUMBER: _ClassVar[int]
    S_PLUS_FIELD_NUMBER: _ClassVar[int]
    C_MINUS_FIELD_NUMBER: _ClassVar[int]
    S_MINUS_FIELD_NUMBER: _ClassVar[int]
    doodson: int
    c_plus: _containers.RepeatedScalarFieldContainer[float]
    s_plus: _containers.RepeatedScalarFieldContainer[float]
    c_minus: _containers.RepeatedScalarFieldContainer[float]
    s_minus: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, doodson: _Optional[int] = ..., c_plus: _Optional[_Iterable[float]] = ..., s_plus: _Optional[_Iterable[float]] = ..., c_minus: _Optional[_Iterable[float]] = ..., s_minus: _Optional[_Iterable[float]] = ...) -> None: ...

class OrbitFilterSettings(_message.Message):
    __slots__ = ("forces", "position_sigma_m", "velocity_sigma_m_s", "acceleration_noise_m2_s3", "drag_variation", "thrust_noise", "drag_scale", "radiation_scale_sigma", "thrust_scale_sigma", "gate_sigma", "lost_after_outliers", "coasting_after_s", "thrust_angle_sigma_rad", "stray_sigma_m_s2", "stray_correlation_s", "correlated_fraction", "fix_correlation_s", "ranging", "lost_beyond_m", "max_latency_s", "thrust_direction_error_rad", "cascade", "tracking", "omitted_gravity_noise")
    FORCES_FIELD_NUMBER: _ClassVar[int]
    POSITION_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_SIGMA_M_S_FIELD_NUMBER: _ClassVar[int]
    ACCELERATION_NOISE_M2_S3_FIELD_NUMBER: _ClassVar[int]
    DRAG_VARIATION_FIELD_NUMBER: _ClassVar[int]
    THRUST_NOISE_FIELD_NUMBER: _ClassVar[int]
    DRAG_SCALE_FIELD_NUMBER: _ClassVar[int]
    RADIATION_SCALE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    THRUST_SCALE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    GATE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    LOST_AFTER_OUTLIERS_FIELD_NUMBER: _ClassVar[int]
    COASTING_AFTER_S_FIELD_NUMBER: _ClassVar[int]
    THRUST_ANGLE_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    STRAY_SIGMA_M_S2_FIELD_NUMBER: _ClassVar[int]
    STRAY_CORRELATION_S_FIELD_NUMBER: _ClassVar[int]
    CORRELATED_FRACTION_FIELD_NUMBER: _ClassVar[int]
    FIX_CORRELATION_S_FIELD_NUMBER: _ClassVar[int]
    RANGING_FIELD_NUMBER: _ClassVar[int]
    LOST_BEYOND_M_FIELD_NUMBER: _ClassVar[int]
    MAX_LATENCY_S_FIELD_NUMBER: _ClassVar[int]
    THRUST_DIRECTION_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    CASCADE_FIELD_NUMBER: _ClassVar[int]
    TRACKING_FIELD_NUMBER: _ClassVar[int]
    OMITTED_GRAVITY_NOISE_FIELD_NUMBER: _ClassVar[int]
    forces: ForceSettings
    position_sigma_m: float
    velocity_sigma_m_s: float
    acceleration_noise_m2_s3: float
    drag_variation: float
    thrust_noise: float
    drag_scale: ScaleSettings
    radiation_scale_sigma: float
    thrust_scale_sigma: float
    gate_sigma: float
    lost_after_outliers: int
    coasting_after_s: float
    thrust_angle_sigma_rad: float
    stray_sigma_m_s2: float
    stray_correlation_s: float
    correlated_fraction: float
    fix_correlation_s: float
    ranging: _gnss_pb2.RangingSettings
    lost_beyond_m: float
    max_latency_s: float
    thrust_direction_error_rad: float
    cascade: bool
    tracking: _tracking_pb2.StationSettings
    omitted_gravity_noise: bool
    def __init__(self, forces: _Optional[_Union[ForceSettings, _Mapping]] = ..., position_sigma_m: _Optional[float] = ..., velocity_sigma_m_s: _Optional[float] = ..., acceleration_noise_m2_s3: _Optional[float] = ..., drag_variation: _Optional[float] = ..., thrust_noise: _Optional[float] = ..., drag_scale: _Optional[_Union[ScaleSettings, _Mapping]] = ..., radiation_scale_sigma: _Optional[float] = ..., thrust_scale_sigma: _Optional[float] = ..., gate_sigma: _Optional[float] = ..., lost_after_outliers: _Optional[int] = ..., coasting_after_s: _Optional[float] = ..., thrust_angle_sigma_rad: _Optional[float] = ..., stray_sigma_m_s2: _Optional[float] = ..., stray_correlation_s: _Optional[float] = ..., correlated_fraction: _Optional[float] = ..., fix_correlation_s: _Optional[float] = ..., ranging: _Optional[_Union[_gnss_pb2.RangingSettings, _Mapping]] = ..., lost_beyond_m: _Optional[float] = ..., max_latency_s: _Optional[float] = ..., thrust_direction_error_rad: _Optional[float] = ..., cascade: _Optional[bool] = ..., tracking: _Optional[_Union[_tracking_pb2.StationSettings, _Mapping]] = ..., omitted_gravity_noise: _Optional[bool] = ...) -> None: ...

class ScaleSettings(_message.Message):
    __slots__ = ("sigma", "daily_walk")
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    DAILY_WALK_FIELD_NUMBER: _ClassVar[int]
    sigma: float
    daily_walk: float
    def __init__(self, sigma: _Optional[float] = ..., daily_walk: _Optional[float] = ...) -> None: ...

class GnssFix(_message.Message):
    __slots__ = ("epoch_tai_ns", "frame", "position_m", "velocity_m_s", "position_sigma_m", "velocity_sigma_m_s")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_M_S_FIELD_NUMBER: _ClassVar[int]
    POSITION_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_SIGMA_M_S_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    frame: _common_pb2.Frame
    position_m: _common_pb2.Vector3
    velocity_m_s: _common_pb2.Vector3
    position_sigma_m: float
    velocity_sigma_m_s: float
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., frame: _Optional[_Union[_common_pb2.Frame, str]] = ..., position_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., velocity_m_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., position_sigma_m: _Optional[float] = ..., velocity_sigma_m_s: _Optional[float] = ...) -> None: ...

class Measurements(_message.Message):
    __slots__ = ("gnss_fixes", "star_tracker", "gyro", "accelerometer", "gnss_ranges", "sun_sensor", "earth_sensor", "coarse_sun_sensor", "station_tracking")
    GNSS_FIXES_FIELD_NUMBER: _ClassVar[int]
    STAR_TRACKER_FIELD_NUMBER: _ClassVar[int]
    GYRO_FIELD_NUMBER: _ClassVar[int]
    ACCELEROMETER_FIELD_NUMBER: _ClassVar[int]
    GNSS_RANGES_FIELD_NUMBER: _ClassVar[int]
    SUN_SENSOR_FIELD_NUMBER: _ClassVar[int]
    EARTH_SENSOR_FIELD_NUMBER: _ClassVar[int]
    COARSE_SUN_SENSOR_FIELD_NUMBER: _ClassVar[int]
    STATION_TRACKING_FIELD_NUMBER: _ClassVar[int]
    gnss_fixes: _containers.RepeatedCompositeFieldContainer[GnssFix]
    star_tracker: _containers.RepeatedCompositeFieldContainer[StarTrackerSample]
    gyro: _containers.RepeatedCompositeFieldContainer[GyroSample]
    accelerometer: _containers.RepeatedCompositeFieldContainer[_drag_free_pb2.AccelerometerSample]
    gnss_ranges: _containers.RepeatedCompositeFieldContainer[_gnss_pb2.GnssRanges]
    sun_sensor: _containers.RepeatedCompositeFieldContainer[DirectionSample]
    earth_sensor: _containers.RepeatedCompositeFieldContainer[DirectionSample]
    coarse_sun_sensor: _containers.RepeatedCompositeFieldContainer[DirectionSample]
    station_tracking: _containers.RepeatedCompositeFieldContainer[_tracking_pb2.StationEpoch]
    def __init__(self, gnss_fixes: _Optional[_Iterable[_Union[GnssFix, _Mapping]]] = ..., star_tracker: _Optional[_Iterable[_Union[StarTrackerSample, _Mapping]]] = ..., gyro: _Optional[_Iterable[_Union[GyroSample, _Mapping]]] = ..., accelerometer: _Optional[_Iterable[_Union[_drag_free_pb2.AccelerometerSample, _Mapping]]] = ..., gnss_ranges: _Optional[_Iterable[_Union[_gnss_pb2.GnssRanges, _Mapping]]] = ..., sun_sensor: _Optional[_Iterable[_Union[DirectionSample, _Mapping]]] = ..., earth_sensor: _Optional[_Iterable[_Union[DirectionSample, _Mapping]]] = ..., coarse_sun_sensor: _Optional[_Iterable[_Union[DirectionSample, _Mapping]]] = ..., station_tracking: _Optional[_Iterable[_Union[_tracking_pb2.StationEpoch, _Mapping]]] = ...) -> None: ...

class DirectionSample(_message.Message):
    __slots__ = ("epoch_tai_ns", "direction_body")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_BODY_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    direction_body: _common_pb2.Vector3
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., direction_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class StarTrackerSample(_message.Message):
    __slots__ = ("epoch_tai_ns", "attitude")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    attitude: _common_pb2.Quaternion
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., attitude: _Optional[_Union[_common_pb2.Quaternion, _Mapping]] = ...) -> None: ...

class GyroSample(_message.Message):
    __slots__ = ("epoch_tai_ns", "rate_body_rad_s")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    RATE_BODY_RAD_S_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    rate_body_rad_s: _common_pb2.Vector3
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., rate_body_rad_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class NavigationStep(_message.Message):
    __slots__ = ("epoch_tai_ns", "measurements", "thrust", "mass_kg", "torque")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    THRUST_FIELD_NUMBER: _ClassVar[int]
    MASS_KG_FIELD_NUMBER: _ClassVar[int]
    TORQUE_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    measurements: Measurements
    thrust: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    mass_kg: float
    torque: _containers.RepeatedCompositeFieldContainer[_common_pb2.TorqueSegment]
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., measurements: _Optional[_Union[Measurements, _Mapping]] = ..., thrust: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., mass_kg: _Optional[float] = ..., torque: _Optional[_Iterable[_Union[_common_pb2.TorqueSegment, _Mapping]]] = ...) -> None: ...

class NavigationState(_message.Message):
    __slots__ = ("epoch_tai_ns", "orbit", "attitude", "disturbance", "coarse")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    ORBIT_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    DISTURBANCE_FIELD_NUMBER: _ClassVar[int]
    COARSE_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    orbit: OrbitEstimate
    attitude: AttitudeEstimate
    disturbance: _drag_free_pb2.DisturbanceEstimate
    coarse: CoarseEstimate
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., orbit: _Optional[_Union[OrbitEstimate, _Mapping]] = ..., attitude: _Optional[_Union[AttitudeEstimate, _Mapping]] = ..., disturbance: _Optional[_Union[_drag_free_pb2.DisturbanceEstimate, _Mapping]] = ..., coarse: _Optional[_Union[CoarseEstimate, _Mapping]] = ...) -> None: ...

class CoarseEstimate(_message.Message):
    __slots__ = ("rate_body_rad_s", "sun_body")
    RATE_BODY_RAD_S_FIELD_NUMBER: _ClassVar[int]
    SUN_BODY_FIELD_NUMBER: _ClassVar[int]
    rate_body_rad_s: _common_pb2.Vector3
    sun_body: _common_pb2.Vector3
    def __init__(self, rate_body_rad_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., sun_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class AttitudeEstimate(_message.Message):
    __slots__ = ("status", "attitude", "rate_body_rad_s", "gyro_bias_rad_s", "sigma_body_rad", "report", "sun_mounting_body_rad", "earth_mounting_body_rad", "gyro_scale_error")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    RATE_BODY_RAD_S_FIELD_NUMBER: _ClassVar[int]
    GYRO_BIAS_RAD_S_FIELD_NUMBER: _ClassVar[int]
    SIGMA_BODY_RAD_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    SUN_MOUNTING_BODY_RAD_FIELD_NUMBER: _ClassVar[int]
    EARTH_MOUNTING_BODY_RAD_FIELD_NUMBER: _ClassVar[int]
    GYRO_SCALE_ERROR_FIELD_NUMBER: _ClassVar[int]
    status: NavigationStatus
    attitude: _common_pb2.Quaternion
    rate_body_rad_s: _common_pb2.Vector3
    gyro_bias_rad_s: _common_pb2.Vector3
    sigma_body_rad: _common_pb2.Vector3
    report: MeasurementReport
    sun_mounting_body_rad: _common_pb2.Vector3
    earth_mounting_body_rad: _common_pb2.Vector3
    gyro_scale_error: _common_pb2.Vector3
    def __init__(self, status: _Optional[_Union[NavigationStatus, str]] = ..., attitude: _Optional[_Union[_common_pb2.Quaternion, _Mapping]] = ..., rate_body_rad_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., gyro_bias_rad_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., sigma_body_rad: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., report: _Optional[_Union[MeasurementReport, _Mapping]] = ..., sun_mounting_body_rad: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., earth_mounting_body_rad: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., gyro_scale_error: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class OrbitEstimate(_message.Message):
    __slots__ = ("status", "state", "covariance_gcrf", "mass_kg", "drag_scale", "radiation_scale", "thrust_scale", "report", "earth_orientation_extrapolated", "thrust_angles_rad", "thrust_sigmas", "clock", "gravity_degree", "biases")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    COVARIANCE_GCRF_FIELD_NUMBER: _ClassVar[int]
    MASS_KG_FIELD_NUMBER: _ClassVar[int]
    DRAG_SCALE_FIELD_NUMBER: _ClassVar[int]
    RADIATION_SCALE_FIELD_NUMBER: _ClassVar[int]
    THRUST_SCALE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    EARTH_ORIENTATION_EXTRAPOLATED_FIELD_NUMBER: _ClassVar[int]
    THRUST_ANGLES_RAD_FIELD_NUMBER: _ClassVar[int]
    THRUST_SIGMAS_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    GRAVITY_DEGREE_FIELD_NUMBER: _ClassVar[int]
    BIASES_FIELD_NUMBER: _ClassVar[int]
    status: NavigationStatus
    state: _common_pb2.OrbitState
    covariance_gcrf: _containers.RepeatedScalarFieldContainer[float]
    mass_kg: float
    drag_scale: float
    radiation_scale: float
    thrust_scale: float
    report: MeasurementReport
    earth_orientation_extrapolated: bool
    thrust_angles_rad: _containers.RepeatedScalarFieldContainer[float]
    thrust_sigmas: _containers.RepeatedScalarFieldContainer[float]
    clock: _gnss_pb2.ClockEstimate
    gravity_degree: int
    biases: _containers.RepeatedCompositeFieldContainer[Bias]
    def __init__(self, status: _Optional[_Union[NavigationStatus, str]] = ..., state: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., covariance_gcrf: _Optional[_Iterable[float]] = ..., mass_kg: _Optional[float] = ..., drag_scale: _Optional[float] = ..., radiation_scale: _Optional[float] = ..., thrust_scale: _Optional[float] = ..., report: _Optional[_Union[MeasurementReport, _Mapping]] = ..., earth_orientation_extrapolated: _Optional[bool] = ..., thrust_angles_rad: _Optional[_Iterable[float]] = ..., thrust_sigmas: _Optional[_Iterable[float]] = ..., clock: _Optional[_Union[_gnss_pb2.ClockEstimate, _Mapping]] = ..., gravity_degree: _Optional[int] = ..., biases: _Optional[_Iterable[_Union[Bias, _Mapping]]] = ...) -> None: ...

class Bias(_message.Message):
    __slots__ = ("quantity", "source", "value", "sigma")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    source: str
    value: float
    sigma: float
    def __init__(self, quantity: _Optional[str] = ..., source: _Optional[str] = ..., value: _Optional[float] = ..., sigma: _Optional[float] = ...) -> None: ...

class Residuals(_message.Message):
    __slots__ = ("quantity", "source", "epochs_tai_ns", "values", "sigmas", "used")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    EPOCHS_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    SIGMAS_FIELD_NUMBER: _ClassVar[int]
    USED_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    source: str
    epochs_tai_ns: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    sigmas: _containers.RepeatedScalarFieldContainer[float]
    used: _containers.RepeatedScalarFieldContainer[bool]
    def __init__(self, quantity: _Optional[str] = ..., source: _Optional[str] = ..., epochs_tai_ns: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., sigmas: _Optional[_Iterable[float]] = ..., used: _Optional[_Iterable[bool]] = ...) -> None: ...

class MeasurementReport(_message.Message):
    __slots__ = ("used", "outliers_tai_ns", "innovation_squared", "degrees_of_freedom", "restarts", "outlier_satellites", "clock_jumps", "passed_over", "cycle_slips", "manoeuvres")
    USED_FIELD_NUMBER: _ClassVar[int]
    OUTLIERS_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    INNOVATION_SQUARED_FIELD_NUMBER: _ClassVar[int]
    DEGREES_OF_FREEDOM_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    OUTLIER_SATELLITES_FIELD_NUMBER: _ClassVar[int]
    CLOCK_JUMPS_FIELD_NUMBER: _ClassVar[int]
    PASSED_OVER_FIELD_NUMBER: _ClassVar[int]
    CYCLE_SLIPS_FIELD_NUMBER: _ClassVar[int]
    MANOEUVRES_FIELD_NUMBER: _ClassVar[int]
    used: int
    outliers_tai_ns: _containers.RepeatedScalarFieldContainer[int]
    innovation_squared: float
    degrees_of_freedom: int
    restarts: int
    outlier_satellites: _containers.RepeatedScalarFieldContainer[str]
    clock_jumps: int
    passed_over: int
    cycle_slips: int
    manoeuvres: int
    def __init__(self, used: _Optional[int] = ..., outliers_tai_ns: _Optional[_Iterable[int]] = ..., innovation_squared: _Optional[float] = ..., degrees_of_freedom: _Optional[int] = ..., restarts: _Optional[int] = ..., outlier_satellites: _Optional[_Iterable[str]] = ..., clock_jumps: _Optional[int] = ..., passed_over: _Optional[int] = ..., cycle_slips: _Optional[int] = ..., manoeuvres: _Optional[int] = ...) -> None: ...

class DetermineOrbitRequest(_message.Message):
    __slots__ = ("settings", "gnss_fixes", "smooth", "thrust", "gnss_ranges", "predict_s", "predict_step_s", "step_s", "first_orbit", "station_tracking", "want_residuals")
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    GNSS_FIXES_FIELD_NUMBER: _ClassVar[int]
    SMOOTH_FIELD_NUMBER: _ClassVar[int]
    THRUST_FIELD_NUMBER: _ClassVar[int]
    GNSS_RANGES_FIELD_NUMBER: _ClassVar[int]
    PREDICT_S_FIELD_NUMBER: _ClassVar[int]
    PREDICT_STEP_S_FIELD_NUMBER: _ClassVar[int]
    STEP_S_FIELD_NUMBER: _ClassVar[int]
    FIRST_ORBIT_FIELD_NUMBER: _ClassVar[int]
    STATION_TRACKING_FIELD_NUMBER: _ClassVar[int]
    WANT_RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    settings: NavigationSettings
    gnss_fixes: _containers.RepeatedCompositeFieldContainer[GnssFix]
    smooth: bool
    thrust: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    gnss_ranges: _containers.RepeatedCompositeFieldContainer[_gnss_pb2.GnssRanges]
    predict_s: float
    predict_step_s: float
    step_s: float
    first_orbit: _common_pb2.OrbitState
    station_tracking: _containers.RepeatedCompositeFieldContainer[_tracking_pb2.StationEpoch]
    want_residuals: bool
    def __init__(self, settings: _Optional[_Union[NavigationSettings, _Mapping]] = ..., gnss_fixes: _Optional[_Iterable[_Union[GnssFix, _Mapping]]] = ..., smooth: _Optional[bool] = ..., thrust: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., gnss_ranges: _Optional[_Iterable[_Union[_gnss_pb2.GnssRanges, _Mapping]]] = ..., predict_s: _Optional[float] = ..., predict_step_s: _Optional[float] = ..., step_s: _Optional[float] = ..., first_orbit: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., station_tracking: _Optional[_Iterable[_Union[_tracking_pb2.StationEpoch, _Mapping]]] = ..., want_residuals: _Optional[bool] = ...) -> None: ...

class DetermineOrbitResponse(_message.Message):
    __slots__ = ("estimates", "report", "reentry_after_tai_ns", "residuals", "biases")
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    REENTRY_AFTER_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    BIASES_FIELD_NUMBER: _ClassVar[int]
    estimates: _containers.RepeatedCompositeFieldContainer[OrbitEstimate]
    report: MeasurementReport
    reentry_after_tai_ns: int
    residuals: _containers.RepeatedCompositeFieldContainer[Residuals]
    biases: _containers.RepeatedCompositeFieldContainer[Bias]
    def __init__(self, estimates: _Optional[_Iterable[_Union[OrbitEstimate, _Mapping]]] = ..., report: _Optional[_Union[MeasurementReport, _Mapping]] = ..., reentry_after_tai_ns: _Optional[int] = ..., residuals: _Optional[_Iterable[_Union[Residuals, _Mapping]]] = ..., biases: _Optional[_Iterable[_Union[Bias, _Mapping]]] = ...) -> None: ...

class SpaceWeather(_message.Message):
    __slots__ = ("f107_sfu", "ap", "days")
    F107_SFU_FIELD_NUMBER: _ClassVar[int]
    AP_FIELD_NUMBER: _ClassVar[int]
    DAYS_FIELD_NUMBER: _ClassVar[int]
    f107_sfu: float
    ap: float
    days: _containers.RepeatedCompositeFieldContainer[DailyWeather]
    def __init__(self, f107_sfu: _Optional[float] = ..., ap: _Optional[float] = ..., days: _Optional[_Iterable[_Union[DailyWeather, _Mapping]]] = ...) -> None: ...

class DailyWeather(_message.Message):
    __slots__ = ("start_tai_ns", "f107_sfu", "f107_mean_sfu", "ap")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    F107_SFU_FIELD_NUMBER: _ClassVar[int]
    F107_MEAN_SFU_FIELD_NUMBER: _ClassVar[int]
    AP_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    f107_sfu: float
    f107_mean_sfu: float
    ap: float
    def __init__(self, start_tai_ns: _Optional[int] = ..., f107_sfu: _Optional[float] = ..., f107_mean_sfu: _Optional[float] = ..., ap: _Optional[float] = ...) -> None: ...

class DensityGap(_message.Message):
    __slots__ = ("epoch_tai_ns", "height_m")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    height_m: float
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., height_m: _Optional[float] = ...) -> None: ...

class PropagateRequest(_message.Message):
    __slots__ = ("initial", "duration_s", "step_s", "forces", "vehicle", "weather", "frame", "density_model")
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    STEP_S_FIELD_NUMBER: _ClassVar[int]
    FORCES_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    WEATHER_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    DENSITY_MODEL_FIELD_NUMBER: _ClassVar[int]
    initial: _common_pb2.OrbitState
    duration_s: float
    step_s: float
    forces: ForceSettings
    vehicle: _vehicle_pb2.Vehicle
    weather: SpaceWeather
    frame: _common_pb2.Frame
    density_model: DensityModel
    def __init__(self, initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., duration_s: _Optional[float] = ..., step_s: _Optional[float] = ..., forces: _Optional[_Union[ForceSettings, _Mapping]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., weather: _Optional[_Union[SpaceWeather, _Mapping]] = ..., frame: _Optional[_Union[_common_pb2.Frame, str]] = ..., density_model: _Optional[_Union[DensityModel, str]] = ...) -> None: ...

class PropagateResponse(_message.Message):
    __slots__ = ("states", "earth_orientation_extrapolated", "reentry_tai_ns", "density_gap")
    STATES_FIELD_NUMBER: _ClassVar[int]
    EARTH_ORIENTATION_EXTRAPOLATED_FIELD_NUMBER: _ClassVar[int]
    REENTRY_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    DENSITY_GAP_FIELD_NUMBER: _ClassVar[int]
    states: _containers.RepeatedCompositeFieldContainer[_common_pb2.OrbitState]
    earth_orientation_extrapolated: bool
    reentry_tai_ns: int
    density_gap: DensityGap
    def __init__(self, states: _Optional[_Iterable[_Union[_common_pb2.OrbitState, _Mapping]]] = ..., earth_orientation_extrapolated: _Optional[bool] = ..., reentry_tai_ns: _Optional[int] = ..., density_gap: _Optional[_Union[DensityGap, _Mapping]] = ...) -> None: ...
