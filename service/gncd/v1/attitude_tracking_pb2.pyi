from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import drag_free_pb2 as _drag_free_pb2
from gncd.v1 import navigation_pb2 as _navigation_pb2
from gncd.v1 import pointing_pb2 as _pointing_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import stream_pb2 as _stream_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AttitudeMode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ATTITUDE_MODE_UNSPECIFIED: _ClassVar[AttitudeMode]
    ATTITUDE_MODE_POINTING: _ClassVar[AttitudeMode]
    ATTITUDE_MODE_IDLE: _ClassVar[AttitudeMode]
    ATTITUDE_MODE_DETUMBLING: _ClassVar[AttitudeMode]
    ATTITUDE_MODE_RATE_DAMPING: _ClassVar[AttitudeMode]
    ATTITUDE_MODE_SUN_POINTING: _ClassVar[AttitudeMode]
ATTITUDE_MODE_UNSPECIFIED: AttitudeMode
ATTITUDE_MODE_POINTING: AttitudeMode
ATTITUDE_MODE_IDLE: AttitudeMode
ATTITUDE_MODE_DETUMBLING: AttitudeMode
ATTITUDE_MODE_RATE_DAMPING: AttitudeMode
ATTITUDE_MODE_SUN_POINTING: AttitudeMode

class TrackAttitudeRequest(_message.Message):
    __slots__ = ("open", "step", "undo", "sequence", "want_checkpoint")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    open: AttitudeTrackingOpen
    step: AttitudeTrackingStep
    undo: _stream_pb2.Undo
    sequence: int
    want_checkpoint: bool
    def __init__(self, open: _Optional[_Union[AttitudeTrackingOpen, _Mapping]] = ..., step: _Optional[_Union[AttitudeTrackingStep, _Mapping]] = ..., undo: _Optional[_Union[_stream_pb2.Undo, _Mapping]] = ..., sequence: _Optional[int] = ..., want_checkpoint: _Optional[bool] = ...) -> None: ...

class TrackAttitudeResponse(_message.Message):
    __slots__ = ("accepted", "result", "rejection", "sequence", "checkpoint")
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    accepted: _stream_pb2.Accepted
    result: AttitudeCommand
    rejection: _stream_pb2.Rejection
    sequence: int
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, accepted: _Optional[_Union[_stream_pb2.Accepted, _Mapping]] = ..., result: _Optional[_Union[AttitudeCommand, _Mapping]] = ..., rejection: _Optional[_Union[_stream_pb2.Rejection, _Mapping]] = ..., sequence: _Optional[int] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class AttitudeTrackingOpen(_message.Message):
    __slots__ = ("flight_id", "settings", "checkpoint")
    FLIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    flight_id: str
    settings: AttitudeTrackingSettings
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, flight_id: _Optional[str] = ..., settings: _Optional[_Union[AttitudeTrackingSettings, _Mapping]] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class AttitudeTrackingSettings(_message.Message):
    __slots__ = ("vehicle", "goals", "camera", "period_s", "command_span_s", "imaging", "unloading_time_s", "tolerance_rad", "safe_mode", "friction_observer", "fault_detection", "sqp", "cgmres", "paper_cgmres", "drag_free")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    CAMERA_FIELD_NUMBER: _ClassVar[int]
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    IMAGING_FIELD_NUMBER: _ClassVar[int]
    UNLOADING_TIME_S_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_RAD_FIELD_NUMBER: _ClassVar[int]
    SAFE_MODE_FIELD_NUMBER: _ClassVar[int]
    FRICTION_OBSERVER_FIELD_NUMBER: _ClassVar[int]
    FAULT_DETECTION_FIELD_NUMBER: _ClassVar[int]
    SQP_FIELD_NUMBER: _ClassVar[int]
    CGMRES_FIELD_NUMBER: _ClassVar[int]
    PAPER_CGMRES_FIELD_NUMBER: _ClassVar[int]
    DRAG_FREE_FIELD_NUMBER: _ClassVar[int]
    vehicle: _vehicle_pb2.Vehicle
    goals: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.PointingGoal]
    camera: _pointing_pb2.Camera
    period_s: float
    command_span_s: float
    imaging: _pointing_pb2.ImagingSettings
    unloading_time_s: float
    tolerance_rad: float
    safe_mode: SafeModeSettings
    friction_observer: bool
    fault_detection: bool
    sqp: TrackingSettings
    cgmres: TrackingSettings
    paper_cgmres: PaperCgmresSettings
    drag_free: _drag_free_pb2.DragFreeTorqueSettings
    def __init__(self, vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., goals: _Optional[_Iterable[_Union[_pointing_pb2.PointingGoal, _Mapping]]] = ..., camera: _Optional[_Union[_pointing_pb2.Camera, _Mapping]] = ..., period_s: _Optional[float] = ..., command_span_s: _Optional[float] = ..., imaging: _Optional[_Union[_pointing_pb2.ImagingSettings, _Mapping]] = ..., unloading_time_s: _Optional[float] = ..., tolerance_rad: _Optional[float] = ..., safe_mode: _Optional[_Union[SafeModeSettings, _Mapping]] = ..., friction_observer: _Optional[bool] = ..., fault_detection: _Optional[bool] = ..., sqp: _Optional[_Union[TrackingSettings, _Mapping]] = ..., cgmres: _Optional[_Union[TrackingSettings, _Mapping]] = ..., paper_cgmres: _Optional[_Union[PaperCgmresSettings, _Mapping]] = ..., drag_free: _Optional[_Union[_drag_free_pb2.DragFreeTorqueSettings, _Mapping]] = ...) -> None: ...

class SafeModeSettings(_message.Message):
    __slots__ = ("sun_axis_body",)
    SUN_AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    sun_axis_body: _common_pb2.Vector3
    def __init__(self, sun_axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class TrackingSettings(_message.Message):
    __slots__ = ("time_scale_s", "observer_rad_s")
    TIME_SCALE_S_FIELD_NUMBER: _ClassVar[int]
    OBSERVER_RAD_S_FIELD_NUMBER: _ClassVar[int]
    time_scale_s: float
    observer_rad_s: float
    def __init__(self, time_scale_s: _Optional[float] = ..., observer_rad_s: _Optional[float] = ...) -> None: ...

class PaperCgmresSettings(_message.Message):
    __slots__ = ("horizon_s", "growth_per_s", "horizon_steps", "stabilisation_per_s", "max_iterations", "error_weight", "momentum_weight", "terminal_weight", "torque_weight", "dummy_weight", "dummy_reward")
    HORIZON_S_FIELD_NUMBER: _ClassVar[int]
    GROWTH_PER_S_FIELD_NUMBER: _ClassVar[int]
    HORIZON_STEPS_FIELD_NUMBER: _ClassVar[int]
    STABILISATION_PER_S_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    ERROR_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MOMENTUM_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    TERMINAL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    TORQUE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DUMMY_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DUMMY_REWARD_FIELD_NUMBER: _ClassVar[int]
    horizon_s: float
    growth_per_s: float
    horizon_steps: int
    stabilisation_per_s: float
    max_iterations: int
    error_weight: float
    momentum_weight: float
    terminal_weight: float
    torque_weight: float
    dummy_weight: float
    dummy_reward: float
    def __init__(self, horizon_s: _Optional[float] = ..., growth_per_s: _Optional[float] = ..., horizon_steps: _Optional[int] = ..., stabilisation_per_s: _Optional[float] = ..., max_iterations: _Optional[int] = ..., error_weight: _Optional[float] = ..., momentum_weight: _Optional[float] = ..., terminal_weight: _Optional[float] = ..., torque_weight: _Optional[float] = ..., dummy_weight: _Optional[float] = ..., dummy_reward: _Optional[float] = ...) -> None: ...

class AttitudeTrackingStep(_message.Message):
    __slots__ = ("navigation", "wheel_momentum_n_m_s", "failed_wheels", "magnetic_field_body_t", "burn_pointing", "add_targets", "drop_targets")
    NAVIGATION_FIELD_NUMBER: _ClassVar[int]
    WHEEL_MOMENTUM_N_M_S_FIELD_NUMBER: _ClassVar[int]
    FAILED_WHEELS_FIELD_NUMBER: _ClassVar[int]
    MAGNETIC_FIELD_BODY_T_FIELD_NUMBER: _ClassVar[int]
    BURN_POINTING_FIELD_NUMBER: _ClassVar[int]
    ADD_TARGETS_FIELD_NUMBER: _ClassVar[int]
    DROP_TARGETS_FIELD_NUMBER: _ClassVar[int]
    navigation: _navigation_pb2.NavigationState
    wheel_momentum_n_m_s: _containers.RepeatedScalarFieldContainer[float]
    failed_wheels: _containers.RepeatedScalarFieldContainer[str]
    magnetic_field_body_t: _common_pb2.Vector3
    burn_pointing: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.BurnPointing]
    add_targets: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.GroundTarget]
    drop_targets: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, navigation: _Optional[_Union[_navigation_pb2.NavigationState, _Mapping]] = ..., wheel_momentum_n_m_s: _Optional[_Iterable[float]] = ..., failed_wheels: _Optional[_Iterable[str]] = ..., magnetic_field_body_t: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., burn_pointing: _Optional[_Iterable[_Union[_pointing_pb2.BurnPointing, _Mapping]]] = ..., add_targets: _Optional[_Iterable[_Union[_pointing_pb2.GroundTarget, _Mapping]]] = ..., drop_targets: _Optional[_Iterable[str]] = ...) -> None: ...

class AttitudeCommand(_message.Message):
    __slots__ = ("wheel_torque_n_m", "torque_body_n_m", "quality", "goal", "wanted_attitude", "pointing_error_rad", "rate_error_rad_s", "optimality_residual", "restarts", "imaging", "dipole_body_a_m2", "reserved", "targets", "outliers", "mode", "mode_reason", "found_failed_wheels", "back_offs", "wheel_friction_n_m")
    WHEEL_TORQUE_N_M_FIELD_NUMBER: _ClassVar[int]
    TORQUE_BODY_N_M_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    WANTED_ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    RATE_ERROR_RAD_S_FIELD_NUMBER: _ClassVar[int]
    OPTIMALITY_RESIDUAL_FIELD_NUMBER: _ClassVar[int]
    RESTARTS_FIELD_NUMBER: _ClassVar[int]
    IMAGING_FIELD_NUMBER: _ClassVar[int]
    DIPOLE_BODY_A_M2_FIELD_NUMBER: _ClassVar[int]
    RESERVED_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    OUTLIERS_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    MODE_REASON_FIELD_NUMBER: _ClassVar[int]
    FOUND_FAILED_WHEELS_FIELD_NUMBER: _ClassVar[int]
    BACK_OFFS_FIELD_NUMBER: _ClassVar[int]
    WHEEL_FRICTION_N_M_FIELD_NUMBER: _ClassVar[int]
    wheel_torque_n_m: _containers.RepeatedScalarFieldContainer[float]
    torque_body_n_m: _common_pb2.Vector3
    quality: _common_pb2.CommandQuality
    goal: str
    wanted_attitude: _common_pb2.Quaternion
    pointing_error_rad: float
    rate_error_rad_s: float
    optimality_residual: float
    restarts: int
    imaging: ImagingStatus
    dipole_body_a_m2: _common_pb2.Vector3
    reserved: _containers.RepeatedCompositeFieldContainer[_common_pb2.Interval]
    targets: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.TargetStatus]
    outliers: _containers.RepeatedScalarFieldContainer[str]
    mode: AttitudeMode
    mode_reason: str
    found_failed_wheels: _containers.RepeatedScalarFieldContainer[str]
    back_offs: int
    wheel_friction_n_m: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, wheel_torque_n_m: _Optional[_Iterable[float]] = ..., torque_body_n_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., quality: _Optional[_Union[_common_pb2.CommandQuality, _Mapping]] = ..., goal: _Optional[str] = ..., wanted_attitude: _Optional[_Union[_common_pb2.Quaternion, _Mapping]] = ..., pointing_error_rad: _Optional[float] = ..., rate_error_rad_s: _Optional[float] = ..., optimality_residual: _Optional[float] = ..., restarts: _Optional[int] = ..., imaging: _Optional[_Union[ImagingStatus, _Mapping]] = ..., dipole_body_a_m2: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., reserved: _Optional[_Iterable[_Union[_common_pb2.Interval, _Mapping]]] = ..., targets: _Optional[_Iterable[_Union[_pointing_pb2.TargetStatus, _Mapping]]] = ..., outliers: _Optional[_Iterable[str]] = ..., mode: _Optional[_Union[AttitudeMode, str]] = ..., mode_reason: _Optional[str] = ..., found_failed_wheels: _Optional[_Iterable[str]] = ..., back_offs: _Optional[int] = ..., wheel_friction_n_m: _Optional[_Iterable[float]] = ...) -> None: ...

class ImagingStatus(_message.Message):
    __slots__ = ("elevation_rad", "below_horizon", "rate_limit_rad_s", "geolocation_error_m", "ready", "exposing", "pointing_sigma_rad")
    ELEVATION_RAD_FIELD_NUMBER: _ClassVar[int]
    BELOW_HORIZON_FIELD_NUMBER: _ClassVar[int]
    RATE_LIMIT_RAD_S_FIELD_NUMBER: _ClassVar[int]
    GEOLOCATION_ERROR_M_FIELD_NUMBER: _ClassVar[int]
    READY_FIELD_NUMBER: _ClassVar[int]
    EXPOSING_FIELD_NUMBER: _ClassVar[int]
    POINTING_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    elevation_rad: float
    below_horizon: bool
    rate_limit_rad_s: float
    geolocation_error_m: float
    ready: bool
    exposing: bool
    pointing_sigma_rad: float
    def __init__(self, elevation_rad: _Optional[float] = ..., below_horizon: _Optional[bool] = ..., rate_limit_rad_s: _Optional[float] = ..., geolocation_error_m: _Optional[float] = ..., ready: _Optional[bool] = ..., exposing: _Optional[bool] = ..., pointing_sigma_rad: _Optional[float] = ...) -> None: ...

class FindPassesRequest(_message.Message):
    __slots__ = ("initial", "duration_s", "targets", "camera", "vehicle", "track", "start_tai_ns")
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    CAMERA_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    initial: _common_pb2.OrbitState
    duration_s: float
    targets: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.GroundTarget]
    camera: _pointing_pb2.Camera
    vehicle: _vehicle_pb2.Vehicle
    track: _containers.RepeatedCompositeFieldContainer[_common_pb2.OrbitState]
    start_tai_ns: int
    def __init__(self, initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., duration_s: _Optional[float] = ..., targets: _Optional[_Iterable[_Union[_pointing_pb2.GroundTarget, _Mapping]]] = ..., camera: _Optional[_Union[_pointing_pb2.Camera, _Mapping]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., track: _Optional[_Iterable[_Union[_common_pb2.OrbitState, _Mapping]]] = ..., start_tai_ns: _Optional[int] = ...) -> None: ...

class FindPassesResponse(_message.Message):
    __slots__ = ("passes", "reentry_tai_ns")
    PASSES_FIELD_NUMBER: _ClassVar[int]
    REENTRY_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    passes: _containers.RepeatedCompositeFieldContainer[Pass]
    reentry_tai_ns: int
    def __init__(self, passes: _Optional[_Iterable[_Union[Pass, _Mapping]]] = ..., reentry_tai_ns: _Optional[int] = ...) -> None: ...

class Pass(_message.Message):
    __slots__ = ("target", "visible", "peak_tai_ns", "peak_elevation_rad", "closest_range_m", "peak_rate_rad_s", "rate_limit_rad_s")
    TARGET_FIELD_NUMBER: _ClassVar[int]
    VISIBLE_FIELD_NUMBER: _ClassVar[int]
    PEAK_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    PEAK_ELEVATION_RAD_FIELD_NUMBER: _ClassVar[int]
    CLOSEST_RANGE_M_FIELD_NUMBER: _ClassVar[int]
    PEAK_RATE_RAD_S_FIELD_NUMBER: _ClassVar[int]
    RATE_LIMIT_RAD_S_FIELD_NUMBER: _ClassVar[int]
    target: str
    visible: _common_pb2.Interval
    peak_tai_ns: int
    peak_elevation_rad: float
    closest_range_m: float
    peak_rate_rad_s: float
    rate_limit_rad_s: float
    def __init__(self, target: _Optional[str] = ..., visible: _Optional[_Union[_common_pb2.Interval, _Mapping]] = ..., peak_tai_ns: _Optional[int] = ..., peak_elevation_rad: _Optional[float] = ..., closest_range_m: _Optional[float] = ..., peak_rate_rad_s: _Optional[float] = ..., rate_limit_rad_s: _Optional[float] = ...) -> None: ...
